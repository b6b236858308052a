"""ArduPilot Rover and Copter, after `AP_Mission`, `MissionItemProtocol` and each `mode_auto`."""

import math

from mock_autopilot import (
    ACCEPTED,
    FAILED,
    HOME_M,
    UNSUPPORTED,
    Autopilot,
    Message,
    Port,
    mav,
    place,
)
from mock_autopilot_body import Body, Leg

NAVIGATION = (mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND)
ACTIONS = (
    mav.MAV_CMD_DO_CHANGE_SPEED,
    mav.MAV_CMD_DO_SET_REVERSE,
    mav.MAV_CMD_DO_SPRAYER,
    mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST,
)


class ArduPilot(Autopilot):
    AUTOPILOT = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    AUTO: int
    MODES: tuple[int, ...]
    FAILSAFE: int

    def __init__(self, port: Port, body: Body, system: int = 1, loss: float = 0.0) -> None:
        super().__init__(port, body, system, loss)
        self.parameters = {"FS_GCS_ENABLE": 1, "SYSID_MYGCS": 255, "MIS_RESTART": 0}

    def boot(self) -> None:
        super().boot()
        self.next, self.is_complete, self.speed_mps, self.reverse = 1, False, 2.0, False
        self._leg: Leg | None = None
        self._reached_s: float | None = None
        # The count of an upload under way, its next item, and when that was awaited and asked for.
        self._upload: Message = None
        self._expected, self._awaited_s, self._asked_s = 0, 0.0, 0.0

    def set_mode(self, mode: int) -> int:
        if mode not in self.MODES or mode == self.AUTO and len(self.items) < 2:
            return FAILED
        if mode != self.mode:
            self.mode, self._leg, self.reverse = mode, None, False
            self.speed_mps = self.parameters.get("WP_SPEED", 10.0)
            if mode == self.AUTO and (self.is_complete or self.parameters["MIS_RESTART"]):
                self.next, self.is_complete = 1, False
            self.send_heartbeat()
        return ACCEPTED

    def command(self, command: int, params: list[float]) -> int:
        match command:
            case mav.MAV_CMD_DO_SET_MODE:
                return self.set_mode(int(params[1])) if int(params[0]) & 1 else FAILED
            case mav.MAV_CMD_DO_CHANGE_SPEED if self.mode == self.AUTO and params[1] > 0:
                self.speed_mps = params[1]
            case mav.MAV_CMD_DO_CHANGE_SPEED:
                return FAILED
            case mav.MAV_CMD_DO_SET_REVERSE if not self.body.flies:
                self.reverse = params[0] == 1
            case mav.MAV_CMD_DO_SPRAYER:
                self.is_working = params[0] == 1
            case mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
                self.trigger(params[0], params[2] == 1)
            case _:
                return UNSUPPORTED
        return ACCEPTED

    def hear(self, message: Message) -> None:
        match message.get_type():
            case "HEARTBEAT" if message.get_srcSystem() == self.parameters["SYSID_MYGCS"]:
                self.gcs_heard_s = self.clock_s
            case "MISSION_COUNT" if message.count > self.capacity:
                self.acknowledge(message, mav.MAV_MISSION_NO_SPACE)
            case "MISSION_COUNT":
                del self.items[message.count :]
                self._upload = message
                self._await(0)
            case "MISSION_ITEM_INT":
                self._store(message)
            case "MISSION_REQUEST_LIST" | "MISSION_REQUEST_INT" if self._upload:
                self.acknowledge(message, mav.MAV_MISSION_DENIED)
            case "MISSION_REQUEST_LIST":
                sender = message.get_srcSystem(), message.get_srcComponent()
                self.link.mission_count_send(*sender, len(self.items))
            case "MISSION_REQUEST_INT" if message.seq < len(self.items):
                self._read(message)
            case "MISSION_SET_CURRENT" if message.seq < len(self.items):
                self.next, self.is_complete, self._leg = max(1, message.seq), False, None
                self.link.mission_current_send(message.seq, len(self.items) - 1)

    def _await(self, seq: int) -> None:
        self._expected, self._awaited_s = seq, self.clock_s
        self._ask()

    def _ask(self) -> None:
        sender = self._upload.get_srcSystem(), self._upload.get_srcComponent()
        self.link.mission_request_send(*sender, self._expected)
        self._asked_s = self.clock_s

    def _store(self, item: Message) -> None:
        if not self._upload:
            return self.acknowledge(item, mav.MAV_MISSION_ERROR)
        if item.seq != self._expected:
            return self.acknowledge(item, mav.MAV_MISSION_INVALID_SEQUENCE)
        if item.command not in NAVIGATION + ACTIONS:
            self._upload = None
            return self.acknowledge(item, mav.MAV_MISSION_UNSUPPORTED)
        self.items[item.seq : item.seq + 1] = [item]
        if item.seq + 1 < self._upload.count:
            return self._await(item.seq + 1)
        self._upload, self.uploads = None, self.uploads + 1
        self.acknowledge(item, mav.MAV_MISSION_ACCEPTED)

    def _read(self, request: Message) -> None:
        """It keeps only the fields that it uses, and item 0 is its own home."""
        item = self.items[request.seq]
        if request.seq == 0:
            self.send_item(request, item, mav.MAV_FRAME_GLOBAL, [0, 0, 0, 0, 1, 1, 600])
        elif item.command in NAVIGATION:
            kept = [int(item.param1), 0, 0, 0, item.x, item.y, int(100 * item.z) / 100]
            self.send_item(request, item, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, kept)
        else:
            kept = [item.param1, item.param2, item.param3, 0, 0, 0, 0]
            self.send_item(request, item, mav.MAV_FRAME_GLOBAL, kept)

    def _next_waypoint(self, start: int) -> Message:
        return next((it for it in self.items[start:] if it.command in NAVIGATION), None)

    def send_current(self) -> None:
        """It names the waypoint, and never an action before it."""
        waypoint, total = self._next_waypoint(self.next), max(0, len(self.items) - 1)
        state = 5 if self.is_complete else 3 if self.mode == self.AUTO else 2
        self.link.mission_current_send(waypoint.seq if waypoint else total, total, state)

    def send_parameter(self, name: str, value: float) -> None:
        self.link.param_value_send(name.encode(), value, mav.MAV_PARAM_TYPE_INT16, 900, 65535)

    def send_photo(self, lat_e7: int, lon_e7: int) -> None:
        heights_m = HOME_M + self.body.height_m, self.body.height_m
        pose = lat_e7, lon_e7, *heights_m, 0, 0, math.degrees(self.body.heading_rad)
        self.link.camera_feedback_send(0, 0, 0, self.photo_count, *pose, 0, 0)

    def navigate(self) -> Leg | None:
        if self._upload and self.clock_s - self._awaited_s > 8:
            self.acknowledge(self._upload, mav.MAV_MISSION_OPERATION_CANCELLED)
            self._upload = None
        if self._upload and self.clock_s - self._asked_s > 1:
            self._ask()
        patience_s = self.parameters["FS_GCS_TIMEOUT"] + self.parameters.get("FS_TIMEOUT", 0)
        if self.gcs_heard_s is not None and self.clock_s - self.gcs_heard_s > patience_s:
            self.gcs_heard_s = None
            if self.is_armed and self.parameters["FS_GCS_ENABLE"] == 1:
                self.set_mode(self.FAILSAFE)
        return self._run_mission() if self.mode == self.AUTO and not self.is_complete else None

    def _run_mission(self) -> Leg | None:
        """It stays in AUTO at the end, and does not run the actions after its last waypoint."""
        waypoint = self._next_waypoint(self.next)
        if not waypoint:
            self.is_complete = True
            return None
        for action in self.items[self.next : waypoint.seq]:
            self.command(action.command, [action.param1, action.param2, action.param3])
        if waypoint.command == mav.MAV_CMD_NAV_LAND:
            self.next = waypoint.seq
            return self.land_at(place(waypoint), self.speed_mps)
        if self.next != waypoint.seq or not self._leg or self._leg.end != place(waypoint):
            start = self._leg.end if self._leg else self.body.at
            after = self._next_waypoint(waypoint.seq + 1) or waypoint
            halts = waypoint.param1 > 0 or place(after) == place(waypoint) or self.halts_at_corners
            self._leg = Leg(start, place(waypoint), waypoint.z, 0.0, halts)
        self.next, leg = waypoint.seq, self._leg
        leg.speed_mps, leg.reverse, leg.height_m = self.speed_mps, self.reverse, waypoint.z
        if self.body.has_reached(leg):
            self._reached_s = self._reached_s or self.clock_s
            if self.clock_s - self._reached_s >= waypoint.param1:
                self.link.mission_item_reached_send(waypoint.seq)
                self.next, self._reached_s = self.next + 1, None
        return leg


