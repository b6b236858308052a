"""Each scenario gives its expected result in virtual time, and with an outside fleet in real time.

usage: check_scenarios.py HEADLAND SHARED
"""

import json
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import cbor2
from judging import conclude, simulate
from live_station import free_port
from mcap.reader import make_reader

MOSQUITTO = """listener {port} 127.0.0.1
allow_anonymous true
set_tcp_nodelay true
max_queued_messages 100000
log_dest none
"""


def expectation(mission: Path) -> str:
    return mission.read_text().splitlines()[1]


def read_recording(path: Path) -> list[str]:
    """Python's own reader must find the commands in a recording."""
    with path.open("rb") as file:
        messages = make_reader(file).iter_messages()
        commands = [cbor2.loads(m.data) for _, to, m in messages if to.topic.endswith("/command")]
    actions = {command["action"] for command in commands}
    return [] if {"go", "stop"} <= actions else [f"{path.name} holds only {actions}"]


def in_virtual_time(headland: Path, shared: Path, mission: Path, out: Path) -> list[str]:
    run, expected = simulate(headland, shared, mission, out), expectation(mission)
    if "Refused" in expected:
        names_all = all(re.search(it, run.stderr) for it in ("t1", "t2", r"\d\.\d{4,}"))
        is_refused = run.status == 2 and names_all and not out.exists()
        return [] if is_refused else [f"not refused as expected: {run.stderr}"]
    if problems := run.problems():
        return problems
    print(f"{mission.parent.name}: {run.verdict}")
    limit = re.search(r"within (\d+) s", expected)
    if limit and run.verdict["duration_s"] > int(limit[1]):
        return [f"took {run.verdict['duration_s']} s"]
    return read_recording(out / "mission.mcap")


@contextmanager
def mosquitto(folder: Path) -> Iterator[int]:
    port = free_port()
    (folder / "mosquitto.conf").write_text(MOSQUITTO.format(port=port))
    with subprocess.Popen(["mosquitto", "-c", folder / "mosquitto.conf"]) as broker:
        try:
            while broker.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield port
        finally:
            broker.terminate()


def in_real_time(
    headland: Path, shared: Path, mission: Path, data: Path, port: int | None = None
) -> list[str]:
    bus = ["--broker", f"mqtt://127.0.0.1:{port}"] if port else ["--listen", "127.0.0.1:0"]
    command = [str(headland), "up", str(mission), "--start", "--data", str(data), *bus]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as up:
        assert up.stderr
        try:
            addresses = (re.search(r"mqtt://127.0.0.1:(\d+)", line) for line in up.stderr)
            address = next(filter(None, addresses), None)
            if not address:
                is_refused = up.wait() == 2 and "Refused" in expectation(mission)
                return [] if is_refused else [f"up ended with {up.returncode}"]
            fleet = [sys.executable, str(shared / "tools/outside_fleet.py"), str(mission)]
            drove = subprocess.run([*fleet, address[1]], stdout=subprocess.PIPE, check=False)
        finally:
            up.send_signal(signal.SIGINT)
        log = up.communicate()[1]
    result = json.loads(drove.stdout)
    print(f"{mission.parent.name}, {'Mosquitto' if port else 'embedded broker'}: {result}")
    if drove.returncode or up.returncode or {"very-close", "wrong-position"} & {*result["alarms"]}:
        return [f"{result}; up ended with {up.returncode}:\n{log}"]
    return read_recording(next((data / "recordings").iterdir()))


def main(headland: Path, shared: Path, scratch: Path) -> None:
    missions = sorted((shared / "scenarios").glob("*/mission.toml"))
    problems = [] if missions else ["no scenario was found"]
    for mission in missions:
        name = mission.parent.name
        found = in_virtual_time(headland, shared, mission, scratch / name)
        problems += [f"{name}: {problem}" for problem in found]
    with mosquitto(scratch) as port, ThreadPoolExecutor(5) as pool:
        tie = shared / "scenarios/crossing-tie/mission.toml"
        cases = [(it, f"live-{it.parent.name}", None) for it in missions]
        runs = {
            name: pool.submit(in_real_time, headland, shared, mission, scratch / name, outside)
            for mission, name, outside in [*cases, (tie, "mosquitto", port)]
        }
        problems += [f"{name}: {it}" for name, run in runs.items() for it in run.result()]
    conclude(problems)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(folder))
