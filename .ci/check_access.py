"""Each role does its job and nothing more, on our broker and on Mosquitto, over TLS; and the
services, each in a process with only its own login, complete a mission on Mosquitto.

usage: check_access.py HEADLAND SHARED
"""

import getpass
import queue
import socket
import ssl
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import cbor2
import paho.mqtt.client as mqtt
from judging import conclude
from live_station import PATIENCE_S, ROOT, free_port
from paho.mqtt.enums import CallbackAPIVersion
from processes import running, wait_for

SERVICES = ["logger", "collision", "supervisor", "aggregator", "recovery", "notifier", "simulator"]
USERS = ["t1", "pair", "operator", "observer", "north.operator", "mission", *SERVICES]
WRITERS = {
    "vehicle/t1/telemetry": {"t1", "pair", "simulator"},
    "vehicle/t2/fault": {"pair", "simulator"},
    "vehicle/t3/telemetry": {"simulator"},
    "vehicle/t1/route": {"mission"},
    "vehicle/t2/route": {"mission"},
    "vehicle/t1/command": {"recovery"},
    "vehicle/t2/command": {"recovery"},
    "vehicle/t1/clearance": {"collision"},
    "alarm/basic/t1/speed": {"supervisor"},
    "alarm/unit/t1": {"aggregator"},
    "notification": {"notifier"},
    "operator/request": {"operator"},
    "service/recovery/main.2/health": {"recovery"},
}
MISSION = """name = "Lane"
[[vehicles]]
id = "t1"
link = "sim"
work_speed_kmh = 6
route = "t1.geojson"
"""
ROUTE = '{"type":"LineString","coordinates":[[-3.5,40.3],[-3.49985,40.3]]}'


class Peer:
    """paho, with one user's folder and the checks that Python 3.13 makes of a certificate."""

    def __init__(self, folder: Path, port: int, will: str | None = None) -> None:
        self.heard: queue.Queue[mqtt.MQTTMessage] = queue.Queue()
        self._answers: queue.Queue[bool] = queue.Queue()
        context = ssl.create_default_context(cafile=folder / "ca.crt")
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        client = mqtt.Client(CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5)
        client.tls_set_context(context)
        user, password = ((folder / name).read_text().strip() for name in ("user", "password"))
        client.username_pw_set(user, password)
        if will:
            client.will_set(ROOT + will, "will", retain=True)
        client.on_connect = lambda _c, _u, _f, code, _p: self._answers.put(not code.is_failure)
        client.on_subscribe = client.on_publish = lambda *_: self._answers.put(True)
        client.on_message = lambda _c, _u, message: self.heard.put(message)
        client.connect("127.0.0.1", port)
        client.loop_start()
        self._client = client
        self.is_in = self._answers.get(timeout=PATIENCE_S)

    def listen(self, topics: str = "#") -> "Peer":
        self._client.subscribe(topics)
        self._answers.get(timeout=PATIENCE_S)
        return self

    def publish(self, topic: str, text: str, retain: bool = False) -> None:
        self._client.publish(topic, text, qos=1, retain=retain)
        self._answers.get(timeout=PATIENCE_S)

    def before(self, text: str) -> set[tuple[str, str]]:
        """The topics and texts that come before a message with this text."""
        heard = set()
        while (message := self.heard.get(timeout=PATIENCE_S)).payload.decode() != text:
            heard.add((message.topic.removeprefix(ROOT), message.payload.decode()))
        return heard

    def vanish(self) -> None:
        """Hangs up without a goodbye, and waits until the broker has hung up too."""
        self._client.on_disconnect = lambda client, *_: client.loop_stop()
        stream = self._client.socket()
        assert isinstance(stream, socket.socket)
        with socket.socket(fileno=socket.dup(stream.fileno())) as plain:
            plain.settimeout(PATIENCE_S)
            plain.shutdown(socket.SHUT_WR)
            try:
                while plain.recv(4096):
                    pass
            except ConnectionResetError:
                pass


def differ(what: str, found: object, expected: object) -> list[str]:
    return [] if found == expected else [f"{what}: {found}, and not {expected}"]


def check_roles(clients: Path, port: int) -> list[str]:
    peers = {user: Peer(clients / user, port) for user in USERS}
    problems = differ("refused", [user for user, peer in peers.items() if not peer.is_in], [])
    witness, t1, north = (peers[it].listen() for it in ("observer", "t1", "north.operator"))

    def finish() -> None:
        peers["mission"].publish(ROOT + "mission/status", "end")

    for user, peer in peers.items():
        for topic in WRITERS:
            peer.publish(ROOT + topic, user)
    finish()
    allowed = {(topic, user) for topic, users in WRITERS.items() for user in users}
    problems += differ("published", witness.before("end"), allowed)
    own = {("vehicle/t1/route", "mission"), ("vehicle/t1/command", "recovery")}
    problems += differ("t1 read", t1.before("end"), own)
    north.publish("headland/v1/north/operator/request", "own")
    problems += differ("another site read", north.before("own"), set())

    routes = {("vehicle/t1/route", "kept"), ("vehicle/t2/route", "kept")}
    for topic, text in routes:
        peers["mission"].publish(ROOT + topic, text, retain=True)
    for user in ("t1", "operator", "observer"):
        peers[user].publish(ROOT + "vehicle/t1/route", "", retain=True)
        peers[user].publish(ROOT + "vehicle/t1/command", user, retain=True)
        if (forger := Peer(clients / user, port, will="vehicle/t1/command")).is_in:
            forger.vanish()
    Peer(clients / "recovery", port, will="service/recovery/main/health").vanish()
    problems += differ("before the will", witness.before("will"), routes)
    late, late_t1 = (Peer(clients / user, port).listen() for user in ("observer", "t1"))
    finish()
    kept = {*routes, ("service/recovery/main/health", "will")}
    problems += differ("retained", late.before("end"), kept)
    problems += differ("retained for t1", late_t1.before("end"), {("vehicle/t1/route", "kept")})
    return problems + differ("a wrong password", Peer(clients / "impostor", port).is_in, False)


