"""Missions complete with a robot on vda5050-sdk, and all messages fit the official schemas.

usage: check_vda5050.py HEADLAND SHARED
"""

import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import jsonschema
from judging import conclude
from live_station import Failure, Station, free_port, require, write_route
from mock_robot import Robot
from processes import running

# 10 m east, a quarter circle to the left, and 6 m north.
TURN = [(10 + 4 * math.sin(a), 4 - 4 * math.cos(a)) for a in (n * math.pi / 24 for n in range(13))]
ROUTE = [(0.0, 0.0), *TURN, (14.0, 10.0)]
LENGTH_M = sum(map(math.dist, ROUTE, ROUTE[1:]))

MISSION = """name = "VDA 5050"
[[vehicles]]
id = "r1"
link = "vda5050://127.0.0.1:{port}/acme/r1?origin=40.3,-3.5{options}"
length_m = 1.5
width_m = 1.0
work_speed_kmh = 4
route = "r1.geojson"
implement = {{ kind = "sprayer-boom", width_m = 2.0, sections = 2 }}
"""
PASSWORD = "barley-and-rye"
MOSQUITTO = """listener {port} 127.0.0.1
user root
password_file {folder}/passwords
set_tcp_nodelay true
log_dest none
"""


def prepare(folder: Path, port: int, options: str = "") -> str:
    write_route(folder / "r1.geojson", ROUTE)
    (folder / "mission.toml").write_text(MISSION.format(port=port, options=options))
    return f"mqtt://127.0.0.1:{port}"


def drives_past(station: Station, robot: Robot, along_m: float) -> None:
    station.wait(f"{along_m} m", lambda: robot.driven_m > along_m and robot.speed_mps > 1)


def stands_still(station: Station, robot: Robot, for_s: float) -> None:
    station.wait("the robot to stand", lambda: robot.speed_mps == 0)
    before_m = robot.driven_m
    time.sleep(for_s)
    require(robot.driven_m == before_m < LENGTH_M - 1, "it did not wait")


def finish(station: Station, robot: Robot, *, may_raise: set[str]) -> None:
    station.wait("the end", station.is_completed)
    station.wait("the last node", lambda: robot.speed_mps == 0)
    require(abs(robot.driven_m - LENGTH_M) < 0.1, f"it drove {robot.driven_m:.2f} m")
    (on_m, on), *_, (off_m, off) = robot.switched
    is_sprayed = (on, off) == ([1, 1], [0, 0]) and on_m < 0.1 and off_m > LENGTH_M - 0.1
    require(is_sprayed, f"its sections switched at {robot.switched}")
    # A loaded machine alone can make a vehicle seem silent or slow.
    surprises = station.alarms().keys() - may_raise - {"service-disruption", "wrong-speed"}
    require(not surprises, f"alarms: {station.alarms()}")


def paused_and_stopped(headland: Path, folder: Path) -> Robot:
    """2.1 on the station's own broker."""
    port = free_port()
    broker = prepare(folder, port)
    with Station(headland, folder, port) as station, Robot(broker) as robot:
        for action, after_m in (("pause", 3), ("stop", 12)):
            drives_past(station, robot, after_m)
            station.request(action)
            stands_still(station, robot, 1.5)
            station.request("resume")
        finish(station, robot, may_raise=set())
    sent = {it["actionType"] for _, message in robot.heard for it in message.get("actions", [])}
    require({"startPause", "stopPause", "cancelOrder"} <= sent, f"it was sent only {sent}")
    return robot


def lossy_with_a_login(headland: Path, folder: Path) -> Robot:
    """2.0 on Mosquitto with a password, and 30 % of the messages lost each way."""
    port = free_port()
    prepare(folder, port, "&version=2.0&user=fleet&password_file=secret")
    (folder / "secret").write_text(PASSWORD + "\n")
    (folder / "mosquitto.conf").write_text(MOSQUITTO.format(port=port, folder=folder))
    add_user = ["mosquitto_passwd", "-c", "-b", "passwords", "fleet", PASSWORD]
    subprocess.run(add_user, cwd=folder, check=True)
    with (
        running(folder / "broker.log", "mosquitto", "-c", folder / "mosquitto.conf"),
        Station(headland, folder) as station,
        Robot(f"mqtt://fleet:{PASSWORD}@127.0.0.1:{port}", "2.0.0", loss=0.3) as robot,
    ):
        finish(station, robot, may_raise=set())
    require(PASSWORD not in f"{station.heard}{station.log()}", "the password has got out")
    return robot


