#!/usr/bin/env python3
"""Checks what Headland reads from real files against facts that were computed without it.

usage: check_data.py HEADLAND DATA_DIR

DATA_DIR holds `fields/` and `missions/`, each with its files and a `facts.tsv`. Exits 1 if a file
is refused, differs from its facts, or has none.
"""

import csv
import json
import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

Facts = dict[str, str]
Reading = dict[str, Any]
Check = Callable[[Facts, Reading], Iterator[str]]

TOLERANCE = 0.005
# The facts have one decimal.
ROUNDING = 0.05
CENTROID_TOLERANCE_M = 0.5
DEGREE_M = 111_195.0
TIMEOUT_S = 120


def equal(what: str, read: object, fact: object) -> Iterator[str]:
    if read != fact:
        yield f"{what} is {read}, not {fact}"


def close(what: str, read: float, fact: str) -> Iterator[str]:
    if not abs(read - float(fact)) <= TOLERANCE * float(fact) + ROUNDING:
        yield f"{what} is {read:.1f}, not {fact}"


def near(what: str, read: dict[str, float], fact: str, limit_m: float) -> Iterator[str]:
    lat, lon = map(float, fact.split())
    east_deg = (read["lon"] - lon) * math.cos(math.radians(lat))
    off_m = DEGREE_M * math.hypot(read["lat"] - lat, east_deg)
    if not off_m <= limit_m:
        yield f"{what} is {off_m:.1f} m from {fact}"


def check_field(facts: Facts, reading: Reading) -> Iterator[str]:
    fields = reading["fields"]
    yield from equal("the number of polygons", len(fields), int(facts["polygons"]))
    yield from equal("the number of holes", sum(f["holes"] for f in fields), int(facts["holes"]))
    if facts["grids"] or int(facts["treatment_zone_polygons"] or 0):
        yield from equal("having a prescription", "treatment" in reading, True)
    if not fields or not facts["area_m2"]:
        return
    areas = [field["area_m2"] for field in fields]
    yield from close("the area", sum(areas), facts["area_m2"])
    yield from close("the first area", areas[0], facts["first_polygon_area_m2"])
    yield from close("the largest area", max(areas), facts["largest_polygon_area_m2"])
    first = fields[0]["centroid"]
    yield from near(
        "the first centroid", first, facts["first_polygon_centroid"], CENTROID_TOLERANCE_M
    )
    mean = {
        axis: sum(field["centroid"][axis] * field["area_m2"] for field in fields) / sum(areas)
        for axis in ("lat", "lon")
    }
    # A repair changes a polygon's area, and so its weight among others that may be far away.
    spread_deg = max(abs(field["centroid"][axis] - mean[axis]) for field in fields for axis in mean)
    share = TOLERANCE if int(facts["invalid_polygons"]) else 1e-6
    limit_m = CENTROID_TOLERANCE_M + share * spread_deg * DEGREE_M
    yield from near(
        "the centroid", mean, f"{facts['centroid_lat']} {facts['centroid_lon']}", limit_m
    )


def check_route(facts: Facts, reading: Reading) -> Iterator[str]:
    yield from equal("the number of waypoints", reading["waypoints"], int(facts["nav_waypoints"]))
    yield from close("the length", reading["length_m"], facts["path_length_m"])


def faults(headland: str, path: Path, kind: str, check: Check, facts: Facts) -> list[str]:
    command = [headland, "inspect", str(path), "--json"]
    try:
        run = subprocess.run(
            command, check=False, capture_output=True, encoding="utf-8", timeout=TIMEOUT_S
        )
        if run.returncode != 0:
            return [f"exit status {run.returncode}: {run.stderr.strip()}"]
        reading = json.loads(run.stdout)
        return list(equal("the kind", reading["kind"], kind)) or list(check(facts, reading))
    except (subprocess.TimeoutExpired, ValueError, KeyError, TypeError) as error:
        return [f"no usable answer: {error!r}"]


def unlisted(folder: Path, listed: set[Path]) -> list[Path]:
    """The files that no row covers, by itself, by its folder or as a part of its shapefile."""
    known = listed | {folder / "README.md", folder / "facts.tsv"}
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [
        path for path in files if known.isdisjoint([path, path.with_suffix(".shp"), *path.parents])
    ]


def check_folder(headland: str, folder: Path, kind: str, check: Check) -> bool:
    with (folder / "facts.tsv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE, restval=""))
    results = {
        folder / row["path"]: faults(headland, folder / row["path"], kind, check, row)
        for row in rows
    }
    results |= {path: ["facts.tsv has no row for it"] for path in unlisted(folder, set(results))}
    for path, found in results.items():
        for fault in found:
            print(f"{path}: {fault}")
    passed = sum(not found for found in results.values())
    print(f"{folder}: {passed} of {len(results)} agree with their facts")
    return 0 < passed == len(results)


def main() -> int:
    if len(sys.argv) != 3:
        print(__doc__, file=sys.stderr)
        return 2
    headland, data = sys.argv[1], Path(sys.argv[2])
    try:
        fields = check_folder(headland, data / "fields", "field", check_field)
        routes = check_folder(headland, data / "missions", "route", check_route)
    except OSError as error:
        print(error, file=sys.stderr)
        return 2
    return 0 if fields and routes else 1


if __name__ == "__main__":
    sys.exit(main())