class Station:
    """A set of credentials, and the brokers and services that use it."""

    def __init__(self, headland: Path, folder: Path) -> None:
        self.headland, self.folder, self.set = headland, folder, folder / "set"
        self.clients = self.set / "clients"
        self.credentials("init", "--vehicle", "t1")
        # The second certificate is signed by an authority that was read back from the disk.
        self.credentials("init", "--host", "shed.example")
        self.credentials("add", "gateway", "pair", "--vehicle", "t1,t2")
        self.credentials("add", "operator", "operator", "--site", "north")
        self.credentials("add", "observer", "impostor")
        (self.clients / "impostor/user").write_text("recovery")

    def credentials(self, *arguments: object) -> None:
        command = [self.headland, "credentials", *map(str, arguments), "--credentials", self.set]
        subprocess.run([str(it) for it in command], check=True, capture_output=True)

    @contextmanager
    def mosquitto(self, name: str) -> Iterator[int]:
        port = free_port()
        out, log = self.folder / name, self.folder / f"{name}.log"
        self.credentials("mosquitto", "--out", out, "--listen-tls", f"127.0.0.1:{port}")
        with (out / "mosquitto.conf").open("a") as config:
            config.write(f"user {getpass.getuser()}\nlog_type all\n")
        with running(log, "mosquitto", "-c", out / "mosquitto.conf") as broker:
            wait_for(log, " running", broker)
            yield port

    def certificate(self) -> list[str]:
        strict = ["-x509_strict", "-purpose", "sslserver", "-verify_hostname", "shed.example"]
        files = ["-CAfile", str(self.set / "ca.crt"), str(self.set / "server.crt")]
        verify = ["openssl", "verify", *strict, *files]
        ran = subprocess.run(verify, capture_output=True, text=True, check=False)
        return [ran.stderr] if ran.returncode else []

    def roles_on_our_broker(self) -> list[str]:
        log = self.folder / "broker.log"
        flags = ["--listen", "off", "--listen-tls", "127.0.0.1:0", "--credentials", self.set]
        with running(log, self.headland, "broker", *flags) as broker:
            return check_roles(self.clients, int(wait_for(log, "mqtts://127.0.0.1:", broker)))

    def roles_on_mosquitto(self) -> list[str]:
        with self.mosquitto("roles") as port:
            return check_roles(self.clients, port)

    def mission_on_mosquitto(self) -> list[str]:
        (self.folder / "lane.toml").write_text(MISSION)
        (self.folder / "t1.geojson").write_text(ROUTE)
        with self.mosquitto("bus") as port, ExitStack() as processes:
            observer = Peer(self.clients / "observer", port).listen(ROOT + "mission/status")
            names = [*SERVICES, "bridge", "console", "webhook", "mission"]
            hearts = Peer(self.clients / "observer", port).listen(ROOT + "service/+/+/health")
            for name in names:
                # The console checks its visitors against the station's users.
                folder = self.set if name == "console" else self.clients / name
                login = f"HEADLAND_CREDENTIALS={folder}"
                command = ["env", login, self.headland, "service", name]
                command += ["--broker", f"mqtts://127.0.0.1:{port}", "--data", self.folder / name]
                if name == "console":
                    command += ["--console", "127.0.0.1:0"]
                if name == "mission":
                    command += ["--mission", self.folder / "lane.toml", "--start"]
                processes.enter_context(running(self.folder / f"{name}.log", *command))
            phase, deadline = "", time.monotonic() + PATIENCE_S
            while phase != "completed" and time.monotonic() < deadline:
                phase = cbor2.loads(observer.heard.get(timeout=PATIENCE_S).payload)["phase"]
            silent = set(names)
            while silent and time.monotonic() < deadline:
                silent.discard(hearts.heard.get(timeout=PATIENCE_S).topic.split("/")[-3])
        log = (self.folder / "bus.log").read_text().splitlines()
        denied = [line for line in log if "Denied" in line]
        return differ("the phase", phase, "completed") + differ("silent", silent, set()) + denied


def main(station: Station) -> None:
    checks: list[Callable[[], list[str]]] = [
        station.certificate,
        station.roles_on_our_broker,
        station.roles_on_mosquitto,
        station.mission_on_mosquitto,
    ]
    problems = []
    with ThreadPoolExecutor(len(checks)) as pool:
        for check, found in zip(checks, pool.map(lambda check: check(), checks), strict=True):
            print(f"{check.__name__}: {'failed' if found else 'passed'}")
            problems += [f"{check.__name__}: {problem}" for problem in found]
    conclude(problems)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Station(Path(sys.argv[1]).resolve(), Path(scratch)))
