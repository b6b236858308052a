"""Judges the report on drones, an orchard tractor and an agribot by the simulator's true tracks.

usage: check_report_kinds.py HEADLAND
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from check_report import Page, Plane
from judging import conclude
from numpy.typing import NDArray

SWATH_M = 40.0
PERIOD_S = 0.25

SURVEY = f"""
[field]
boundary = "field.geojson"
[survey]
swath_m = {SWATH_M}
[simulation]
wind = {{ speed_mps = 4, from_deg = 250, gust_mps = 1 }}
[[vehicles]]
id = "d1"
kind = "drone"
link = "sim"
[[vehicles]]
id = "d2"
kind = "drone"
link = "sim"
[[faults]]
vehicle = "d2"
kind = "drone-lost"
at_s = 60
"""


@dataclass
class Run:
    """One simulated mission, and the report on it."""

    folder: Path
    features: list[dict[str, Any]]
    rows: list[dict[str, str]]
    plane: Plane
    problems: list[str] = field(default_factory=list)

    def find(self, **wanted: str | None) -> list[dict[str, Any]]:
        return [
            it
            for it in self.features
            if all(it["properties"].get(key) == value for key, value in wanted.items())
        ]

    def value(self, key: str, **wanted: str | None) -> float:
        (found,) = self.find(**wanted)
        return float(found["properties"][key])

    def column(self, vehicle: str, key: str) -> NDArray[np.float64]:
        return np.array([float(row[key]) for row in self.rows if row["vehicle"] == vehicle])

    def places(self, vehicle: str) -> NDArray[np.float64]:
        lon, lat = self.column(vehicle, "lon"), self.column(vehicle, "lat")
        return np.column_stack(self.plane.project(lon, lat))

    def sections(self, vehicle: str) -> list[str]:
        return [row["sections"] for row in self.rows if row["vehicle"] == vehicle]

    def compare(self, what: str, said: float, truth: float, within: float) -> None:
        print(f"  {what}: {said:.2f}, truly {truth:.2f}")
        if not abs(said - truth) <= within:
            self.problems.append(f"{what} is {said:.2f}, but truly {truth:.2f}")

    def judge_page(self, *headings: str) -> list[str]:
        texts = Page(self.folder / "report.html").texts
        self.problems += [f"the page lacks {it}" for it in headings if it not in texts]
        return self.problems + ["an as-applied map"] * ("As applied" in texts)


def run(headland: Path, folder: Path, demo: str, mission: str | None = None) -> Run:
    print(demo)
    out = folder / "out"
    subprocess.run([headland, "demo", demo, "--export", folder], capture_output=True, check=True)
    if mission:
        (folder / "mission.toml").write_text(mission)
    simulate = [str(headland), "simulate", str(folder / "mission.toml"), f"--out={out}"]
    subprocess.run(simulate, capture_output=True, check=True)
    outs = [f"--out={folder}/report.{it}" for it in ("html", "geojson")]
    subprocess.run([headland, "report", out, *outs], capture_output=True, check=True)
    with (out / "tracks.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    features = json.loads((folder / "report.geojson").read_text())["features"]
    return Run(folder, features, rows, Plane(float(rows[0]["lon"]), float(rows[0]["lat"])))


def lanes(ran: Run, drone: str, until_s: float) -> list[Any]:
    """The true ways with the camera on."""
    is_on = np.array([it == "1" for it in ran.sections(drone)])
    is_on &= ran.column(drone, "time_s") <= until_s
    runs = groupby(zip(is_on, ran.places(drone), strict=True), key=lambda it: bool(it[0]))
    ways = [[place for _, place in way] for on, way in runs if on]
    return [shapely.LineString([way[0], *way]) for way in ways]


def judge_survey(ran: Run) -> list[str]:
    ground = ran.plane.shape(ran.find(code="field")[0]["geometry"])
    # Nothing is heard of d2 once it is lost.
    ways = lanes(ran, "d1", np.inf) + lanes(ran, "d2", 60.0)
    covered = ground & shapely.union_all(shapely.buffer(ways, SWATH_M / 2, quad_segs=32))
    said_m2 = ran.value("area_m2", code="covered")
    ran.compare("covered, %", 100 * said_m2 / ground.area, 100 * covered.area / ground.area, 0.2)
    aloft = ran.column("d1", "alt_m") > 0.3
    path_m = np.linalg.norm(np.diff(ran.places("d1"), axis=0), axis=1).sum()
    for code, truth, within in [
        ("flight-time", aloft.sum() * PERIOD_S, 2.0),
        ("mission-time", ran.column("d1", "time_s")[aloft][-1], 2.0),
        ("path", path_m, 0.015 * path_m),
        ("wind-mean", 4.0, 0.5),
    ]:
        ran.compare(f"d1's {code}", ran.value("value", vehicle="d1", code=code), truth, within)
    photos = [ran.plane.shape(it["geometry"]) for it in ran.find(record="photo")]
    off_m = shapely.distance(photos, shapely.union_all(ways)).max()
    ran.compare(f"the furthest of {len(photos)} photographs from a true lane, m", off_m, 0.0, 1.5)
    ran.compare("agreements", len(ran.find(record="agreement")), 2, 0)
    return ran.judge_page("Survey", "How the drones shared the field", "Flights")


def judge_orchard(ran: Run) -> list[str]:
    """Each side that is on sprays the strip between the tractor and the nearest row."""
    features = json.loads((ran.folder / "orchard.geojson").read_text())["features"]
    shapes = [ran.plane.shape(it["geometry"]) for it in features]
    rows = shapely.union_all([it for it in shapes if it.geom_type == "LineString"])
    places = ran.places("t1")
    steps_m = np.linalg.norm(np.diff(places, axis=0), axis=1)
    sides = np.array([len(it.replace("0", "")) for it in ran.sections("t1")])
    # Half an alley, which the place of the sprayer along it does not change.
    reach_m = np.median(shapely.distance(shapely.points(places[sides > 0]), rows))
    truth_m2 = (steps_m * sides[:-1]).sum() * reach_m
    said_m2 = ran.value("area_m2", code="trees-sprayed") + ran.value("area_m2", code="trees-twice")
    said_m2 += ran.value("area_m2", code="outside-trees")
    ran.compare("sprayed, m²", said_m2, truth_m2, 0.05 * truth_m2)
    ran.compare("astray, m²", ran.value("area_m2", code="far-outside-trees"), 0.0, 0.0)
    return ran.judge_page("Orchard", "Sensors", "Surroundings, as believed and as mapped")


def judge_agribot(ran: Run) -> list[str]:
    """The demo has four rows, and faults at 110 s and 1,150 s."""
    ran.compare("rows done", len(ran.find(record="row", state="done")), 4, 0)
    for code, at_s in ("rope-obstacle", 110.0), ("cart-off-row", 1150.0):
        ran.compare(f"{code} at, s", ran.value("time_s", record="stop", code=code), at_s, 3.0)
    rows_s = sum(it["properties"]["duration_s"] for it in ran.find(record="row"))
    ran.compare("all rows, s", rows_s, float(ran.rows[-1]["time_s"]), 10.0)
    return ran.judge_page("Agribot")


def main(headland: Path, folder: Path) -> list[str]:
    return [
        *judge_survey(run(headland, folder / "air", "vineyard", SURVEY)),
        *judge_orchard(run(headland, folder / "trees", "orchard")),
        *judge_agribot(run(headland, folder / "cable", "cable")),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        conclude(main(Path(sys.argv[1]).resolve(), Path(scratch)))
