"""One case's processes and pages, on loopback and in a folder of their own."""

import os
import re
import subprocess
from pathlib import Path
from typing import Self

import cbor2
import paho.mqtt.publish
from live_station import PATIENCE_S, ROOT, holds_in_time, require, write_route
from playwright.sync_api import Browser, ConsoleMessage, Page, ViewportSize

DESKTOP = ViewportSize(width=1280, height=800)
PHONE = ViewportSize(width=360, height=740)
FREE_PORTS = ["--listen", "127.0.0.1:0", "--console", "127.0.0.1:0"]

TRACTOR = """
[[vehicles]]
id = "t{0}"
link = "sim"
route = "t{0}.geojson"
work_speed_kmh = 7
implement = {{ kind = "sprayer-boom", width_m = 6.0, length_m = 0.5, sections = 12 }}
"""


class Desk:
    """On leaving, it requires that no page has logged an error but for the `expected` ones."""

    def __init__(self, headland: Path, folder: Path, browser: Browser) -> None:
        self.headland, self.folder, self.browser = headland, folder, browser
        self.processes: list[subprocess.Popen[bytes]] = []
        self.expected: list[str] = []
        self._errors: list[str] = []
        self._log = folder / "log"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        errors = [it for it in self._errors if not any(known in it for known in self.expected)]
        for context in self.browser.contexts:
            for page in context.pages if failure else []:
                print(page.locator(".problem, #receipts, #notices").all_text_contents())
            context.close()
        for process in self.processes:
            process.kill()
            process.wait()
        if failure:
            print(*errors, self._log.read_text()[-1500:], sep="\n")
        require(failure or not errors, f"the browser logged {errors}")

    def run(self, *arguments: str) -> None:
        subprocess.run(
            [self.headland, *arguments], cwd=self.folder, check=True, capture_output=True
        )

    def start(self, *arguments: str, **settings: str) -> subprocess.Popen[bytes]:
        with self._log.open("a") as log:
            command = [str(self.headland), *arguments]
            given = {f"HEADLAND_{key.upper()}": value for key, value in settings.items()}
            self.processes.append(
                subprocess.Popen(
                    command,
                    cwd=self.folder,
                    env=os.environ | given,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )
            )
        return self.processes[-1]

    def write_mission(self, name: str = "Lanes") -> None:
        """Two simulated tractors, in lanes 20 m apart that take eight minutes."""
        for number in (1, 2):
            lane = [(0, 20 * number), (900, 20 * number)]
            write_route(self.folder / f"t{number}.geojson", lane)
        text = f"name = '{name}'\n{TRACTOR.format(1)}{TRACTOR.format(2)}"
        (self.folder / "mission.toml").write_text(text)

    def up(self, *flags: str, name: str = "Lanes") -> subprocess.Popen[bytes]:
        self.write_mission(name)
        return self.start("up", "mission.toml", *FREE_PORTS, *flags)

    def port(self, scheme: str) -> int:
        """Of the console or the broker, once a process has printed it."""
        address = re.compile(rf"{scheme}://127\.0\.0\.1:(\d+)")
        is_printed = holds_in_time(lambda: address.search(self._log.read_text()), self.processes[0])
        require(is_printed, f"no {scheme} address was printed")
        return int(address.findall(self._log.read_text())[0])

    def publish(self, topic: str, payload: dict[str, object]) -> None:
        data, port = cbor2.dumps(payload), self.port("mqtt")
        paho.mqtt.publish.single(ROOT + topic, data, qos=1, hostname="127.0.0.1", port=port)

    def blank_page(self, size: ViewportSize = DESKTOP) -> Page:
        page = self.browser.new_page(
            viewport=size, has_touch=size == PHONE, ignore_https_errors=True
        )
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("console", self._note)
        page.on("pageerror", lambda error: self._errors.append(str(error)))
        page.on("dialog", lambda dialog: self._errors.append(f"a script ran: {dialog.message}"))
        return page

    def url(self) -> str:
        return f"http://127.0.0.1:{self.port('http')}/"

    def page(self, size: ViewportSize = DESKTOP) -> Page:
        page = self.blank_page(size)
        page.goto(self.url())
        return page

    def _note(self, message: ConsoleMessage) -> None:
        if message.type == "error":
            self._errors.append(f"{message.text} ({message.location['url']})")
