"""`headland up` as a process on loopback, with a client that hears all of its bus."""

import json
import signal
import socket
import subprocess
import time
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self

import cbor2
import paho.mqtt.client as mqtt
import pyproj
from paho.mqtt.enums import CallbackAPIVersion

ROOT = "headland/v1/farm/"
ORIGIN = {"lat": 40.3, "lon": -3.5}
PLANE = pyproj.Proj(proj="aeqd", lat_0=ORIGIN["lat"], lon_0=ORIGIN["lon"], ellps="WGS84")

# Only a check that fails waits this long.
PATIENCE_S = 120.0


class Failure(Exception):
    """What a case has found wrong."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Failure(problem)


def holds_in_time(
    condition: Callable[[], object],
    process: "subprocess.Popen[bytes] | None" = None,
    every_s: float = 0.05,
    patience_s: float = PATIENCE_S,
) -> bool:
    """Waits for a condition, until patience runs out or the process that it depends on ends."""
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline or (process and process.poll() is not None):
            return False
        time.sleep(every_s)
    return True


def free_port(kind: socket.SocketKind = socket.SOCK_STREAM) -> int:
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def write_route(path: Path, points: Iterable[tuple[float, float]]) -> None:
    """From metres east and north of the origin."""
    line = [PLANE(east, north, inverse=True) for east, north in points]
    path.write_text(json.dumps({"type": "LineString", "coordinates": line}))


class Station:
    """Runs `mission.toml` of a folder."""

    def __init__(self, headland: Path, folder: Path, port: int | None = None, *flags: str) -> None:
        self._flags = flags
        self.headland, self.folder, self.port = headland, folder, port or free_port()
        self.heard: dict[str, list[Any]] = {}
        self._client = mqtt.Client(CallbackAPIVersion.VERSION2)
        self._client.on_connect = lambda client, *_: client.subscribe(ROOT + "#")
        self._client.on_message = self._hear
        self._client.reconnect_delay_set(1, 1)

    def __enter__(self) -> Self:
        self.start()
        self._client.connect_async("127.0.0.1", self.port)
        self._client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()
        self._client.loop_stop()
        self._up.send_signal(signal.SIGINT)
        self._up.wait()

    def start(self) -> None:
        places = ["--listen", f"127.0.0.1:{self.port}", "--console", "127.0.0.1:0", *self._flags]
        with (self.folder / "up.log").open("a") as log:
            command = [str(self.headland), "up", "mission.toml", "--start", *places]
            self._up = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)

    def kill(self) -> None:
        self._up.kill()
        self._up.wait()

    def log(self) -> str:
        return (self.folder / "up.log").read_text()

    def _hear(self, _client: object, _data: object, message: mqtt.MQTTMessage) -> None:
        if message.payload:
            self.said(message.topic.removeprefix(ROOT)).append(cbor2.loads(message.payload))

    def said(self, topic: str) -> list[Any]:
        """The payloads of a topic, as a list that goes on growing."""
        return self.heard.setdefault(topic, [])

    def alarms(self) -> dict[str, str]:
        """A text for each code that was raised as more than information."""
        topics = (topic for topic in list(self.heard) if topic.startswith("alarm/"))
        alarms = (alarm for topic in topics for alarm in self.said(topic))
        return {
            it["code"]: it["text"] for it in alarms if it["active"] and it["severity"] != "info"
        }

    def is_completed(self) -> bool:
        return any(status["phase"] == "completed" for status in self.said("mission/status"))

    def request(self, action: str) -> None:
        payload = cbor2.dumps({"id": str(uuid.uuid4()), "action": action})
        self._client.publish(ROOT + "operator/request", payload, qos=1)

    def wait(self, what: str, condition: Callable[[], object]) -> None:
        if not holds_in_time(condition, self._up):
            raise Failure(f"waited in vain for {what}; {self.alarms()}\n{self.log()[-2000:]}")
