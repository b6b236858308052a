"""A drone on pymavlink flies the sorties that its negotiator plans, and pymavlink loads them."""

import json
import math
import subprocess
from pathlib import Path

import shapely
from live_station import ORIGIN, PLANE, Station, require
from mock_autopilot import WIND_MPS, Autopilot, mav
from mock_autopilot_ardupilot import Copter
from mock_autopilot_body import Body
from mock_autopilot_ports import Udp
from mock_autopilot_px4 import Px4
from pymavlink import mavwp  # type: ignore[import-untyped]

SWATH_M = 12
LOSS = 0.1
POND = shapely.box(16, 4, 20, 8)

MISSION = """name = "Survey"
[field]
boundary = "field.geojson"
[survey]
swath_m = {swath_m}
max_alt_m = 10
[[vehicles]]
id = "d"
kind = "drone"
link = "{link}"
work_speed_kmh = 25
brake_mps2 = 5
endurance_min = {endurance_min}
reserve_pct = 30
swap_s = 2
start = {{ lat = {lat}, lon = {lon} }}
"""


def prepare(folder: Path, link: str, endurance_min: int) -> shapely.Polygon:
    """The pad is at the origin, near a corner of the field."""
    field = shapely.Polygon(shapely.box(-5, -5, 37, 19).exterior, [POND.exterior])
    rings = [[PLANE(x, y, inverse=True) for x, y in it.coords] for it in shapely.get_rings(field)]
    (folder / "field.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    mission = MISSION.format(link=link, swath_m=SWATH_M, endurance_min=endurance_min, **ORIGIN)
    (folder / "mission.toml").write_text(mission)
    return field


def survey(headland: Path, folder: Path, firmware: type[Autopilot], endurance_min: int) -> int:
    """Gives the number of sorties."""
    port = Udp()
    field = prepare(folder, port.address, endurance_min)
    drone = firmware(port, Body(flies=True, brake_mps2=8), loss=LOSS)
    # Its battery is better than the mission says, as a busy machine may keep it hovering.
    drone.battery_pct, drone.endurance_s, drone.halts_at_corners = 100, 180 * endurance_min, True
    sorties = 0
    with Station(headland, folder) as station, drone:
        reports = station.said("vehicle/d/telemetry")
        while not station.is_completed():
            station.wait("a take-off", lambda: drone.body.height_m > 1 or station.is_completed())
            sorties += drone.body.height_m > 1
            station.wait("a landing", lambda: not drone.is_armed or station.is_completed())
            require(math.dist(drone.body.at, drone.home) < 0.5, f"it landed at {drone.body.at}")
            station.wait("its report", lambda: reports[-1]["state"] == "finished")
            with drone.lock:
                drone.boot()
                drone.battery_pct, drone.is_armed = 100, True
    judge(station, drone, field)
    return sorties


def judge(station: Station, drone: Autopilot, field: shapely.Polygon) -> None:
    flown = shapely.LineString([(x, y) for _, x, y, _, _ in drone.track])
    require(field.contains(flown) and not drone.offences, f"it left the field, or {drone.offences}")
    # A loaded machine can make it seem silent, and it is slow while its route is sent.
    surprises = station.alarms().keys() - {"service-disruption", "wrong-speed", "not-armed"}
    require(not surprises, f"alarms: {station.alarms()}")
    told = [shapely.Point(PLANE(it["lon"], it["lat"])) for it in station.said("vehicle/d/photo")]
    taken = shapely.MultiPoint(drone.photos)
    is_told = len(told) > 0.7 * len(drone.photos) and all(taken.distance(it) < 0.05 for it in told)
    require(is_told, f"{len(told)} of {len(drone.photos)} photographs told, or misplaced")
    # No point of a swath is further from a photograph than a corner of that photograph's ground.
    every_m = station.said("vehicle/d/route")[-1]["photo_every_m"]
    seen_pct = (
        100 * taken.buffer(math.hypot(SWATH_M, every_m) / 2).intersection(field).area / field.area
    )
    require(seen_pct > 95, f"the photographs show {seen_pct:.0f} % of the field")
    winds = {round(it.get("wind_mps", WIND_MPS), 2) for it in station.said("vehicle/d/telemetry")}
    has_wind = any("wind_mps" in it for it in station.said("vehicle/d/telemetry"))
    require(has_wind and winds == {WIND_MPS}, f"it reported winds of {winds}")
    print(
        f"{type(drone).__name__}: {drone.uploads} uploads, {len(drone.photos)} photographs of "
        f"{seen_pct:.0f} % of the field, {len(told)} of them told"
    )


def copter_in_two_sorties(headland: Path, folder: Path) -> None:
    sorties = survey(headland, folder, Copter, 1)
    require(sorties >= 2, f"it flew {sorties} sorties")


def px4_survey(headland: Path, folder: Path) -> None:
    sorties = survey(headland, folder, Px4, 10)
    require(sorties == 1, f"it flew {sorties} sorties")


def exported_sorties(headland: Path, folder: Path) -> None:
    field = prepare(folder, "sim", 1)
    command = [str(headland), "plan", "mission.toml", "--out", "out"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    paths = sorted((folder / "out").glob("*.waypoints"))
    require(len(paths) >= 2, f"the sorties are {paths}")
    for path in paths:
        loader = mavwp.MAVWPLoader()
        _, *items = (loader.wp(index) for index in range(loader.load(str(path))))
        commands = [it.command for it in items]
        plan = json.loads(path.with_suffix(".plan").read_text())["mission"]
        require(commands == [it["command"] for it in plan["items"]], f"{path.stem}.plan differs")
        ends = mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND
        require((commands[0], commands[-1]) == ends, f"{path.name} has {commands}")
        triggers = [it.param1 for it in items if it.command == mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST]
        require(triggers[0] > 0 and triggers[-1] == 0, f"{path.name} triggers at {triggers}")
        line = shapely.LineString([PLANE(it.y, it.x) for it in items if it.x])
        require(field.contains(line), f"{path.name} leaves the field")
    print(f"pymavlink loads {len(paths)} sorties")