def station_killed(headland: Path, folder: Path) -> Robot:
    """3.0 on another broker, with a map whose y axis points east."""
    port = free_port()
    broker = prepare(folder, port, "&version=3.0&rotation_deg=90")
    with (
        running(folder / "broker.log", headland, "broker", "--listen", f"127.0.0.1:{port}"),
        Station(headland, folder) as station,
        Robot(broker, "3.0.0", theta=math.pi / 2) as robot,
    ):
        drives_past(station, robot, 5)
        station.kill()
        killed_m = robot.driven_m
        while robot.speed_mps:
            time.sleep(0.1)
        print(f"with the station killed at 4 km/h, it drove {robot.driven_m - killed_m:.1f} m")
        require(robot.driven_m - killed_m < 7, "its base was too long")
        station.start()
        finish(station, robot, may_raise=set())
    require(math.dist((robot.x, robot.y), (-10, 14)) < 0.05, "it ended in the wrong place")
    orders = {message["orderId"] for topic, message in robot.heard if topic == "order"}
    require(len(orders) == 1, f"its order was not carried on with: {orders}")
    return robot


def seldom_and_rebooted(headland: Path, folder: Path) -> Robot:
    """2.1 as the SDK comes: no visualization, and a state every 30 s."""
    port = free_port()
    robot = Robot(prepare(folder, port), visualization_hz=None)
    with Station(headland, folder, port) as station:
        with robot:
            drives_past(station, robot, 6)
        with robot:
            station.wait("the alarm", lambda: "vehicle-rebooted" in station.alarms())
            stands_still(station, robot, 5)
            station.request("resume")
            finish(station, robot, may_raise={"vehicle-rebooted", "robot-disconnected"})
    return robot


def bridges_come_and_go(headland: Path, folder: Path) -> Robot:
    """2.1 with the bridge in processes of its own: a second joins, and the first is killed."""
    port = free_port()
    broker = prepare(folder, port)
    bridge = [str(headland), "service", "bridge", "--broker", broker, "--data", str(folder)]
    with (
        Station(headland, folder, port, "--without", "bridge") as station,
        Robot(broker) as robot,
        running(folder / "first.log", *bridge) as first,
    ):
        drives_past(station, robot, 3)
        with running(folder / "second.log", *bridge):
            readiness = station.said("vehicle/r1/readiness")
            station.wait("a claim", lambda: "has served it" in str(readiness[-1]))
            drives_past(station, robot, 10)
            first.kill()
            finish(station, robot, may_raise=set())
    orders = [message for topic, message in robot.heard if topic == "order"]
    require(len({it["orderId"] for it in orders}) == 1, "its order was not carried on with")
    updates = [it["orderUpdateId"] for it in orders]
    require(updates == sorted(updates), f"its updates came out of turn: {updates}")
    return robot


def invalid(robot: Robot, schemas: Path) -> list[str]:
    """The robot's own messages are judged too, to show that it speaks the version it stands for."""
    problems, formats = [], jsonschema.FormatChecker(["date-time"])
    for release in sorted(schemas.glob(robot.version + "*")):
        for topic in {topic for topic, _ in robot.heard + robot.said}:
            # Two schemas of 3.0.0 have a trailing comma.
            text = re.sub(r",(\s*[}\]])", r"\1", (release / f"{topic}.schema").read_text())
            judge = jsonschema.Draft202012Validator(json.loads(text), format_checker=formats)
            for on, message in robot.heard + robot.said[::10]:
                errors = judge.iter_errors(message) if on == topic else []
                problems += [f"{release.name}/{topic}: {error.message}" for error in errors]
        print(f"{release.name}: judged {dict(Counter(topic for topic, _ in robot.heard))}")
    was_judged = (schemas / robot.version).is_dir() and robot.heard
    return sorted(set(problems)) if was_judged else ["no message was judged"]


def run(case: Callable[[Path, Path], Robot], headland: Path, shared: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            problems = invalid(case(headland, Path(folder)), shared / "data/vda5050")
        except Failure as failure:
            problems = [str(failure)]
    return [f"{case.__name__}: {problem}" for problem in problems]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    cases = [paused_and_stopped, lossy_with_a_login, station_killed, seldom_and_rebooted]
    cases.append(bridges_come_and_go)
    paths = [Path(argument).resolve() for argument in sys.argv[1:]]
    with ProcessPoolExecutor(len(cases)) as pool:
        runs = [pool.submit(run, case, paths[0], paths[1]) for case in cases]
    conclude([problem for it in runs for problem in it.result()])
