"""Judges `headland report` by the simulator's true tracks, and opens its page in Chromium.

usage: check_report.py HEADLAND SHARED

The report knows only what the vehicles said. Here the same areas are clipped exactly, with Shapely,
from where they really were; the referee's random probes are a second opinion.
"""

import csv
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from judging import Judged, conclude, simulate
from shapely.geometry.base import BaseGeometry

NAME = "=1+1 </title></h1><script>alert(1)</script><img src=x> \"'&lt;"
CODE = "@x;=2 </svg><iframe src=x><b>"

# Of the target. Reported positions are a few centimetres out, on both edges of every pass.
AREA_TOLERANCE = 0.002
OUTLINE_TOLERANCE = 0.03
# The referee samples, and takes each section to switch a report late.
REFEREE_TOLERANCE_PCT = 2.0


class Plane:
    def __init__(self, lon: float, lat: float) -> None:
        self.project = pyproj.Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84")

    def shape(self, geometry: dict[str, Any]) -> BaseGeometry:
        shape = shapely.geometry.shape(geometry)
        return shapely.transform(shape, lambda it: np.column_stack(self.project(*it.T)))

    def file(self, path: Path) -> BaseGeometry:
        features = json.loads(path.read_text())["features"]
        return shapely.union_all([self.shape(it["geometry"]) for it in features])


def strips(vehicle: dict[str, Any], rows: list[dict[str, str]], plane: Plane) -> list[Any]:
    """The ground under open sections. Each row of the track stands for the time around it."""
    boom = vehicle["implement"]
    lon, lat, heading = (
        np.array([float(row[key]) for row in rows]) for key in ("lon", "lat", "heading_deg")
    )
    east, north = plane.project(lon, lat)
    nose = 1j * np.exp(-1j * np.radians(heading))
    centre = east + 1j * north - nose * (vehicle["length_m"] + boom["length_m"]) / 2
    offsets = np.linspace(boom["width_m"] / 2, -boom["width_m"] / 2, boom["sections"] + 1)
    edges = centre[:, None] + 1j * nose[:, None] * offsets
    found = []
    for (one, before), (two, after) in pairwise(zip(rows, edges, strict=True)):
        steps = [(one, before, after)]
        if one["sections"] != two["sections"]:
            steps = [(one, before, (before + after) / 2), (two, (before + after) / 2, after)]
        for row, start, end in steps:
            for left, right in (run.span() for run in re.finditer("[1-9]+", row["sections"])):
                corners = start[left], start[right], end[right], end[left]
                found.append([(it.real, it.imag) for it in corners])
    quads = shapely.make_valid(shapely.polygons(found))
    return list(quads[shapely.area(quads) > 1e-6])


