"""Real logs give their listed facts, and missions complete with autopilots written on pymavlink.

usage: check_mavlink.py HEADLAND SHARED
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import shapely
from judging import conclude
from live_station import PLANE, Failure, Station, free_port, require, write_route
from mavlink_logs import real_log
from mavlink_surveys import copter_in_two_sorties, exported_sorties, px4_survey
from mock_autopilot import Autopilot, mav
from mock_autopilot_ardupilot import Copter, Rover
from mock_autopilot_body import Body, Point
from mock_autopilot_ports import Serial, Tcp, Udp
from mock_autopilot_px4 import Px4
from pymavlink import mavwp  # type: ignore[import-untyped]

LOSS = 0.3

# 8 m east, a half circle to the left, and 5 m west.
TURN = [(8 + 6 * math.sin(a), 6 - 6 * math.cos(a)) for a in (n * math.pi / 32 for n in range(33))]
ROUTE = [(0.0, 0.0), *TURN, (3.0, 12.0)]

VEHICLE = """[[vehicles]]
id = "{id}"
link = "{link}"
length_m = 1.5
width_m = 1.0
turn_radius_m = 1.5
work_speed_kmh = 4
route = "{id}.geojson"
implement = {{ kind = "sprayer-boom", width_m = 2.0, sections = 2 }}
"""


def prepare(folder: Path, *links: str) -> None:
    """Each vehicle's route lies 30 m north of the one before."""
    vehicles = [VEHICLE.format(id=f"v{n}", link=link) for n, link in enumerate(links)]
    (folder / "mission.toml").write_text('name = "MAVLink"\n' + "".join(vehicles))
    for n in range(len(links)):
        write_route(folder / f"v{n}.geojson", [(x, y + 30 * n) for x, y in ROUTE])


def drives_past(station: Station, vehicle: Autopilot, along_m: float) -> None:
    body = vehicle.body
    station.wait(f"{along_m} m", lambda: body.driven_m > along_m and body.speed_mps > 1)


def holds(station: Station, vehicle: Autopilot, for_s: float) -> None:
    def is_idle() -> bool:
        return vehicle.mode == vehicle.HOLD and not (vehicle.body.speed_mps or vehicle.is_working)

    station.wait("it to stand with its implement off", is_idle)
    before_m = vehicle.body.driven_m
    time.sleep(for_s)
    require(vehicle.body.driven_m == before_m, "it did not wait")
    require(math.dist(vehicle.body.at, ROUTE[-1]) > 1, "it stood only at its end")


def finish(station: Station, vehicle: Autopilot, may_raise: tuple[str, ...] = ()) -> None:
    station.wait("the end", station.is_completed)
    station.wait("it to hold", lambda: vehicle.mode == vehicle.HOLD and not vehicle.is_working)
    body, route = vehicle.body, shapely.LineString([(x, y + vehicle.home[1]) for x, y in ROUTE])
    driven = shapely.LineString([(x, y) for _, x, y, _, _ in vehicle.track[::5]])
    off_m = driven.hausdorff_distance(route)
    require(off_m < 0.5 and abs(body.driven_m - route.length) < 1, f"{body}, {off_m:.2f} m off")
    require(vehicle.worked_m > 0.75 * route.length, f"it worked {vehicle.worked_m:.1f} m")
    require(not vehicle.offences, f"the bridge {vehicle.offences}")
    # A vehicle is slow while its route is sent, and a loaded machine can make it seem silent.
    surprises = station.alarms().keys() - {*may_raise, "service-disruption", "wrong-speed"}
    require(not surprises, f"alarms: {station.alarms()}")
    lost = vehicle.packets["lost"] / sum(vehicle.packets.values())
    require(abs(lost - vehicle.loss) < 0.07, f"{lost:.0%} of packets were lost")
    print(
        f"{type(vehicle).__name__}: {lost:.0%} of packets lost, {vehicle.uploads} uploads, at most "
        f"{off_m:.2f} m off its route, {vehicle.worked_m:.1f} of {route.length:.1f} m worked"
    )


def comes_down(station: Station, vehicle: Autopilot, action: str, at: Point) -> None:
    report = station.said("vehicle/v0/telemetry")[-1]
    require(abs(vehicle.body.height_m - 4) < 0.1, f"it flies {vehicle.body.height_m} m high")
    require(abs(report["alt_m"] - 4) < 0.1 and report["battery_pct"] == 83, f"it reports {report}")
    station.request(action)
    station.wait(f"it to {action}", lambda: not vehicle.is_armed)
    require(math.dist(vehicle.body.at, at) < 1.5, f"it landed at {vehicle.body.at}")


def rover_in_pieces(headland: Path, folder: Path) -> None:
    port = Udp()
    prepare(folder, port.address)
    rover = Rover(port, Body(), loss=LOSS)
    rover.capacity = 16
    with Station(headland, folder) as station, rover:
        for action, after_m in (("pause", 3), ("stop", 24)):
            drives_past(station, rover, after_m)
            station.request(action)
            holds(station, rover, 1.5)
            station.request("resume")
        finish(station, rover)
        findings = station.said("vehicle/v0/readiness")[-1]["findings"]
    require(rover.uploads > 1, "its route went in one piece")
    failsafe = next(it for it in findings if it["check"] == "failsafe")
    require(failsafe["verdict"] == "pass" and "3.0 s" in failsafe["text"], f"{failsafe}")


