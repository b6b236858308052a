#!/usr/bin/env python3
"""Shows that the fault campaign can fail: plants bugs, one at a time, in a copy of the tree.

Exits with 0 if every bug is caught by a seed that passes without it. With CARGO_TARGET_DIR set,
only the crates that a bug touches are built again, and they are cleaned from it at the end.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FAILURE = re.compile(r"seed (\d+): (.*)")


@dataclass(frozen=True)
class Bug:
    """An exact replacement in one file of a service."""

    name: str
    service: str
    file: str
    right: str
    wrong: str

    def path(self, tree: Path) -> Path:
        return tree / "services" / self.service / "src" / self.file


BUGS = [
    Bug(
        "frees a stretch on a timer",
        "collision",
        "watch/conduct.rs",
        "let lease_s = member.lease_s(mission.limits());",
        "let lease_s = member.lease_s(mission.limits());\n"
        "passage.report(index, course.route.along_at_m(now.since_s(mission.since) - 10.0), true);",
    ),
    Bug(
        "forgets the orders on a restart",
        "collision",
        "passage.rs",
        "Ledger::restore(&movers(mission, scheduled)?, snapshot)",
        "Schedule::find(&movers(mission, scheduled)?).map(Ledger::new)"
        '.map_err(|it| format!("{it:?} {snapshot:?}"))',
    ),
    Bug(
        "a successor does not wait for leases",
        "collision",
        "watch/settle.rs",
        "seen.heard >= leases_end && seen.report.is_standing() && is_placed",
        "is_placed || seen.heard >= leases_end",
    ),
    Bug(
        "pauses too late",
        "collision",
        "watch/clear.rs",
        "pause_gap_m(&member.vehicle, mission.limits(), seen.speed_mps())",
        "0.25 * pause_gap_m(&member.vehicle, mission.limits(), seen.speed_mps())",
    ),
    Bug(
        "ignores the implement",
        "collision",
        "passage.rs",
        "Some(mover(vehicle, route,",
        "Some(mover(&headland_protocol::Vehicle { implement: None, ..vehicle.clone() }, route,",
    ),
    Bug(
        "gives leases ten times too long",
        "recovery",
        "control/mod.rs",
        "clearance.judged_ms + lease_ms",
        "clearance.judged_ms + 10 * lease_ms",
    ),
    Bug(
        "takes seq from the clock alone",
        "recovery",
        "control/mod.rs",
        "saved_seq + SEQ_RESERVE }",
        "1 }",
    ),
]


def build(tree: Path, target: Path, copy: Path) -> Path:
    """Builds the tree, and keeps the binary under a name of its own."""
    command = ["cargo", "build", "--quiet", "-p", "headland", "--target-dir", str(target)]
    subprocess.run(command, cwd=tree, check=True)
    return Path(shutil.copy2(target / "debug" / "headland", copy))


def first_failure(binary: Path, seed: int, runs: int) -> tuple[int, str] | None:
    """The first seed that fails, and what went wrong."""
    flags = ["--campaign", str(runs), "--seed", str(seed), "--jobs", "1"]
    with subprocess.Popen(
        [binary, "simulate", *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as campaign:
        assert campaign.stdout and campaign.stderr
        for line in campaign.stdout:
            if found := FAILURE.match(line):
                campaign.kill()
                return int(found[1]), found[2]
        if campaign.wait() != 0:
            sys.exit(f"the campaign did not run: {campaign.stderr.read()}")
    return None


def is_caught(bug: Bug, faulty: Path, sound: Path, runs: int) -> bool:
    """Runs the campaign, and says what came of it."""
    found = first_failure(faulty, 0, runs)
    if found is None:
        print(f"MISSED  {bug.name}, in {runs} runs", flush=True)
        return False
    seed, text = found
    if first_failure(sound, seed, 1):
        print(f"UNCLEAR {bug.name}: seed {seed} fails without the bug too", flush=True)
        return False
    print(f"caught  {bug.name}: seed {seed}: {text}", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300, help="the most runs for each bug")
    parser.add_argument("--only", default="", help="only the bugs whose name has this text")
    parser.add_argument("--check", action="store_true", help="only check that each can be planted")
    args = parser.parse_args()
    bugs = [bug for bug in BUGS if args.only in bug.name]
    if not bugs:
        sys.exit(f"no bug has {args.only!r} in its name")
    for bug in bugs:
        if bug.path(ROOT).read_text().count(bug.right) != 1:
            sys.exit(f"{bug.path(ROOT)}: to plant {bug.name!r}, this must occur once: {bug.right}")
    if args.check:
        return 0

    with tempfile.TemporaryDirectory() as name:
        folder, tree = Path(name), Path(name) / "tree"
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns("target", ".git"))
        target = Path(os.environ.get("CARGO_TARGET_DIR", folder / "target")).resolve()
        sound, caught = build(tree, target, folder / "sound"), 0
        try:
            for bug in bugs:
                source = bug.path(tree).read_text()
                bug.path(tree).write_text(source.replace(bug.right, bug.wrong))
                faulty = build(tree, target, folder / "faulty")
                bug.path(tree).write_text(source)
                caught += is_caught(bug, faulty, sound, args.runs)
        finally:
            # Cargo goes by the times of files, so it would take a planted bug for up to date.
            crates = sorted({f"--package=headland-{bug.service}" for bug in bugs})
            clean = ["cargo", "clean", "--quiet", "--target-dir", str(target), *crates]
            subprocess.run(clean, cwd=tree, check=True)
    print(f"{caught} of {len(bugs)} planted bugs were caught")
    return 0 if caught == len(bugs) else 1


if __name__ == "__main__":
    sys.exit(main())
