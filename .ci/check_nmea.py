"""The real receivers' logs give their listed facts, from the file and through the live bridge.

One goes through the real gpsd too, which must be installed.

usage: check_nmea.py HEADLAND SHARED
"""

import bisect
import csv
import json
import os
import pty
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import tty
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyproj
from judging import conclude
from live_station import PATIENCE_S, Failure, Station, free_port, require
from processes import running

QUALITIES = {"1": "single", "2": "dgps", "4": "rtk-fixed", "5": "rtk-float"}
EARTH = pyproj.Geod(ellps="WGS84")
MISSION = """name = "NMEA"
[[vehicles]]
id = "t1"
link = "{link}"
start = {{ lat = {first_lat}, lon = {first_lon} }}
"""
THROUGH_GPSD = "gpsd_trimble_rtk.log"

# The stream is cut anywhere, and waits for the bridge once it is so many fixes ahead.
CHUNK_BYTES = 701
AHEAD_FIXES = 40

Facts = dict[str, str]
Send = Callable[[bytes], object]
# A link's address, and what gives the way to send once the station is up.
Line = tuple[str, Callable[[], Send]]


@contextmanager
def tcp() -> Iterator[Line]:
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE_S)
        yield f"nmea+tcp://127.0.0.1:{server.getsockname()[1]}", lambda: server.accept()[0].sendall


@contextmanager
def udp() -> Iterator[Line]:
    port = free_port(socket.SOCK_DGRAM)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", port))
        yield f"nmea+udp://127.0.0.1:{port}", lambda: sender.send


@contextmanager
def serial() -> Iterator[Line]:
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    with open(ours, "wb", buffering=0) as line, open(theirs, "rb"):
        yield f"nmea+serial://{os.ttyname(theirs)}?baud=115200", lambda: line.write


def compare(facts: Facts, fixes: int, qualities: object, ends: list[Any], range_m: float) -> None:
    require(fixes == int(facts["valid_fixes"]), f"{fixes} fixes")
    listed = (pair.split(":") for pair in facts["fix_qualities"].split())
    expected = {QUALITIES[quality]: int(count) for quality, count in listed if quality != "0"}
    require(qualities == expected, f"qualities {qualities}")
    for name, end in zip(("first", "last"), ends, strict=True):
        is_same = all(
            abs(end[key] - float(facts[f"{name}_{key}"])) < 1e-8 for key in ("lat", "lon")
        )
        require(is_same, f"the {name} fix is {end}")
    listed_m = float(facts["max_distance_from_first_m"])
    require(abs(range_m - listed_m) <= 0.06 + 1e-5 * listed_m, f"it ranges {range_m} m")


def from_the_file(headland: Path, log: Path, facts: Facts) -> None:
    ran = subprocess.run([headland, "inspect", log, "--json"], capture_output=True, check=False)
    require(ran.returncode == 0, ran.stderr.decode())
    track = json.loads(ran.stdout)
    require(track["kind"] == "track", f"it is a {track['kind']}")
    ends, range_m = [track["first"], track["last"]], track["max_distance_from_first_m"]
    compare(facts, track["fixes"], track["qualities"], ends, range_m)
    require(track["skipped"] >= int(facts["bad_checksums"]), f"{track['skipped']} skipped")


def streamed(
    headland: Path, log: Path, facts: Facts, line: Callable[[], AbstractContextManager[Line]]
) -> None:
    data = log.read_bytes()
    fix_ends = [it.end() for it in re.finditer(rb"\$..GGA(,[^,]+){5},[1-9]", data)]
    with tempfile.TemporaryDirectory() as folder, line() as (link, connect):
        (Path(folder) / "mission.toml").write_text(MISSION.format(link=link, **facts))
        with Station(headland, Path(folder)) as station:
            reports = station.said("vehicle/t1/telemetry")
            readiness = station.said("vehicle/t1/readiness")
            station.wait("the link", lambda: len(readiness) > 1)
            send, sent = connect(), 0

            def has_caught_up() -> bool:
                return bisect.bisect(fix_ends, sent) <= len(reports) + AHEAD_FIXES

            for sent in range(0, len(data), CHUNK_BYTES):
                station.wait("the bridge to catch up", has_caught_up)
                send(data[sent : sent + CHUNK_BYTES])
                time.sleep(0.001)
            station.wait("every fix", lambda: len(reports) >= len(fix_ends))
            told = len(readiness)
            station.wait("the count of garbage", lambda: len(readiness) > told + 1)
    first = reports[0]
    ranges_m = (EARTH.inv(first["lon"], first["lat"], it["lon"], it["lat"])[2] for it in reports)
    qualities = Counter(report["fix"] for report in reports)
    compare(facts, len(reports), qualities, [first, reports[-1]], max(ranges_m))
    garbage = readiness[-1]["garbage"]
    require(garbage >= int(facts["bad_checksums"]), f"{garbage} pieces of garbage")


