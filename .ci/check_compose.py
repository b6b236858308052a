"""The compose stack runs the demo with no set-up, under Compose 2. Under Compose 1, a mission with
vehicles outside the stack completes, though each container is killed in turn and one is cut off.

usage: check_compose.py HEADLAND SHARED COMPOSE_1 COMPOSE_2
"""

import importlib
import os
import ssl
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import paho.mqtt.client as mqtt
from images import docker, image
from judging import conclude
from live_station import PATIENCE_S, Failure, holds_in_time, require, write_route
from stack import Stack

VEHICLE = """
[[vehicles]]
id = "{id}"
kind = "tractor"
link = "mqtt"
length_m = 3.4
width_m = 1.7
turn_radius_m = 3.0
brake_mps2 = 1.0
work_speed_kmh = 7.2
route = "{id}.geojson"
"""

# Three reach each other's lines together, again and again. The fourth is stopped by the operator.
ROUTES = {
    "t1": [(20.0 * leg, 10.0 * (-1) ** leg) for leg in range(9)],
    "t2": [(20.0 * leg, -10.0 * (-1) ** leg) for leg in range(8)],
    "t3": [(-4.0, 0.0), (120.0, 0.0)],
    "held": [(0.0, 40.0), (20.0, 40.0)],
}
FREE = ["t1", "t2", "t3"]

# The loss of these bears on who may drive, so it must come while vehicles do.
VITAL = ["collision", "recovery", "broker", "mission"]


class Field:
    """The outside fleet on a thread of its own, and an operator who hears all."""

    def __init__(self, shared: Path, mission: Path, stack: Stack, folder: Path) -> None:
        sys.path.insert(0, str(shared / "tools"))
        tools = importlib.import_module("outside_fleet")
        self.fleet = self._join(tools, tools.read_mission(mission), stack, "field", folder)
        self.desk = self._join(tools, {"vehicles": []}, stack, "operator", folder)
        self.is_over = False
        self.thread = threading.Thread(target=self.fleet.run, args=(3600, lambda: self.is_over))
        self.thread.start()

    @staticmethod
    def _join(tools: Any, mission: Any, stack: Stack, user: str, folder: Path) -> Any:
        login, client = stack.login(user, folder), mqtt.Client(tools.CallbackAPIVersion.VERSION2)
        client.username_pw_set(user, (login / "password").read_text().strip())
        client.tls_set(str(login / "ca.crt"))
        with patch.object(tools.mqtt, "Client", return_value=client):
            return tools.Fleet(mission, stack.broker_port)

    def close(self) -> None:
        self.is_over = True
        self.thread.join()
        self.fleet.close()
        self.desk.close()

    def said(self, topic: str, since: float = 0.0) -> list[Any]:
        return [it for at, where, it in self.desk.heard[:] if where == topic and at > since]

    def lives(self, service: str, since: float) -> bool:
        """Whether it has been seen to go, and then to beat."""
        name, _, part = service.partition("-")
        ups = [it["up"] for it in self.said(f"service/{name}/{part or 'main'}/health", since)]
        return False in ups and ups[-1]

    def is_moving(self) -> bool:
        return any(self.fleet.vehicles[name].speed_mps > 1 for name in FREE)

    def is_at_rest(self) -> bool:
        return all(vehicle.speed_mps == 0 for vehicle in self.fleet.vehicles.values())

    def carries_on(self, since: float) -> bool:
        """Whether the operator's stop is shown again, and the others have been told to go."""
        heard = self.fleet.heard[:]
        goes = (it.get("action") == "go" for at, _, it in heard if at > since)
        units = self.said("vehicle/held/unit", since)
        is_shown = any(hold["reason"] == "operator" for it in units for hold in it["holds"])
        return is_shown and (any(goes) or all(self.fleet.vehicles[it].finished() for it in FREE))


def wait(what: str, condition: Callable[[], object], every_s: float = 0.1) -> None:
    has_held = holds_in_time(condition, every_s=every_s, patience_s=2 * PATIENCE_S)
    require(has_held, f"waited in vain for {what}")


def kill(stack: Stack, field: Field, service: str) -> None:
    if service in VITAL:
        wait(f"a vehicle that moves, before {service} is killed", field.is_moving)
    was_moving, began = field.is_moving(), time.monotonic()
    stack.kill(service)
    if service == "broker":
        wait("the broker's return", lambda: field.said("mission/plan", began))
    else:
        wait(f"the return of {service}", lambda: field.lives(service, began))
    back = time.monotonic()
    wait(f"the mission to carry on after {service}", lambda: field.carries_on(back))
    traffic = "moving" if was_moving else "at rest"
    print(f"{service}, vehicles {traffic}: carried on after {time.monotonic() - began:.1f} s")


