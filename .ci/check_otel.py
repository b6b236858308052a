"""A receiver finds one trace across three processes, and the metrics. Nothing is traced unless it
is asked for, and a collector that never answers keeps no mission from completing.

With --measure, it only times an operator's pause with no collector, a live one and a dead one.

usage: check_otel.py HEADLAND [--measure]
"""

import os
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import patch

from collector import Collector, Span
from judging import conclude
from live_station import Failure, Station, require, write_route
from processes import Shed

VEHICLE = """[[vehicles]]
id = "t{n}"
link = "sim"
work_speed_kmh = 7.2
route = "t{n}.geojson"
"""
DRIFT = '[[faults]]\nvehicle = "t0"\nkind = "drift"\nright_m = 3.0\nat_s = 1\n'
APART = ["supervisor", "collision", "recovery"]
PAUSES = 200


def write_mission(folder: Path, vehicles: int, length_m: float, faults: str = "") -> None:
    listed = "".join(VEHICLE.format(n=n) for n in range(vehicles))
    (folder / "mission.toml").write_text(f'name = "Traced"\n{listed}{faults}')
    for n in range(vehicles):
        write_route(folder / f"t{n}.geojson", [(0, 30 * n), (length_m, 30 * n)])


def start(shed: Shed, port: int | None) -> None:
    endpoint = f"http://127.0.0.1:{port}" if port else ""
    soon = ["OTEL_METRIC_EXPORT_INTERVAL=500", "OTEL_BSP_SCHEDULE_DELAY=200"]
    headland = [f"OTEL_EXPORTER_OTLP_ENDPOINT={endpoint}", *soon, shed.headland]
    shed.start_broker("mqtt", "--listen=127.0.0.1:0")
    shed.start("watch", shed.headland, "watch", "--broker", shed.broker)
    for name in APART:
        shed.start(name, *headland, "service", name, "--broker", shed.broker)
    without = [f"--without={name}" for name in [*APART, "console"]]
    shed.start("up", *headland, "up", "mission.toml", "--start", *without, "--broker", shed.broker)


def ways_to(spans: list[Span], action: str) -> list[list[Span]]:
    """For each such command, the spans from its trace's root to it."""
    by_id, ways = {(it.trace, it.id): it for it in spans}, []
    for span in spans:
        if any(event.get("headland.action") == action for event in span.events):
            ways.append([span])
            while parent := by_id.get((span.trace, ways[-1][0].parent)):
                ways[-1].insert(0, parent)
    return ways


def traced(shed: Shed) -> None:
    write_mission(shed.folder, 1, 200, DRIFT)
    collector = shed.enter_context(Collector())
    start(shed, collector.server_port)

    def way(action: str, first: str) -> list[Span] | None:
        spans = collector.spans[:]
        for found in ways_to(spans, action):
            pids = {it.pid for it in spans if it.trace == found[0].trace}
            is_whole = found[0].name.startswith(first) and found[0].name.endswith("/telemetry")
            if is_whole and found[0].pid != found[-1].pid and len(pids) >= 3:
                print(f"{action}: {' > '.join(it.name for it in found)}; {len(pids)} processes")
                return found
        return None

    shed.wait("a trace through collision to a go", lambda: way("go", "collision"))
    shed.wait("a trace through a supervisor to a pause", lambda: way("pause", "supervisor-track"))

    def has(name: str, service: str, least: int) -> bool:
        points = (it for it in collector.points[:] if it[1]["headland.service"] == service)
        values = (
            getattr(it, "count", None) or it.as_int for called, _, it in points if called == name
        )
        return any(value >= least for value in values)

    for metric in (
        ("headland.reaction.duration", "recovery", 1),
        ("headland.messages.received", "collision", 4),
        ("headland.messages.sent", "recovery", 4),
        ("headland.messages.dropped", "recovery", 0),
        ("headland.alarms.active", "supervisor-track", 1),
    ):
        shed.wait(metric[0], lambda metric=metric: has(*metric))  # type: ignore[misc]


def completes(shed: Shed, port: int | None) -> bool:
    """Says whether any message was traced."""
    write_mission(shed.folder, 1, 20)
    start(shed, port)
    shed.wait("the end", lambda: shed.has_said("mission/status", phase="completed"))
    return any("traceparent" in payload for _, payload in shed.said())


def unasked(shed: Shed) -> None:
    require(not completes(shed, None), "messages are traced though nobody asked")


def unanswered(shed: Shed) -> None:
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        require(completes(shed, deaf.getsockname()[1]), "nothing was traced")


def pause_ms(headland: Path, folder: Path, port: int | None) -> float:
    """The median time from a request to its command, with 30 vehicles driving."""
    folder.mkdir()
    write_mission(folder, 30, 500)
    endpoint = {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{port}" if port else ""}
    with patch.dict(os.environ, endpoint), Station(headland, folder) as station:
        commands, times = station.said("vehicle/t0/command"), []
        for _ in range(PAUSES):
            station.wait("a go", lambda: commands and commands[-1]["action"] == "go")
            began = time.perf_counter()
            station.request("pause")
            while commands[-1]["action"] != "pause":
                time.sleep(0.0001)
            times.append(time.perf_counter() - began)
            station.request("resume")
    return statistics.median(times) * 1000


def measure(headland: Path, scratch: Path) -> None:
    with Collector() as live, socket.create_server(("127.0.0.1", 0)) as deaf:
        ports = {"none": None, "live": live.server_port, "dead": deaf.getsockname()[1]}
        medians = {name: pause_ms(headland, scratch / name, it) for name, it in ports.items()}
    for name, median in medians.items():
        print(f"{name}: {median:.2f} ms, {median / medians['none']:.2f} times that with none")


def main(headland: Path, scratch: Path) -> None:
    def run(case: Callable[[Shed], None]) -> list[str]:
        try:
            with Shed(headland, scratch / case.__name__) as shed:
                case(shed)
        except Failure as failure:
            return [f"{case.__name__}: {failure}"]
        return []

    with ThreadPoolExecutor(3) as pool:
        conclude([it for found in pool.map(run, [traced, unasked, unanswered]) for it in found])


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--measure"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        (measure if sys.argv[2:] else main)(Path(sys.argv[1]).resolve(), Path(folder))
