"""Uses the console in Debian's Chromium, as an operator would.

usage: check_console.py HEADLAND SHARED [CASE...]
"""

import sys
import tempfile
import time
import traceback
from pathlib import Path

from console import access, alarms, kinds, missions, watching
from console.browser import chromium
from console.desk import Desk

CASES = [*watching.CASES, *alarms.CASES, *missions.CASES, *kinds.CASES, *access.CASES]


def main(headland: Path, wanted: list[str]) -> int:
    cases = [case for case in CASES if not wanted or any(it in case.__name__ for it in wanted)]
    failed = 0
    with chromium() as browser:
        for case in cases:
            began = time.monotonic()
            try:
                with tempfile.TemporaryDirectory() as folder:
                    with Desk(headland, Path(folder), browser) as desk:
                        case(desk)
                verdict = "ok"
            except Exception:
                traceback.print_exc()
                verdict, failed = "FAILED", failed + 1
            name = case.__name__.replace("_", " ")
            print(f"{verdict} ({time.monotonic() - began:.0f} s): {name}", flush=True)
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[3:]))