def through_gpsd(headland: Path, log: Path, facts: Facts) -> None:
    """The log's first half, then gpsd ends, and another is given the rest."""
    gpsd = shutil.which("gpsd") or "/usr/sbin/gpsd"
    require(Path(gpsd).exists(), "gpsd is not installed")
    epochs = re.findall(rb"\$..GGA.*\n\$..RMC.*\n", log.read_bytes())
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder, link = Path(name), f"gpsd://127.0.0.1:{port}"
        (folder / "mission.toml").write_text(MISSION.format(link=link, **facts))
        with Station(headland, folder) as station:
            reports = station.said("vehicle/t1/telemetry")
            for part in (epochs[: len(epochs) // 2], epochs[len(epochs) // 2 :]):
                station.wait("the outage", lambda: is_down(station))
                with tcp() as (receiver, connect):
                    device = receiver.removeprefix("nmea+")
                    # Without -n, gpsd opens its device only once the bridge has asked to watch.
                    with running(folder / "gpsd.log", gpsd, "-N", "-b", "-S", str(port), device):
                        send = connect()
                        station.wait("the link to mend", lambda: not is_down(station))
                        for epoch in part:
                            send(epoch)
                            time.sleep(0.05)
                        station.wait("its last fix", partial(ends_with, reports, part[-1]))
    logged = [place(epoch) for epoch in epochs]
    strays = [it for it in reports if not any(is_at(it, fix) for fix in logged)]
    require(not strays, f"through gpsd, these are not in the log: {strays[:3]}")
    print(f"{log.name}: {len(reports)} reports through gpsd, across its restart")
    # Each gpsd gives its first fix twice: without a date, and then with one.
    require(len(epochs) <= len(reports) <= len(epochs) + 2, "gpsd's fixes were lost or doubled")


def is_down(station: Station) -> bool:
    alarms = station.said("alarm/basic/t1/link")
    return bool(alarms) and max(alarms, key=lambda it: it["time_ms"])["active"] is True


def place(epoch: bytes) -> dict[str, Any]:
    """Of its GGA, in the north and the west."""
    _, _, lat, _, lon, _, quality, *_ = epoch.decode().split(",")
    north, west = int(lat[:2]) + float(lat[2:]) / 60, int(lon[:3]) + float(lon[3:]) / 60
    return {"lat": north, "lon": -west, "fix": QUALITIES[quality]}


def is_at(report: dict[str, Any], fix: dict[str, Any]) -> bool:
    is_near = all(abs(report[key] - fix[key]) < 1e-8 for key in ("lat", "lon"))
    return is_near and report["fix"] == fix["fix"]


def ends_with(reports: list[Any], epoch: bytes) -> bool:
    return bool(reports) and is_at(reports[-1], place(epoch))


def check(headland: Path, folder: Path, index: int, facts: Facts) -> list[str]:
    log, line = folder / Path(facts["path"]).name, [tcp, udp, serial][index % 3]
    try:
        from_the_file(headland, log, facts)
        streamed(headland, log, facts, line)
        if log.name == THROUGH_GPSD:
            through_gpsd(headland, log, facts)
    except Failure as failure:
        return [f"{log.name}: {failure}"]
    print(f"{log.name}: {facts['valid_fixes']} fixes, from the file and over {line.__name__}")
    return []


def main(headland: Path, folder: Path) -> None:
    with (folder / "facts.tsv").open(newline="") as table:
        logs = list(csv.DictReader(table, delimiter="\t"))
    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(check, headland, folder, *entry) for entry in enumerate(logs)]
    problems = [it for run in runs for it in run.result()]
    is_whole = any(Path(facts["path"]).name == THROUGH_GPSD for facts in logs)
    conclude(problems if is_whole else [f"{THROUGH_GPSD} is not listed"])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve() / "data/nmea")
