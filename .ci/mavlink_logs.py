"""A real `.tlog` gives its listed facts, from the file and through the live bridge."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from live_station import Station, require
from mock_autopilot import mav
from mock_autopilot_ports import Serial, Tcp, Udp

WATCHED = """name = "A log"
[[vehicles]]
id = "v"
link = "{link}"
obeys = "nothing"
start = {{ lat = {lat}, lon = {lon} }}
"""

# A stream waits for the bridge once it is so many fixes ahead.
AHEAD_FIXES = 5

PORTS: list[Callable[[], Udp | Tcp | Serial]] = [Udp, Serial, Tcp]

Facts = dict[str, str]


def compare(facts: Facts, fixes: int, ends: list[Any]) -> None:
    listed = int(facts["global_position_int"]) - int(facts["positions_at_0_0"])
    require(fixes == listed, f"{fixes} fixes, not {listed}")
    for name, end in zip(("first", "last"), ends, strict=True):
        is_same = f"{end['lat']:.7f} {end['lon']:.7f}" == facts[f"{name}_position"]
        require(is_same, f"the {name} fix is {end}")


def from_the_file(headland: Path, log: Path, facts: Facts) -> None:
    ran = subprocess.run([headland, "inspect", log, "--json"], capture_output=True, check=True)
    track = json.loads(ran.stdout)
    compare(facts, track["fixes"], [track["first"], track["last"]])
    number = {
        key: int(text.split()[0]) for key, text in facts.items() if text.split(" ")[0].isdigit()
    }
    kind = {"autopilot": number["autopilot"], "type": number["vehicle_type"]}
    listed = {
        "systems": [int(it) for it in facts["system_ids"].split()],
        "vehicles": [{"system": number["vehicle_system_id"], **kind}],
        "heartbeats": number["heartbeats"],
        "vehicle_heartbeats": number["vehicle_heartbeats"],
        "positions": number["global_position_int"],
    }
    require(track["mavlink"] == listed, f"{track['mavlink']}")
    require(track["skipped"] >= number["bytes_outside_records"], f"{track['skipped']} skipped")


def frames(data: bytes) -> Iterator[tuple[bytes, int, bytes]]:
    """Each frame of a log, sound or not, with its message's id and its payload."""
    at = 8
    while at + 10 < len(data):
        header, id_at = (6, 5) if data[at] == 0xFE else (10, 7)
        end = at + header + data[at + 1]
        message = int.from_bytes(data[at + id_at : at + header], "little")
        yield data[at : end + 2], message, data[at + header : end]
        at = end + 2 + 8


def streamed(
    headland: Path, folder: Path, log: Path, facts: Facts, port: Udp | Tcp | Serial
) -> None:
    lat, lon = facts["first_position"].split()
    (folder / "mission.toml").write_text(WATCHED.format(link=port.address, lat=lat, lon=lon))
    with Station(headland, folder) as station:
        reports, readiness = (
            station.said("vehicle/v/telemetry"),
            station.said("vehicle/v/readiness"),
        )
        station.wait("the link", lambda: len(readiness) > 1)
        if isinstance(port, Tcp):
            port.read()
        sent, burst = 0, b""

        def has_caught_up() -> bool:
            return sent <= len(reports) + AHEAD_FIXES

        for frame, message, payload in frames(log.read_bytes()):
            is_fix = message == mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT and any(payload[4:12])
            burst, sent = burst + frame, sent + is_fix
            if is_fix or len(burst) > 4000:
                port.write(burst)
                burst = b""
                time.sleep(0.002)
            if is_fix and sent > len(reports) + 4 * AHEAD_FIXES:
                station.wait("the bridge", has_caught_up)
        told = len(readiness)
        station.wait("every fix", lambda: len(reports) >= sent and len(readiness) > told + 1)
    compare(facts, len(reports), [reports[0], reports[-1]])
    print(f"{log.name}: {sent} fixes, from the file and over {type(port).__name__}")


def real_log(headland: Path, folder: Path, logs: Path, facts: Facts, index: int) -> None:
    from_the_file(headland, logs / facts["path"], facts)
    streamed(headland, folder, logs / facts["path"], facts, PORTS[index % len(PORTS)]())
