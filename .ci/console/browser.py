"""Chromium, and the things that an operator does to the page."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from live_station import PATIENCE_S, require
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

# Names under .test lead to loopback, and no other name leads anywhere.
RESOLVER = "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"

# The page ignores a press within half a second of a change in its button's meaning.
SETTLE_MS = 600

MARKUP = '<img src=x onerror=alert(1)><b id="injected">&amp;</b>'


@contextmanager
def chromium() -> Iterator[Browser]:
    program = shutil.which("chromium")
    require(program, "Debian's chromium is not installed")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as driver:
        flags = [f"--host-resolver-rules={RESOLVER}", "--no-proxy-server"]
        yield driver.chromium.launch(executable_path=program, args=flags)


def button(within: Page | Locator, name: str) -> Locator:
    return within.get_by_role("button", name=name, exact=True)


def press(within: Page | Locator, name: str, confirming: str = "") -> None:
    for label in filter(None, [name, confirming]):
        target = button(within, label).first
        expect(target).to_be_enabled()
        target.page.wait_for_timeout(SETTLE_MS)
        target.click()


def tab_to(target: Locator) -> None:
    expect(target).to_be_enabled()
    for _ in range(80):
        if target.evaluate("node => node === document.activeElement"):
            return
        target.page.keyboard.press("Tab")
    expect(target).to_be_focused(timeout=1)


def key_in(target: Locator, times: int = 1) -> None:
    tab_to(target)
    for _ in range(times):
        target.page.wait_for_timeout(SETTLE_MS)
        target.page.keyboard.press("Enter")


def row(page: Page, vehicle: str) -> Locator:
    return page.locator(f'.vehicle[data-id="{vehicle}"]')


def shows(page: Page, vehicle: str, state: str) -> None:
    expect(row(page, vehicle).locator(".state")).to_have_text(state)


def was_asked(page: Page, outcome: str) -> None:
    """The record of requests outlasts a receipt, which a slow check could miss."""
    expect(page.locator("#requests li").first).to_contain_text(outcome)


def pixels(page: Page, canvas: str, colour: str) -> int:
    """How many pixels of a canvas have one of the style sheet's colours."""
    script = """(canvas, name) => {
        const pen = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
        pen.drawImage(canvas, 0, 0);
        const read = () => pen.getImageData(0, 0, canvas.width, canvas.height).data.buffer;
        const drawn = new Uint32Array(read());
        pen.fillStyle = getComputedStyle(canvas).getPropertyValue(`--${name}`);
        pen.fillRect(0, 0, 1, 1);
        const [wanted] = new Uint32Array(read());
        return drawn.filter(pixel => pixel === wanted).length;
    }"""
    return int(page.locator(canvas).evaluate(script, colour))


def is_drawn(page: Page, canvas: str, colour: str) -> None:
    for _ in range(int(PATIENCE_S * 4)):
        if pixels(page, canvas, colour) >= 10:
            return
        page.wait_for_timeout(250)
    require(False, f"{canvas} never showed the colour {colour}")
