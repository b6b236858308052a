"""Three drones with a 20 m swath cover at least 98 % of every real field over 5 ha.

`headland plan` divides each field and writes `routes.geojson`, which is judged here with shapely:
a swath is the rectangle around one working leg, with nothing added at its ends. It takes the
Fields2Benchmark fields, and with --all those of every other file too.
"""

import argparse
import csv
import itertools
import json
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyproj
import shapely
from judging import conclude

SWATH_M = 20
LEAST_PCT = 98
LEAST_HA = 5
KML = "{http://www.opengis.net/kml/2.2}"

DRONE = """
[[vehicles]]
id = "d{number}"
kind = "drone"
link = "sim"
work_speed_kmh = 25
endurance_min = 25
"""


@dataclass
class Field:
    path: Path
    number: int
    area_m2: float

    def __str__(self) -> str:
        return f"{self.path.name} {self.number} ({self.area_m2 / 1e4:.0f} ha)"


def fields_of(headland: Path, path: Path) -> list[Field]:
    ran = subprocess.run([headland, "inspect", path, "--json"], capture_output=True, check=True)
    fields = enumerate(json.loads(ran.stdout)["fields"], 1)
    return [Field(path, n, it["area_m2"]) for n, it in fields if it["area_m2"] > 1e4 * LEAST_HA]


def boundary(field: Field, out: Path) -> Any:
    """From its own file if shapely reads that, and else as `check_data.py` vouches for."""
    if field.path.suffix == ".wkt":
        return shapely.force_2d(shapely.from_wkt(field.path.read_text()))
    polygon = next(ElementTree.parse(out / "routes.kml").iter(f"{KML}Polygon"))
    texts = (ring.text or "" for ring in polygon.iter(f"{KML}coordinates"))
    outer, *holes = (np.array([it.split(",") for it in text.split()], float) for text in texts)
    return shapely.Polygon(outer, holes)


def judge(field: Field, out: Path) -> tuple[float, list[str]]:
    """The share that is covered, and what is wrong."""
    ground = boundary(field, out)
    plane = pyproj.Proj(proj="aeqd", lat_0=ground.centroid.y, lon_0=ground.centroid.x)

    def local(lon_lat: Any) -> Any:
        return np.column_stack(plane(*np.transpose(lon_lat)))

    ground = shapely.make_valid(shapely.transform(ground, local))
    swaths, problems, outside_m = [], [], 0.0
    ends: dict[str, Any] = {}
    for feature in json.loads((out / "routes.geojson").read_text())["features"]:
        points, drone = local(feature["geometry"]["coordinates"]), feature["properties"]["vehicle"]
        if np.hypot(*(points[0] - ends.get(drone, points[0]))) > 0.01:
            problems.append(f"the route of {drone} has a gap")
        ends[drone] = points[-1]
        outside_m += shapely.LineString(points).difference(ground).length
        if feature["properties"]["working"]:
            legs = (shapely.LineString(leg) for leg in itertools.pairwise(points))
            swaths += [leg.buffer(SWATH_M / 2, cap_style="flat") for leg in legs]
    covered_pct = 100 * shapely.union_all(swaths).intersection(ground).area / ground.area
    faults = [
        (abs(ground.area / field.area_m2 - 1) > 0.005, "the plan shows another field"),
        (len(ends) != 3, f"{len(ends)} drones fly"),
        (outside_m > 0.01, f"{outside_m:.1f} m are flown outside the field"),
        (covered_pct < LEAST_PCT, f"only {covered_pct:.2f} % is covered"),
    ]
    return covered_pct, problems + [text for is_so, text in faults if is_so]


def run(headland: Path, field: Field) -> tuple[float, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        mission, out = Path(folder, "mission.toml"), Path(folder, "out")
        mission.write_text(
            f"[field]\nboundary = {json.dumps(str(field.path))}\nselect = {field.number}\n"
            f"[survey]\nswath_m = {SWATH_M}\n" + "".join(DRONE.format(number=n) for n in (1, 2, 3))
        )
        command = [str(headland), "plan", str(mission), "--out", str(out)]
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
        covered_pct, problems = (0.0, [ran.stderr.strip()]) if ran.returncode else judge(field, out)
    print(f"{field}: {covered_pct:.2f} %", flush=True)
    return covered_pct, [f"{field}: {problem}" for problem in problems]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("headland", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--all", action="store_true")
    given = parser.parse_args()
    headland, data = given.headland.resolve(), given.shared.resolve() / "data/fields"
    with (data / "facts.tsv").open(newline="") as table:
        listed = list(csv.DictReader(table, delimiter="\t"))
    paths = [
        it["path"] for it in listed if float(it["largest_polygon_area_m2"] or 0) > 1e4 * LEAST_HA
    ]
    # One file holds a country's no-fly zones, which are no fields.
    paths = [it for it in paths if "no_fly" not in it and (given.all or "fields2benchmark" in it)]
    fields = [field for path in paths for field in fields_of(headland, data / path)]
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda field: run(headland, field), fields))
    covered = [covered_pct for covered_pct, _ in runs]
    print(f"{len(runs)} fields: least {min(covered):.2f} %, mean {statistics.mean(covered):.2f} %")
    conclude([problem for _, problems in runs for problem in problems])


if __name__ == "__main__":
    main()
