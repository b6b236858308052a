"""A MAVLink rover, a VDA 5050 robot, an MQTT vehicle and an NMEA tractor cross in one field.

usage: check_crossing.py HEADLAND SHARED

Their routes meet in one point, which all would reach at the same moment. The referee judges their
true poses, and must find that every pair collides when they do not give way.
"""

import csv
import importlib
import json
import math
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from dataclasses import dataclass
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any

import numpy as np
from judging import conclude
from live_station import PATIENCE_S, PLANE, Failure, Station, free_port, require, write_route
from mock_autopilot_ardupilot import Rover
from mock_autopilot_body import BRAKE_MPS2, Body, Leg, Point
from mock_autopilot_ports import Udp
from mock_robot import Robot

REACH_M = 11.0
SPEED_MPS = 5 / 3.6
STEP_S = 0.02
SAMPLE_S = 0.2
HEADINGS_DEG = {"rover": 90, "robot": 0, "cart": 225, "tractor": 315}

MISSION = 'name = "Crossing"\n[field]\nboundary = "field.geojson"\n'
VEHICLE = """[[vehicles]]
id = "{name}"
kind = "tractor"
link = "{link}"
length_m = 1.6
width_m = 1.0
turn_radius_m = 1.5
brake_mps2 = 1.5
work_speed_kmh = 5
route = "{name}.geojson"
"""

# When, east, north, heading in radians, and speed.
Track = list[tuple[float, float, float, float, float]]


def along(name: str, along_m: float) -> Point:
    heading_rad, out_m = math.radians(HEADINGS_DEG[name]), along_m - REACH_M
    return out_m * math.sin(heading_rad), out_m * math.cos(heading_rad)


def body(name: str) -> Body:
    return Body(*along(name, 0), math.radians(HEADINGS_DEG[name]))


