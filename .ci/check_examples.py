"""The Python examples work on a station with credentials and TLS: the vehicle drives a mission,
the supervisor takes the built-in one's place in the middle of it, and the listener tells of it.
All that is said meanwhile is valid under docs/asyncapi.json.

usage: check_examples.py HEADLAND
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import jsonschema
from judging import conclude
from live_station import PATIENCE_S, Failure, require, write_route
from processes import Shed

PROJECT = Path(__file__).resolve().parent.parent
MISSION = """name = "Examples"
[[vehicles]]
id = "t1"
link = "mqtt"
work_speed_kmh = 7.2
route = "t1.geojson"
"""


def mistakes(said: list[tuple[str, Any]]) -> list[str]:
    document = json.loads((PROJECT / "docs/asyncapi.json").read_text())
    validators = {}
    for name, channel in document["channels"].items():
        pattern = re.sub(r"\{\w+\}", ".+", channel["address"].partition("{site}/")[2])
        schema = {"allOf": [channel["messages"][name]["payload"]], **document}
        validators[pattern] = jsonschema.Draft7Validator(schema)
    found = set()
    for topic, payload in said:
        fitting = [it for pattern, it in validators.items() if re.fullmatch(pattern, topic)]
        found |= {f"{topic} is not described"} if not fitting else set()
        found |= {f"{topic}: {it.message}" for each in fitting for it in each.iter_errors(payload)}
    return sorted(found)


def drive(shed: Shed) -> None:
    (shed.folder / "mission.toml").write_text(MISSION)
    write_route(shed.folder / "t1.geojson", [(0, 0), (25, 0), (50, 4)])
    for line in ("init --mission mission.toml", "add service supervisor-mine"):
        command = [str(shed.headland), "credentials", *line.split()]
        subprocess.run(command, cwd=shed.folder, check=True, capture_output=True)
    login = "--credentials=headland-credentials"
    shed.start_broker("mqtts", "--listen=off", "--listen-tls=127.0.0.1:0", login)
    way_in = [f"--broker={shed.broker}", login]

    def example(name: str, user: str, *flags: str) -> "subprocess.Popen[bytes]":
        program = PROJECT / f"examples/python/{name}.py"
        own = f"{login}/clients/{user}"
        return shed.start(name, sys.executable, program, way_in[0], own, *flags)

    shed.start("watch", shed.headland, "watch", *way_in)
    listener = example("listener", "observer")
    example("vehicle", "t1", "t1")
    built_in = shed.start("speed", shed.headland, "service", "supervisor-speed", *way_in)
    rest = ["--start", "--without=supervisor-speed", "--console=127.0.0.1:0"]
    shed.start("up", shed.headland, "up", "mission.toml", *rest, *way_in)
    shed.wait("the vehicle to move", lambda: shed.has_said("vehicle/t1/", state="moving"))

    built_in.terminate()
    built_in.wait()
    example("supervisor", "supervisor-mine", "--limit-kmh=5")
    text = "t1 is over the limit of 5 km/h"
    shed.wait("the example's alarm", lambda: shed.has_said("alarm/basic/t1/speed", text=text))
    shed.wait("its way up", lambda: shed.has_said("alarm/unit/t1", code="wrong-speed"))
    require(listener.wait(PATIENCE_S) == 0, "the listener did not see the mission complete")
    printed = (shed.folder / "listener.log").read_text()
    require("'Examples' is running" in printed, f"the listener printed {printed}")
    standing = {it["id"]: it for _, it in shed.said("alarm/fleet/")}.values()
    missed = [it["text"] for it in standing if it["active"] and "supervisor" in it["text"]]
    require(not missed, f"the example was not taken for the supervisor: {missed}")


def main(shed: Shed) -> list[str]:
    try:
        with shed:
            drive(shed)
    except Failure as failure:
        return [str(failure)]
    said = shed.said()
    print(f"{len(said)} messages on {len({topic for topic, _ in said})} topics")
    is_strict = mistakes([("vehicle/t1/command", {"seq": 1, "action": "dance", "reason": ""})])
    return mistakes(said) + ([] if is_strict else ["the document lets any command pass"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        conclude(main(Shed(Path(sys.argv[1]).resolve(), Path(scratch))))