def true_areas(path: Path, out: Path) -> tuple[Plane, dict[str, Any]]:
    mission = tomllib.loads(path.read_text())
    with (out / "tracks.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    plane = Plane(float(rows[0]["lon"]), float(rows[0]["lat"]))
    own = [(it, [row for row in rows if row["vehicle"] == it["id"]]) for it in mission["vehicles"]]
    quads = np.array([quad for vehicle, track in own for quad in strips(vehicle, track, plane)])
    first, second = shapely.STRtree(quads).query(quads, predicate="intersects")
    shared = shapely.intersection(quads[first[first < second]], quads[second[first < second]])
    once, twice = shapely.union_all(quads), shapely.union_all(shared[shapely.area(shared) > 1e-6])
    field = target = plane.file(path.parent / mission["field"]["boundary"])
    if "treat" in mission["field"]:
        target = field & plane.file(path.parent / mission["field"]["treat"])
    return plane, {
        "field": field,
        "target": target,
        "treated": target & once,
        "missed": target - once,
        "twice": target & twice,
        "off-target": once - target,
    }


def judge_areas(mission: Path, out: Path, judged: Judged) -> list[str]:
    plane, truth = true_areas(mission, out)
    features = json.loads((out / "report.geojson").read_text())["features"]
    areas = {it["properties"]["code"]: it for it in features if "area" in it["properties"].values()}
    problems, target_m2 = [], truth["target"].area
    for code, shape in truth.items():
        said_m2, geometry = areas[code]["properties"]["area_m2"], areas[code]["geometry"]
        drawn = plane.shape(geometry) if geometry else shapely.Polygon()
        if not drawn.is_valid:
            problems.append(f"{code}: {shapely.is_valid_reason(drawn)}")
            continue
        apart_m2 = (drawn ^ shape).area
        print(f"  {code}: {said_m2:.1f} m², truly {shape.area:.1f}; outlines {apart_m2:.1f} apart")
        if abs(said_m2 - shape.area) > AREA_TOLERANCE * target_m2:
            problems.append(f"{code} is {said_m2} m², but truly {shape.area:.1f}")
        if apart_m2 > OUTLINE_TOLERANCE * target_m2:
            problems.append(f"{code} is drawn {apart_m2:.1f} m² away from the truth")
    for code, key in ("treated", "treated_pct"), ("twice", "treated_twice_pct"):
        said_pct = 100 * areas[code]["properties"]["area_m2"] / target_m2
        if abs(said_pct - judged.verdict[key]) > REFEREE_TOLERANCE_PCT:
            problems.append(f"{code} is {said_pct:.1f} %, the referee's {judged.verdict[key]}")
    return problems


def judge_table(out: Path, judged: Judged) -> list[str]:
    with (out / "report.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    problems = []
    for vehicle, truth in judged.summary["vehicles"].items():
        own = [row for row in rows if row["vehicle"] == vehicle]
        waited_s = sum(float(row["duration_s"]) for row in own if row["record"] == "waiting")
        driven_m = sum(float(row["distance_m"]) for row in own if row["record"] == "vehicle")
        said = f"{vehicle} waited {waited_s:.1f} s and drove {driven_m:.0f} m"
        said += f", truly {truth['waited_s']} s and {truth['distance_m']:.0f} m"
        print(f"  {said}")
        # The truth counts from the first movement, and the report from the start before it.
        if abs(waited_s - truth["waited_s"]) > 5 or abs(driven_m / truth["distance_m"] - 1) > 0.01:
            problems.append(said)
    raised = [it for it in judged.alarms if it["active"]]
    if len(raised) != sum(row["record"] == "alarm" for row in rows):
        problems.append(f"the table lacks some of the {len(raised)} alarms, or has more")
    texts = [row[key] for row in rows for key in ("vehicle", "code", "by", "text")]
    cells = [part.lstrip(' "') for text in texts for part in text.split(";")]
    problems += [f"a formula in the table: {it}" for it in cells if it.startswith(tuple("=+-@"))]
    if "'" + NAME not in texts or "'" + CODE.replace(";", ";'") not in texts:
        problems.append("the table has lost the mission's name or the fault's code")
    return problems


class Page(HTMLParser):
    """What Chromium has made of the file."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.attributes: set[str] = set()
        self.texts: set[str] = set()
        flags = ["--headless", "--no-sandbox", "--disable-background-networking"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        flags += [f"--user-data-dir={path.parent / 'profile'}", "--dump-dom", path.as_uri()]
        shown = subprocess.run(["chromium", *flags], capture_output=True, check=True, timeout=300)
        self.feed(shown.stdout.decode())

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data: str) -> None:
        self.texts.add(data)


def judge_page(path: Path) -> list[str]:
    page = Page(path)
    live = page.tags & {"script", "img", "iframe", "link", "a"}
    live |= {it for it in page.attributes if it.startswith("on") or it in ("src", "href")}
    lost = {NAME, CODE, "As applied", "About this report"} - page.texts
    return [f"the page has a live {it}" for it in live] + [f"the page lacks {it}" for it in lost]


def main(headland: Path, shared: Path, folder: Path) -> list[str]:
    subprocess.run([headland, "demo", "spray", "--export", folder], capture_output=True, check=True)
    spot = (folder / "mission.toml").read_text().replace('"Pond field"', json.dumps(NAME))
    spot += f"\n[[faults]]\nvehicle = 't1'\nkind = 'on-board'\ncode = '{CODE}'\nfor_s = 9\n"
    # Driving beside its route, t2 misses a strip on one side and treats one twice on the other.
    whole = re.sub(r"\ntreat = .*", "", spot)
    whole += "[[faults]]\nvehicle = 't2'\nkind = 'drift'\nright_m = 0.28\nfor_s = 400\n"
    problems = []
    for name, text in ("spot", spot), ("whole", whole):
        print(name)
        mission, out = folder / f"{name}.toml", folder / name
        mission.write_text(text)
        judged = simulate(headland, shared, mission, out)
        outs = [f"--out={out}/report.{it}" for it in ("html", "csv", "geojson")]
        subprocess.run([headland, "report", out, *outs], capture_output=True, check=True)
        found = [] if judged.status == 0 else [judged.stderr]
        found += judge_areas(mission, out, judged) + judge_table(out, judged)
        problems += [f"{name}: {problem}" for problem in found]
    return problems + judge_page(folder / "spot/report.html")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        conclude(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]), Path(scratch)))