def prepare(folder: Path, links: dict[str, str]) -> None:
    corners = [(-15, -15), (15, -15), (15, 15), (-15, 15), (-15, -15)]
    ring = [PLANE(*corner, inverse=True) for corner in corners]
    (folder / "field.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    for name in links:
        write_route(folder / f"{name}.geojson", [along(name, 0), along(name, 2 * REACH_M)])
    vehicles = (VEHICLE.format(name=name, link=link) for name, link in links.items())
    (folder / "mission.toml").write_text(MISSION + "".join(vehicles))


@dataclass
class TrackedRobot(Robot):
    def __post_init__(self) -> None:
        self.track: Track = []

    def _drive(self, seconds: float) -> None:
        now_s, steps = time.monotonic(), math.ceil(seconds / STEP_S)
        for left in reversed(range(steps)):
            super()._drive(seconds / steps)
            pose = self.x, self.y, math.pi / 2 - self.theta
            self.track.append((now_s - left * seconds / steps, *pose, self.speed_mps))


class Tractor:
    """Its driver heeds nobody. Its receiver sends NMEA ten times a second."""

    def __init__(self) -> None:
        self.port, self.body = free_port(socket.SOCK_DGRAM), body("tractor")
        self.leg: Leg | None = None
        self.track: Track = []
        self._socket = socket.socket(type=socket.SOCK_DGRAM)

    def step(self, when_s: float) -> None:
        self.body.move(self.leg, STEP_S)
        self.track.append((when_s, *self.body.at, self.body.heading_rad, self.body.speed_mps))
        if len(self.track) % 5 == 0:
            self._send(len(self.track) * STEP_S)

    def _send(self, clock_s: float) -> None:
        lon, lat = PLANE(*self.body.at, inverse=True)
        utc = f"12{int(clock_s // 60):02}{clock_s % 60:05.2f}"
        where = f"{int(lat):02}{lat % 1 * 60:010.7f},N,{int(-lon):03}{-lon % 1 * 60:010.7f},W"
        heading, knots = math.degrees(self.body.heading_rad) % 360, self.body.speed_mps / 0.514444
        sentences = (
            f"GNGGA,{utc},{where},4,20,0.6,600.0,M,50.0,M,1.0,0001",
            f"GNRMC,{utc},A,{where},{knots:.3f},{heading:.1f},010626,,,R",
            f"GNHDT,{heading:.1f},T",
        )
        text = "".join(f"${it}*{reduce(xor, it.encode()):02X}\r\n" for it in sentences)
        self._socket.sendto(text.encode(), ("127.0.0.1", self.port))


def cross(headland: Path, folder: Path) -> tuple[dict[str, Track], list[str]]:
    """Gives the true tracks, and the vehicles that were made to give way."""
    port, radio, tractor = free_port(), Udp(), Tractor()
    links = {
        "rover": radio.address,
        "robot": f"vda5050://127.0.0.1:{port}/acme/r1?origin=40.3,-3.5",
        "cart": "mqtt",
        "tractor": f"nmea+udp://127.0.0.1:{tractor.port}",
    }
    prepare(folder, links)
    rover = Rover(radio, body("rover"))
    robot = TrackedRobot(f"mqtt://127.0.0.1:{port}", "2.1.0", *along("robot", 0), math.pi / 2)
    with Station(headland, folder, port) as station, rover, robot:
        mission = tomllib.loads((folder / "mission.toml").read_text())
        fleet = importlib.import_module("outside_fleet").Fleet(mission, port, ("vehicle/cart/#",))
        cart, track = fleet.vehicles["cart"], Track()
        began_s = stepped_s = time.monotonic()
        while not station.is_completed() and stepped_s < began_s + PATIENCE_S:
            stepped_s += STEP_S
            time.sleep(max(0.0, stepped_s - time.monotonic()))
            # The driver sets off with the first of the others.
            if rover.body.speed_mps or robot.speed_mps or cart.speed_mps:
                tractor.leg = Leg(along("tractor", 0), along("tractor", 2 * REACH_M), 0, SPEED_MPS)
            tractor.step(stepped_s)
            if cart.points:
                cart.drive(STEP_S)
            pose = *along("cart", cart.along_m), math.radians(HEADINGS_DEG["cart"])
            track.append((stepped_s, *pose, cart.speed_mps))
            if len(track) % 10 == 0:
                fleet.report("cart")
        fleet.close()
    require(station.is_completed(), f"it did not complete: {station.alarms()}")
    require("very-close" not in station.alarms(), f"the guard had to act: {station.alarms()}")

    def has_given_way(name: str) -> bool:
        holds = (hold for unit in station.said(f"vehicle/{name}/unit") for hold in unit["holds"])
        return any("giving way" in it["text"] or "in its way" in it["text"] for it in holds)

    tracks = {"rover": rover.track, "robot": robot.track, "cart": track, "tractor": tractor.track}
    return tracks, [name for name in links if has_given_way(name)]


def heedless(name: str) -> Track:
    """Its route, driven from the start without a halt."""
    own, leg, track = (
        body(name),
        Leg(along(name, 0), along(name, 2 * REACH_M), 0, SPEED_MPS),
        Track(),
    )
    for step in range(round((2 * REACH_M / SPEED_MPS + 4 * SPEED_MPS / BRAKE_MPS2) / STEP_S)):
        own.move(leg, STEP_S)
        track.append((step * STEP_S, *own.at, own.heading_rad, own.speed_mps))
    return track


def judge(shared: Path, folder: Path, tracks: dict[str, Track]) -> dict[str, Any]:
    """The referee wants every vehicle's pose at the same instants."""
    ends_s = max(it[0][0] for it in tracks.values()), min(it[-1][0] for it in tracks.values())
    times_s = np.arange(*ends_s, SAMPLE_S)
    with (folder / "tracks.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["time_s", "vehicle", "lat", "lon", "heading_deg", "speed_mps", "sections"])
        for name, track in tracks.items():
            when_s, *columns = np.array(track).T
            east, north, heading, speed = (np.interp(times_s, when_s, it) for it in columns)
            lon, lat = PLANE(east, north, inverse=True)
            for time_s, *pose in zip(times_s, lat, lon, np.degrees(heading), speed, strict=True):
                rows.writerow([time_s - times_s[0], name, *pose, ""])
    referee = [sys.executable, shared / "tools/referee.py", folder / "mission.toml", folder]
    judged = subprocess.run(list(map(str, referee)), stdout=subprocess.PIPE, check=False)
    return dict(json.loads(judged.stdout))


def check(headland: Path, shared: Path, folder: Path) -> None:
    tracks, gave_way = cross(headland, folder)
    verdict = judge(shared, folder, tracks)
    print(f"supervised: {verdict}; gave way: {', '.join(gave_way)}")
    require(not verdict["fouls"], f"{verdict['fouls']}")
    require(len(gave_way) >= 2, f"only {gave_way} had to give way")
    fouls = judge(shared, folder, {name: heedless(name) for name in tracks})["fouls"]
    print(f"heedless: {fouls}")
    require(sum("collide" in foul for foul in fouls) == 6, "the routes do not all conflict")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    program, beside = (Path(argument).resolve() for argument in sys.argv[1:])
    sys.path.append(str(beside / "tools"))
    with tempfile.TemporaryDirectory() as scratch:
        try:
            check(program, beside, Path(scratch))
        except Failure as failure:
            conclude([str(failure)])
