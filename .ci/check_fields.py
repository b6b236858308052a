"""Plans and simulates the Fields2Benchmark fields, and has the referee judge each run.

With --smallest N it takes the N smallest of a hectare or more, with 1, 2 and 3 tractors in turn.
Otherwise it takes all of them with three tractors, and those over 5 ha with six as well.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from judging import Judged, conclude, simulate

TRACTOR = """
[[vehicles]]
id = "t{number}"
kind = "tractor"
link = "sim"
length_m = 3.4
width_m = 1.7
turn_radius_m = 3.0
brake_mps2 = 1.0
work_speed_kmh = 7.2
turn_speed_kmh = 3.6
implement = {{ kind = "sprayer-boom", width_m = 6.0, length_m = 0.5, sections = 12 }}
"""


def hectares(headland: Path, field: Path) -> float:
    facts = subprocess.run([headland, "inspect", field, "--json"], capture_output=True, check=True)
    return float(json.loads(facts.stdout)["fields"][0]["area_m2"]) / 1e4


def run(headland: Path, shared: Path, field: Path, tractors: int) -> Judged:
    with tempfile.TemporaryDirectory() as folder:
        mission = Path(folder, "mission.toml")
        fleet = "".join(TRACTOR.format(number=number + 1) for number in range(tractors))
        mission.write_text(f"[field]\nboundary = {json.dumps(str(field))}\n{fleet}")
        judged = simulate(headland, shared, mission, Path(folder, "out"))
    print(f"{field.stem}, {tractors} tractors: {judged.verdict}", flush=True)
    return judged


def missed_targets(runs: list[Judged]) -> list[str]:
    def column(key: str) -> list[float]:
        return [float(run.verdict[key]) for run in runs if run.verdict]

    treated = column("treated_pct")
    figures = [
        ("median treated", statistics.median(treated), 97, 100),
        ("fields at least 93 % treated", 100 * sum(t >= 93 for t in treated) / len(runs), 90, 100),
        ("median treated twice", statistics.median(column("treated_twice_pct")), 0, 3),
        ("median waiting", statistics.median(column("waiting_pct")), 0, 5),
    ]
    print(f"{len(runs)} runs: " + "; ".join(f"{name} {it:.2f} %" for name, it, _, _ in figures))
    return [f"{name} is {it:.2f} %" for name, it, low, high in figures if not low <= it <= high]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("headland", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--smallest", type=int, metavar="N")
    given = parser.parse_args()
    headland, shared = given.headland.resolve(), given.shared.resolve()
    files = (shared / "data/fields/fields2benchmark").glob("*.wkt")
    fields = sorted((ha, it) for it in files if (ha := hectares(headland, it)) >= 1)
    if given.smallest:
        cases = [(it, 1 + index % 3) for index, (_, it) in enumerate(fields[: given.smallest])]
    else:
        cases = [(it, 3) for _, it in fields] + [(it, 6) for ha, it in fields if ha > 5]
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda case: run(headland, shared, *case), cases))
    problems = [
        f"{field.stem}, {tractors} tractors: {problem}"
        for (field, tractors), judged in zip(cases, runs, strict=True)
        for problem in judged.problems()
    ]
    conclude(problems + missed_targets(runs[: given.smallest or len(fields)]))


if __name__ == "__main__":
    main()