def cut_off(stack: Stack, field: Field, service: str) -> None:
    """No last will tells of this."""
    container, network = stack.containers()[service]["Id"], f"{stack.name}_default"
    wait("a vehicle that moves, before the cut", field.is_moving)
    docker("network", "disconnect", network, container)
    wait(f"all to stand without {service}", field.is_at_rest)
    is_told = lambda: any(service in it["text"] for it in field.said("notification"))  # noqa: E731
    wait("the operator to be told", is_told)
    require(field.is_at_rest(), f"vehicles drove on without {service}")
    docker("network", "connect", network, container)
    wait("the mission to carry on after the cut", field.is_moving)


def hand_over(stack: Stack, field: Field) -> None:
    """As in an upgrade: a second recovery is started, and the first is stopped."""
    first = stack.containers()["recovery"]["Id"]
    stack.compose("up", "-d", "--no-deps", "--no-recreate", "--scale=recovery=2", "recovery")
    second = "service/recovery/main.2/health"
    wait("a standby", lambda: len(field.said(second)) > 2)
    require(field.said(second)[-1]["replica"]["duty"] == "standby", "the second does not stand by")
    docker("stop", first)
    stopped = time.monotonic()
    wait("the standby to take over", lambda: field.carries_on(stopped))


def trouble(stack: Stack, field: Field) -> None:
    wait("the vehicles' reports", lambda: field.said("vehicle/held/unit"))
    wait(
        "every service",
        lambda: (
            len({it for _, it, _ in field.desk.heard[:] if it.endswith("/health")})
            == len(stack.containers()) - 1
        ),
        1.0,
    )
    require(field.is_at_rest(), "a mission with real vehicles started by itself")
    field.desk.request("stop", vehicle="held")
    field.desk.request("start")
    wait("the start", lambda: field.carries_on(0.0))
    cut_off(stack, field, "collision")
    for service in [*VITAL, *sorted(stack.containers().keys() - {*VITAL})]:
        kill(stack, field, service)
    hand_over(stack, field)
    orders = {
        it["action"] for _, topic, it in field.fleet.heard[:] if topic == "vehicle/held/command"
    }
    require("go" not in orders and field.fleet.vehicles["held"].along_m == 0, "a hold was lost")

    field.desk.request("resume")
    wait("the end", lambda: field.said("mission/status")[-1]["phase"] == "completed")
    require(field.fleet.finished(), "the mission completed, but not every vehicle has finished")
    require(len({it["mission"] for it in field.said("mission/status")}) == 1, "it began anew")


def under_fire(stack: Stack, shared: Path, mission: Path) -> None:
    stack.compose("up", "-d")
    stack.compose("run", "--rm", "-T", "credentials", "add", "gateway", "field", "--all")
    with tempfile.TemporaryDirectory() as logins:
        field = Field(shared, mission, stack, Path(logins))
        try:
            trouble(stack, field)
        finally:
            field.close()
    gap_m = field.fleet.clearance_m()
    waits = [it for name in FREE for it in field.said(f"vehicle/{name}/unit")]
    met = any(hold["reason"] == "traffic" for it in waits for hold in it["holds"])
    print(f"the mission completed; the least gap was {gap_m:.2f} m")
    require(met, "the vehicles never had to wait for each other, so this shows nothing")
    require(gap_m > 0, "vehicles touched")


def demo(stack: Stack) -> None:
    stack.compose("up", "-d")
    wait("every health check to pass", stack.is_healthy, 2.0)
    containers = stack.containers()
    require(all(it["Config"]["User"].startswith("10001") for it in containers.values()), "root")
    restarted = [name for name, it in containers.items() if it["RestartCount"]]
    require(not restarted, f"{restarted} did not start cleanly")
    answer = stack.compose("exec", "-T", "broker", "headland", "send", "resume")
    require("moving" in answer or "resuming" in answer, f"the demo does not run: {answer}")
    with tempfile.TemporaryDirectory() as folder:
        trust = ssl.create_default_context(cafile=stack.login("operator", Path(folder)) / "ca.crt")
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust)
    )
    with opener.open(f"https://127.0.0.1:{stack.console_port}/") as page:
        require(b"Headland" in page.read(), "the console serves no page")
    print(f"the demo runs in {len(containers)} healthy containers")


def main(headland: Path, shared: Path, first: str, second: str, folder: Path) -> None:
    folder.chmod(0o755)
    mission = folder / "crossings.toml"
    mission.write_text('name = "Crossings"\n' + "".join(VEHICLE.format(id=it) for it in ROUTES))
    for vehicle, points in ROUTES.items():
        write_route(folder / f"{vehicle}.geojson", points)
    name = f"headland-check-{os.getpid()}"
    try:
        with image(headland, name):
            with Stack(second.split(), name, IMAGE=name) as stack:
                demo(stack)
            with Stack(first.split(), name, IMAGE=name, MISSION=str(mission)) as stack:
                under_fire(stack, shared, mission)
    except Failure as failure:
        conclude([str(failure)])


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        binary, tools = (Path(it).resolve() for it in sys.argv[1:3])
        main(binary, tools, sys.argv[3], sys.argv[4], Path(scratch))
