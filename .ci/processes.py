"""Processes that end with the check, and whose output is kept in files."""

import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from live_station import ROOT, Failure, holds_in_time


@contextmanager
def running(log: Path, *command: object) -> Iterator["subprocess.Popen[bytes]"]:
    with log.open("w") as file:
        process = subprocess.Popen([str(it) for it in command], stdout=file, stderr=file)
    with process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(log: Path, text: str, process: "subprocess.Popen[bytes]") -> str:
    """The rest of the first line that holds some text."""
    if not holds_in_time(lambda: "\n" in log.read_text().partition(text)[2], process):
        raise RuntimeError(f"no {text!r} in {log.read_text()}")
    return log.read_text().partition(text)[2].splitlines()[0]


class Shed(ExitStack):
    """Headland in several processes, in one folder, with a record of all that they say."""

    def __init__(self, headland: Path, folder: Path) -> None:
        super().__init__()
        self.headland, self.folder, self.broker = headland, folder, ""
        folder.mkdir(exist_ok=True)

    def start(self, name: str, *command: object) -> "subprocess.Popen[bytes]":
        log = self.folder / f"{name}.log"
        return self.enter_context(running(log, "env", "-C", self.folder, *command))

    def start_broker(self, scheme: str, *flags: str) -> None:
        broker = self.start("broker", self.headland, "broker", *flags)
        self.broker = scheme + "://" + wait_for(self.folder / "broker.log", f"{scheme}://", broker)

    def said(self, topic: str = "") -> list[tuple[str, Any]]:
        """What a `watch` that was started as "watch" has printed, on topics that begin so."""
        lines = map(json.loads, (self.folder / "watch.log").read_text().split("\n")[:-1])
        heard = ((it["topic"].removeprefix(ROOT), it["payload"]) for it in lines if "payload" in it)
        return [it for it in heard if it[0].startswith(topic)]

    def has_said(self, topic: str, **facts: object) -> bool:
        return any(facts.items() <= payload.items() for _, payload in self.said(topic))

    def wait(self, what: str, condition: Callable[[], object]) -> None:
        if not holds_in_time(condition, every_s=0.25):
            logs = (f"{it.name}: {it.read_text()[-600:]}" for it in self.folder.glob("*.log"))
            raise Failure("\n".join([f"waited in vain for {what}", *logs]))
