"""Bodies for the mock autopilots: they take time to speed up, to brake and to turn."""

import math
from dataclasses import dataclass

BRAKE_MPS2 = 1.5
CLIMB_MPS = 2.5
LOOK_AHEAD_M = 1.0
TURN_RADIUS_M = 1.5

# East and north.
Point = tuple[float, float]


@dataclass
class Leg:
    start: Point
    end: Point
    height_m: float
    speed_mps: float
    # Whether it must come to rest at the end.
    halts: bool = True
    reverse: bool = False


@dataclass
class Body:
    x: float = 0.0
    y: float = 0.0
    # Clockwise from north.
    heading_rad: float = math.pi / 2
    flies: bool = False
    height_m: float = 0.0
    # Along its nose.
    speed_mps: float = 0.0
    climb_mps: float = 0.0
    driven_m: float = 0.0
    brake_mps2: float = BRAKE_MPS2

    @property
    def at(self) -> Point:
        return self.x, self.y

    def left_m(self, leg: Leg) -> float:
        """To the line across the leg's end."""
        east, north = leg.end[0] - leg.start[0], leg.end[1] - leg.start[1]
        ahead = (leg.end[0] - self.x) * east + (leg.end[1] - self.y) * north
        length_m = math.hypot(east, north)
        return ahead / length_m if length_m > 0.1 else 0.0

    def has_reached(self, leg: Leg) -> bool:
        is_level = not self.flies or abs(self.height_m - leg.height_m) < 0.05
        return is_level and self.left_m(leg) < (0.05 if leg.halts else 0.3)

    def move(self, leg: Leg | None, seconds: float) -> None:
        """Without a leg, it brakes."""
        wanted_mps, self.climb_mps = 0.0, 0.0
        if leg and (left_m := self.left_m(leg)) > 0.02:
            braked_mps = math.sqrt(self.brake_mps2 * left_m) if leg.halts else math.inf
            wanted_mps = min(leg.speed_mps, braked_mps)
            wanted_mps *= -1 if leg.reverse else 1
            self._steer(leg, left_m, seconds)
        if leg and self.flies:
            self.climb_mps = clamp((leg.height_m - self.height_m) / seconds, CLIMB_MPS)
        self.speed_mps += clamp(wanted_mps - self.speed_mps, self.brake_mps2 * seconds)
        self.x += self.speed_mps * seconds * math.sin(self.heading_rad)
        self.y += self.speed_mps * seconds * math.cos(self.heading_rad)
        self.height_m += self.climb_mps * seconds
        self.driven_m += abs(self.speed_mps) * seconds

    def _steer(self, leg: Leg, left_m: float, seconds: float) -> None:
        """Towards a point ahead on the leg's line."""
        share = 1 - (left_m - LOOK_AHEAD_M) / math.dist(leg.start, leg.end)
        east, north = (a + share * (b - a) for a, b in zip(leg.start, leg.end, strict=True))
        bearing_rad = math.atan2(east - self.x, north - self.y) + math.pi * leg.reverse
        turn_rad = math.remainder(bearing_rad - self.heading_rad, math.tau)
        most_rad = math.pi if self.flies else abs(self.speed_mps) * seconds / TURN_RADIUS_M
        self.heading_rad += clamp(turn_rad, most_rad)


def clamp(value: float, most: float) -> float:
    return max(-most, min(most, value))