class Rover(ArduPilot):
    MANUAL, HOLD, AUTO = 0, 4, 10
    MODES = (MANUAL, HOLD, AUTO)
    FAILSAFE = HOLD

    def __init__(self, port: Port, body: Body, system: int = 1, loss: float = 0.0) -> None:
        super().__init__(port, body, system, loss)
        self.parameters |= {"FS_ACTION": 2, "FS_GCS_TIMEOUT": 2, "FS_TIMEOUT": 1, "WP_SPEED": 2}


class Copter(ArduPilot):
    AUTO, RTL, LAND, HOLD = 3, 6, 9, 17
    MODES = (AUTO, RTL, LAND, HOLD)
    FAILSAFE = RTL

    def __init__(self, port: Port, body: Body, system: int = 1, loss: float = 0.0) -> None:
        super().__init__(port, body, system, loss)
        self.parameters |= {"FS_GCS_TIMEOUT": 5, "FS_OPTIONS": 16}
        self._may_take_off = False

    def set_mode(self, mode: int) -> int:
        first = self._next_waypoint(self.next)
        takes_off = first and first.command == mav.MAV_CMD_NAV_TAKEOFF
        if mode == self.AUTO and self.body.height_m < 0.01 and not takes_off:
            self.link.statustext_send(mav.MAV_SEVERITY_CRITICAL, b"Auto: Missing Takeoff Cmd")
            return FAILED
        return super().set_mode(mode)

    def command(self, command: int, params: list[float]) -> int:
        if command != mav.MAV_CMD_MISSION_START:
            return super().command(command, params)
        result = self.set_mode(self.AUTO)
        self._may_take_off |= result == ACCEPTED
        return result

    def navigate(self) -> Leg | None:
        leg = super().navigate()
        if self.mode in (self.RTL, self.LAND):
            return self.come_down(self.mode == self.RTL)
        return leg if self._may_take_off else None
