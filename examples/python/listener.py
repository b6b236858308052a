"""Prints the mission's phase and what the operator is told, until the mission is over."""

import sys

from bus import Bus, arguments


def main() -> int:
    bus = Bus(arguments(__doc__).parse_args(), ["mission/status", "notification"])
    phase = None
    while phase not in ("completed", "aborted"):
        for topic, payload in bus.receive(wait_s=1.0):
            if topic == ["notification"]:
                state = payload["severity"] if payload["active"] else "cleared"
                print(f"{state}: {payload['code']}: {payload['text']!r}", flush=True)
            elif payload["phase"] != phase:
                phase = payload["phase"]
                print(f"{payload['name']!r} is {phase}", flush=True)
    return 0 if phase == "completed" else 1


if __name__ == "__main__":
    sys.exit(main())
