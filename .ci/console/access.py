"""Logins, over HTTPS and under a name that is not loopback's."""

from playwright.sync_api import Page, expect

from .browser import button, press, shows, was_asked
from .desk import Desk
from .missions import TYPED_CORNERS


def log_in(page: Page, user: str, password: str) -> None:
    expect(page.locator("#login-user")).to_be_focused()
    page.keyboard.type(user)
    page.keyboard.press("Tab")
    page.keyboard.type(f"{password}\n")


def start_as_in_compose(desk: Desk) -> str:
    """The console is a process of its own, with TLS towards both the broker and the browser."""
    desk.run("credentials", "init", "--credentials", "set", "--host", "shed.test")
    desk.start("broker", "--listen", "off", "--listen-tls", "127.0.0.1:0", credentials="set")
    bus = {"broker": f"mqtts://127.0.0.1:{desk.port('mqtts')}", "credentials": "set"}
    desk.write_mission()
    desk.start("up", "mission.toml", "--start", "--without", "console", **bus)
    tls = {"certificate": "set/server.crt", "key": "set/server.key"}
    desk.start("service", "console", "--console", "127.0.0.1:0", **bus, **tls)
    return f"https://shed.test:{desk.port('https')}/"


def an_observer_looks_and_an_operator_acts_until_the_password_changes(desk: Desk) -> None:
    desk.expected.append("status of 401")
    page = desk.blank_page()
    page.goto(start_as_in_compose(desk))
    observer, operator = (
        (desk.folder / "set/clients" / user / "password").read_text().strip()
        for user in ("observer", "operator")
    )
    log_in(page, "observer", "not the password")
    expect(page.locator("#login-problem")).to_contain_text("No operator or observer")
    expect(page.locator("h1")).to_have_text("Headland")

    page.reload()
    log_in(page, "observer", observer)
    shows(page, "t1", "Moving")
    for name in ("Stop all", "Pause t1", "Abort mission"):
        expect(button(page, name)).to_be_hidden()
    press(page, "Log out")

    log_in(page, "operator", operator)
    shows(page, "t1", "Moving")
    press(page, "Stop all")
    was_asked(page, "Stop all: obeyed by all 2")
    was_asked(page, "· operator,")
    press(page, "Abort mission", "End it for good?")
    page.get_by_role("link", name="New mission").click()
    press(page, "Draw it")
    page.locator("#corners").fill(TYPED_CORNERS)
    press(page, "Plan")
    press(page, "Load the mission")
    expect(page.locator("#banner")).to_contain_text("Ready to start")

    desk.run("credentials", "password", "operator", "--credentials", "set")
    expect(page.locator("#banner")).to_contain_text("Logged out")
    expect(page.locator("#login")).to_be_visible()


CASES = [an_observer_looks_and_an_operator_acts_until_the_password_changes]
