"""Runs a simulation, and has the independent referee judge it."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Judged:
    status: int
    stderr: str
    summary: dict[str, Any]
    verdict: dict[str, Any]
    alarms: list[dict[str, Any]]

    def problems(self) -> list[str]:
        """What is wrong with a run that should have been clean and complete."""
        if self.status != 0:
            return [f"exit status {self.status}: {self.stderr.strip()}"]
        faults = [a["text"] for a in self.alarms if a["active"] and a["severity"] != "info"]
        return [*self.verdict["fouls"], *faults[:5]]


def simulate(headland: Path, shared: Path, mission: Path, out: Path) -> Judged:
    ran = subprocess.run(
        [headland, "simulate", mission, "--out", out], capture_output=True, text=True, check=False
    )
    if ran.returncode not in (0, 1):
        return Judged(ran.returncode, ran.stderr, {}, {}, [])
    referee = [sys.executable, str(shared / "tools/referee.py"), str(mission), str(out)]
    judged = subprocess.run(referee, stdout=subprocess.PIPE, text=True, check=False)
    return Judged(
        ran.returncode,
        ran.stderr,
        json.loads((out / "summary.json").read_text()),
        json.loads(judged.stdout),
        [json.loads(line) for line in (out / "alarms.jsonl").read_text().splitlines()],
    )


def conclude(problems: list[str]) -> None:
    for problem in problems:
        print(f"FAILED {problem}")
    sys.exit(1 if problems else 0)
