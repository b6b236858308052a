"""What the mock autopilots share: `pymavlink` behind a lossy radio, streams and a thread."""

import math
import random
import select
import threading
import time
from abc import ABC, abstractmethod
from typing import Any, Protocol, Self

from live_station import PLANE
from mock_autopilot_body import Body, Leg, Point
from pymavlink.dialects.v20 import ardupilotmega  # type: ignore[import-untyped]

# pymavlink declares no types.
mav: Any = ardupilotmega
Message = Any

STEP_S = 0.02
HOME_M = 600.0
WIND_MPS = 2.5

# Of MAV_RESULT.
ACCEPTED, REJECTED, UNSUPPORTED, FAILED = 0, 1, 3, 4


class Port(Protocol):
    """Unbuffered. What is written while nobody listens is lost."""

    def fileno(self) -> int: ...
    def read(self) -> bytes: ...
    def write(self, data: bytes) -> None: ...


def place(item: Message) -> Point:
    east, north = PLANE(item.y / 1e7, item.x / 1e7)
    return east, north


class Autopilot(ABC):
    """Its person has armed it and left it holding. A subclass is one firmware."""

    AUTOPILOT: int
    HOLD: int

    def __init__(self, port: Port, body: Body, system: int = 1, loss: float = 0.0) -> None:
        self.port, self.body, self.loss, self.home = port, body, loss, body.at
        self.parameters: dict[str, float] = {}
        self.items: list[Message] = []
        self.capacity, self.uploads = 700, 0
        self.is_working, self.halts_at_corners = False, False
        # The truth at each step: when, east, north, heading and speed.
        self.track: list[tuple[float, float, float, float, float]] = []
        self.worked_m = 0.0
        # Where it has photographed, and how long a battery lasts it.
        self.photos: list[Point] = []
        self.battery_pct, self.endurance_s = 83.0, math.inf
        self.packets = {"kept": 0, "lost": 0}
        # What a ground station must never do to it.
        self.offences: list[str] = []
        self.lock = threading.Lock()
        self._random = random.Random(system)
        self.link = mav.MAVLink(self, srcSystem=system, srcComponent=1)
        self.link.robust_parsing = True
        self.boot()
        self.clock_s, self.is_armed = 900.0, True

    def boot(self) -> None:
        self.clock_s, self.mode, self.is_armed, self.is_working = 0.0, self.HOLD, False, False
        self.photo_every_m, self.photo_count = 0.0, 0
        self.gcs_heard_s: float | None = None
        self.intervals_s = {mav.MAVLINK_MSG_ID_HEARTBEAT: 1.0}
        self._due_s: dict[int, float] = {}

    def __enter__(self) -> Self:
        self._is_on = True
        self._thread = threading.Thread(target=self._live, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_on = False
        self._thread.join()

    @abstractmethod
    def hear(self, message: Message) -> None: ...

    @abstractmethod
    def command(self, command: int, params: list[float]) -> int:
        """Gives a MAV_RESULT."""

    @abstractmethod
    def navigate(self) -> Leg | None: ...

    @abstractmethod
    def send_current(self) -> None: ...

    @abstractmethod
    def send_parameter(self, name: str, value: float) -> None: ...

    @abstractmethod
    def send_photo(self, lat_e7: int, lon_e7: int) -> None: ...

    def trigger(self, every_m: float, shoots_now: bool) -> None:
        self.photo_every_m = every_m
        if shoots_now:
            self._shoot()

    def _shoot(self) -> None:
        self.photos.append(self.body.at)
        self.photo_count += 1
        lon, lat = (round(it * 1e7) for it in PLANE(*self.body.at, inverse=True))
        self.send_photo(lat, lon)

    def write(self, frame: bytes) -> None:
        if self._survives():
            self.port.write(frame)

    def _survives(self) -> bool:
        is_lost = self._random.random() < self.loss
        self.packets["lost" if is_lost else "kept"] += 1
        return not is_lost

    def _live(self) -> None:
        stepped = time.monotonic()
        while self._is_on:
            is_readable = select.select([self.port], [], [], STEP_S)[0]
            with self.lock:
                data = self.port.read() if is_readable else b""
                for message in self.link.parse_buffer(data) or []:
                    self._receive(message)
                while stepped + STEP_S <= time.monotonic():
                    stepped += STEP_S
                    self._step(stepped)
                self._stream()

    def _receive(self, message: Message) -> None:
        kind = message.get_type()
        if kind == "BAD_DATA":
            self.offences.append(f"sent it a bad frame: {message}")
        elif getattr(message, "target_system", 0) not in (0, self.link.srcSystem):
            pass
        elif not self._survives():
            pass
        elif kind == "COMMAND_LONG":
            params = [getattr(message, f"param{number}") for number in range(1, 8)]
            self.link.command_ack_send(message.command, self._command(message.command, params))
        elif kind == "PARAM_REQUEST_READ" and message.param_id in self.parameters:
            self.send_parameter(message.param_id, self.parameters[message.param_id])
        else:
            self.hear(message)

    def _command(self, command: int, params: list[float]) -> int:
        sets_armed = command == mav.MAV_CMD_DO_SET_MODE and int(params[0]) & 128
        if sets_armed or command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
            self.offences.append("armed or disarmed it")
        if command != mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            return self.command(command, params)
        self.intervals_s[int(params[0])] = params[1] / 1e6
        return ACCEPTED

    def _step(self, when_s: float) -> None:
        self.clock_s += STEP_S
        leg, body = self.navigate(), self.body
        body.move(leg if self.is_armed else None, STEP_S)
        self.worked_m += self.is_working * abs(body.speed_mps) * STEP_S
        self.battery_pct -= 100 * STEP_S / self.endurance_s * (body.height_m > 0.01)
        if self.photo_every_m and all(
            math.dist(body.at, it) >= self.photo_every_m for it in self.photos[-1:]
        ):
            self._shoot()
        self.track.append((when_s, body.x, body.y, body.heading_rad, body.speed_mps))

    def come_down(self, goes_home: bool) -> Leg:
        """It disarms on the ground."""
        body = self.body
        if goes_home and math.dist(body.at, self.home) > 0.15:
            return Leg(body.at, self.home, body.height_m, 5.0)
        self.is_armed &= body.height_m > 0.01
        return Leg(body.at, body.at, 0.0, 0.0)

    def land_at(self, at: Point, speed_mps: float) -> Leg:
        """It flies there at the height that it has."""
        is_over = math.dist(self.body.at, at) <= 0.15
        return (
            self.come_down(False)
            if is_over
            else Leg(self.body.at, at, self.body.height_m, speed_mps)
        )

    def _stream(self) -> None:
        senders = {0: self.send_heartbeat, 1: self._send_status, 24: self._send_gnss}
        senders |= {33: self._send_position, 42: self.send_current, 245: self._send_landed}
        senders |= {168: self._send_wind, 231: self._send_wind_cov}
        for message, interval_s in self.intervals_s.items():
            if self.clock_s >= self._due_s.get(message, 0.0):
                self._due_s[message] = self.clock_s + interval_s - STEP_S / 2
                senders[message]()

    def send_heartbeat(self) -> None:
        kind = mav.MAV_TYPE_QUADROTOR if self.body.flies else mav.MAV_TYPE_GROUND_ROVER
        is_active = self.body.height_m > 0.01 if self.body.flies else self.is_armed
        state = mav.MAV_STATE_ACTIVE if is_active else mav.MAV_STATE_STANDBY
        self.link.heartbeat_send(kind, self.AUTOPILOT, 1 + 128 * self.is_armed, self.mode, state)

    def _send_status(self) -> None:
        left_pct = max(0, round(self.battery_pct))
        self.link.sys_status_send(0x2F, 0x2F, 0x2F, 100, 24_000, 500, left_pct, 0, 0, 0, 0, 0, 0)

    def _send_landed(self) -> None:
        is_up = self.body.height_m > 0.01
        state = mav.MAV_LANDED_STATE_IN_AIR if is_up else mav.MAV_LANDED_STATE_ON_GROUND
        self.link.extended_sys_state_send(0, state)

    def _send_wind(self) -> None:
        self.link.wind_send(270, WIND_MPS, 0)

    def _send_wind_cov(self) -> None:
        self.link.wind_cov_send(0, 0.6 * WIND_MPS, -0.8 * WIND_MPS, 0, 0, 0, 0, 0, 0)

    def _send_gnss(self) -> None:
        fix = mav.GPS_FIX_TYPE_RTK_FIXED
        self.link.gps_raw_int_send(0, fix, 0, 0, 0, 70, 100, 0, 0, 24, h_acc=14)

    def _send_position(self) -> None:
        body = self.body
        lon, lat = (round(it * 1e7) for it in PLANE(body.x, body.y, inverse=True))
        heights_mm = (round(1e3 * it) for it in (HOME_M + body.height_m, body.height_m))
        north, east = (body.speed_mps * it(body.heading_rad) for it in (math.cos, math.sin))
        speeds = (round(100 * it) for it in (north, east, -body.climb_mps))
        heading = round(100 * math.degrees(body.heading_rad)) % 36_000
        time_ms = round(1e3 * self.clock_s)
        self.link.global_position_int_send(time_ms, lat, lon, *heights_mm, *speeds, heading)

    def send_item(self, to: Message, item: Message, frame: int, params: list[float]) -> None:
        sender = to.get_srcSystem(), to.get_srcComponent()
        self.link.mission_item_int_send(*sender, to.seq, frame, item.command, 0, 1, *params)

    def acknowledge(self, to: Message, result: int) -> None:
        self.link.mission_ack_send(to.get_srcSystem(), to.get_srcComponent(), result)