def copter_that_lands(headland: Path, folder: Path) -> None:
    port = Tcp()
    prepare(folder, port.address + "?alt_m=4")
    with Station(headland, folder) as station, Copter(port, Body(flies=True), loss=LOSS) as copter:
        drives_past(station, copter, 4)
        station.request("pause")
        holds(station, copter, 1.5)
        station.request("resume")
        finish(station, copter)
        comes_down(station, copter, "land", ROUTE[-1])


def px4_that_returns(headland: Path, folder: Path) -> None:
    port = Serial()
    prepare(folder, port.address + "?alt_m=4")
    with Station(headland, folder) as station, Px4(port, Body(flies=True), loss=LOSS) as px4:
        drives_past(station, px4, 4)
        station.request("stop")
        holds(station, px4, 1.5)
        station.request("resume")
        finish(station, px4)
        comes_down(station, px4, "return", ROUTE[0])


def station_killed(headland: Path, folder: Path) -> None:
    """Two rovers on one port."""
    port = Udp()
    prepare(folder, port.address + "?system=1", port.address + "?system=2")
    rovers = [Rover(port, Body()), Px4(Udp(port.port), Body(y=30), system=2)]
    with Station(headland, folder) as station, rovers[0], rovers[1]:
        for rover in rovers:
            drives_past(station, rover, 3)
        station.kill()
        killed_m = [rover.body.driven_m for rover in rovers]
        time.sleep(7)
        for rover, from_m in zip(rovers, killed_m, strict=True):
            require(rover.mode == rover.HOLD, "its failsafe has not stopped it")
            print(
                f"{type(rover).__name__} drove {rover.body.driven_m - from_m:.1f} m without a base"
            )
        station.start()
        for rover in rovers:
            finish(station, rover)


def rebooted_and_halted(headland: Path, folder: Path) -> None:
    """Each is latched at the base until the operator resumes."""
    port, codes = Udp(), ("vehicle-rebooted", "halted-on-board")
    prepare(folder, port.address)
    with Station(headland, folder) as station, Rover(port, Body()) as rover:
        alarms, commands = station.said("alarm/basic/v0/link"), station.said("vehicle/v0/command")
        for code, after_m in zip(codes, (5, 16), strict=True):
            drives_past(station, rover, after_m)
            with rover.lock:
                if code == "vehicle-rebooted":
                    rover.boot()
                rover.set_mode(rover.HOLD)
                rover.is_armed = True

            def has_cleared(code: str = code) -> bool:
                return any(it["code"] == code and not it["active"] for it in alarms)

            station.wait(f"{code} to clear", has_cleared)
            holds(station, rover, 4)
            require(commands[-1]["action"] == "stop", f"after {code}: {commands[-1]}")
            station.request("resume")
        finish(station, rover, codes)


def checked_before_the_start(headland: Path, folder: Path) -> None:
    port = Udp()
    prepare(folder, port.address)
    command = [str(headland), "check", "mission.toml", "--json", "--wait", "100"]
    command += ["--listen", f"127.0.0.1:{free_port()}"]
    with Rover(port, Body(), loss=LOSS) as rover:
        rover.parameters["WP_SPEED"] = 1
        for enabled, remedies in ((0, ["set FS_GCS_ENABLE to 1"]), (1, [])):
            rover.parameters["FS_GCS_ENABLE"] = enabled
            ran = subprocess.run(command, cwd=folder, capture_output=True, check=False)
            findings = json.loads(ran.stdout)["vehicles"][0]["findings"]
            found = [it.get("remedy") for it in findings if it["verdict"] != "pass"]
            require((ran.returncode, found) == (1 - enabled, remedies), f"{findings}")
    require(
        rover.uploads and not rover.body.driven_m and rover.gcs_heard_s is None, f"{rover.body}"
    )


def exported_waypoints(headland: Path, folder: Path) -> None:
    prepare(folder, "sim")
    command = [str(headland), "plan", "mission.toml", "--out", "out"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    (path,) = (folder / "out").rglob("*.waypoints")
    loader = mavwp.MAVWPLoader()
    items = [loader.wp(index) for index in range(loader.load(str(path)))]
    places = [PLANE(it.y, it.x) for it in items[1:] if it.command == mav.MAV_CMD_NAV_WAYPOINT]
    off_m = shapely.LineString(places).hausdorff_distance(shapely.LineString(ROUTE))
    switches = [it.param1 for it in items if it.command == mav.MAV_CMD_DO_SPRAYER]
    require(off_m < 0.1 and switches == [1, 0], f"{off_m} m off, and switches {switches}")
    print(f"{path.name}: pymavlink loads {len(items)} items")


def run(case: Callable[..., None], headland: Path, *more: object) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            case(headland, Path(folder), *more)
        except Failure as failure:
            return [f"{case.__name__}: {failure}"]
    return []


def main(headland: Path, logs: Path) -> None:
    with (logs / "facts.tsv").open(newline="") as table:
        listed = list(csv.DictReader(table, delimiter="\t"))
    problems = [] if listed else ["no log was found"]
    # The logs come first and alone, since they would load the machine under the missions.
    for index, facts in enumerate(listed):
        problems += run(real_log, headland, logs, facts, index)
    cases = [rover_in_pieces, copter_that_lands, px4_that_returns, station_killed]
    cases += [rebooted_and_halted, checked_before_the_start, exported_waypoints]
    cases += [copter_in_two_sorties, px4_survey, exported_sorties]
    with ProcessPoolExecutor(len(cases)) as pool:
        runs = [pool.submit(run, case, headland) for case in cases]
    conclude(problems + [problem for it in runs for problem in it.result()])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve() / "data/mavlink")
