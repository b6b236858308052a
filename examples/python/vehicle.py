"""A vehicle that obeys `authority`. It glides along its route; put your own machine in `drive`."""

import bisect
import math
import time

from bus import Bus, Payload, arguments, say

PERIOD_S = 0.25
BRAKE_MPS2 = 1.0  # as in the mission file


def clock_ms() -> int:
    return int(time.monotonic() * 1000)


class Vehicle:
    def __init__(self) -> None:
        self.route: Payload | None = None
        self.command: Payload = {"action": "pause"}
        self.seq = 0
        self.along_m = 0.0
        self.speed_mps = 0.0

    def take_route(self, route: Payload) -> None:
        """The same route may come again; a new one begins where the vehicle stands."""
        if self.route is None or route["id"] != self.route["id"]:
            self.route, self.along_m = route, 0.0
            say(f"took a route of {route['points'][-1]['along_m']:.0f} m")

    def take_command(self, command: Payload) -> None:
        """Every `pause` and `stop` counts, but only a `go` that is newer than all before it."""
        if command["action"] != "go" or command["seq"] > self.seq:
            self.command = command
        self.seq = max(self.seq, command["seq"])

    def may_go(self, route: Payload) -> bool:
        command = self.command
        if command["action"] != "go" or command["route"] != route["id"]:
            return False
        return bool(0 < command["valid_until_ms"] - clock_ms() <= 60_000)

    def leg(self, route: Payload) -> tuple[Payload, Payload]:
        points = route["points"]
        end = bisect.bisect(points, self.along_m, 1, len(points) - 1, key=lambda p: p["along_m"])
        return points[end - 1], points[end]

    def drive(self, route: Payload, step_s: float) -> None:
        """Never faster than lets it stop by `until_m`."""
        wanted_mps, until_m = 0.0, route["points"][-1]["along_m"]
        if self.may_go(route):
            until_m = max(min(until_m, self.command["until_m"]), self.along_m)
            wanted_mps = min(
                self.leg(route)[0]["speed_mps"],
                self.command.get("max_speed_mps", math.inf),
                math.sqrt(BRAKE_MPS2 * (until_m - self.along_m)),
            )
        most_mps = BRAKE_MPS2 * step_s
        self.speed_mps += max(-most_mps, min(most_mps, wanted_mps - self.speed_mps))
        self.along_m = min(self.along_m + self.speed_mps * step_s, until_m)

    def state(self, route: Payload) -> str:
        if self.speed_mps > 0:
            return "moving"
        if self.along_m >= route["points"][-1]["along_m"]:
            return "finished"
        if self.command["action"] == "stop":
            return "stopped"
        return "paused" if self.along_m > 0 else "ready"

    def telemetry(self, route: Payload) -> Payload:
        start, end = self.leg(route)
        share = (self.along_m - start["along_m"]) / (end["along_m"] - start["along_m"] or 1.0)
        north, east = end["lat"] - start["lat"], end["lon"] - start["lon"]
        course_deg = math.degrees(math.atan2(east * math.cos(math.radians(start["lat"])), north))
        report = {
            "time_ms": clock_ms(),
            "lat": start["lat"] + share * north,
            "lon": start["lon"] + share * east,
            "heading_deg": (course_deg + (180 if start.get("reverse") else 0)) % 360,
            "speed_mps": self.speed_mps,
            "state": self.state(route),
            "route": route["id"],
            "along_m": self.along_m,
            "seq": self.seq,
            "fix": "rtk-fixed",
        }
        if sections := start.get("sections"):
            report["sections"] = sections if self.may_go(route) else [0] * len(sections)
        return report


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("id", help="as in the mission file")
    flags = parser.parse_args()
    bus = Bus(flags, [f"vehicle/{flags.id}/route", f"vehicle/{flags.id}/command"])
    say(f"silent until a mission has a route for {flags.id}")
    vehicle, last_s = Vehicle(), time.monotonic()
    while True:
        for topic, payload in bus.receive(wait_s=last_s + PERIOD_S - time.monotonic()):
            (vehicle.take_route if topic[-1] == "route" else vehicle.take_command)(payload)
        if (step_s := time.monotonic() - last_s) >= PERIOD_S:
            last_s += step_s
            if route := vehicle.route:
                vehicle.drive(route, step_s)
                bus.publish(f"vehicle/{flags.id}/telemetry", vehicle.telemetry(route))


if __name__ == "__main__":
    main()
