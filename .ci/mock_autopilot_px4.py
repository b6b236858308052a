"""PX4, after `mavlink_mission`, the navigator's `mission_base` and the commander."""

import struct

from mock_autopilot import ACCEPTED, REJECTED, UNSUPPORTED, Autopilot, Message, Port, mav, place
from mock_autopilot_body import Body, Leg

NAVIGATION = (mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND)
ACTIONS = (
    mav.MAV_CMD_DO_CHANGE_SPEED,
    mav.MAV_CMD_DO_SET_ACTUATOR,
    mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST,
)
CRUISE_MPS = 5.0


class Px4(Autopilot):
    AUTOPILOT = mav.MAV_AUTOPILOT_PX4
    HOLD, MISSION, RETURN, LAND = (4 << 16 | sub << 24 for sub in (3, 4, 5, 6))

    def __init__(self, port: Port, body: Body, system: int = 1, loss: float = 0.0) -> None:
        super().__init__(port, body, system, loss)
        self.parameters = {"NAV_DLL_ACT": 1, "COM_DL_LOSS_T": 5, "COM_DLL_EXCEPT": 0}

    def boot(self) -> None:
        super().boot()
        self.intervals_s |= {1: 1.0, 24: 1.0, 33: 0.2, 42: 1.0}
        self.next, self.is_finished, self.speed_mps = 0, False, CRUISE_MPS
        self._leg: Leg | None = None
        # Its mission manager is "idle", "getting" or "sending", and takes one transfer at a time.
        self._state, self._seq, self._heard_s, self._asked_s = "idle", 0, 0.0, 0.0
        self._upload: Message = None
        self._incoming: list[Message] = []

    def _enter(self, mode: int) -> None:
        if mode != self.mode:
            self.mode, self._leg, self.speed_mps = mode, None, CRUISE_MPS

    def command(self, command: int, params: list[float]) -> int:
        match command:
            case mav.MAV_CMD_DO_SET_MODE:
                mode = int(params[1]) << 16 | int(params[2]) << 24
                may_run = mode == self.MISSION and self.items
                if not (may_run or mode in (self.HOLD, self.RETURN, self.LAND)):
                    return REJECTED
                self._enter(mode)
            case mav.MAV_CMD_MISSION_START:
                self.offences.append("sent MISSION_START, which arms it")
            case mav.MAV_CMD_DO_CHANGE_SPEED:
                self.speed_mps = params[1]
            case mav.MAV_CMD_DO_SET_ACTUATOR:
                self.is_working = params[0] > 0
            case mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
                self.trigger(params[0], params[0] > 0 or params[2] > 0)
            case _:
                return UNSUPPORTED
        return ACCEPTED

    def hear(self, message: Message) -> None:
        match message.get_type(), self._state:
            case "HEARTBEAT", _ if message.type == mav.MAV_TYPE_GCS:
                self.gcs_heard_s = self.clock_s
                return
            case "MISSION_COUNT", "idle" if message.count > self.capacity:
                self.acknowledge(message, mav.MAV_MISSION_NO_SPACE)
            case "MISSION_COUNT", state if state == "idle" or (state, self._seq) == ("getting", 0):
                self._state, self._seq, self._upload, self._incoming = "getting", 0, message, []
                self._ask()
            case "MISSION_ITEM_INT", "getting":
                self._store(message)
            case "MISSION_ITEM_INT", "idle" if message.seq + 1 == self._seq:
                self.acknowledge(message, mav.MAV_MISSION_ACCEPTED)
            case "MISSION_COUNT" | "MISSION_ITEM_INT", _:
                self._refuse(message, b"IGN MISSION_ITEM: Busy\t")
            case "MISSION_REQUEST_LIST", "idle" | "sending":
                self._state, self._seq = "sending", 0
                sender = message.get_srcSystem(), message.get_srcComponent()
                self.link.mission_count_send(*sender, len(self.items))
            case "MISSION_REQUEST_INT", "sending":
                self._read(message)
            case "MISSION_ACK", "sending":
                self._state = "idle"
            case "MISSION_ACK", "getting" if message.type == mav.MAV_MISSION_OPERATION_CANCELLED:
                self._state = "idle"
            case "MISSION_SET_CURRENT", "idle" if message.seq < len(self.items):
                self.next, self.is_finished, self._leg = message.seq, False, None
            case _:
                return
        self._heard_s = self.clock_s

    def _refuse(self, message: Message, text: bytes) -> None:
        self.link.statustext_send(mav.MAV_SEVERITY_CRITICAL, text)
        self.acknowledge(message, mav.MAV_MISSION_ERROR)

    def _ask(self) -> None:
        sender = self._upload.get_srcSystem(), self._upload.get_srcComponent()
        self.link.mission_request_int_send(*sender, self._seq)
        self._asked_s = self.clock_s

    def _store(self, item: Message) -> None:
        """The new mission replaces the old only when it is whole."""
        if item.seq != self._seq:
            return
        if item.command not in NAVIGATION + ACTIONS:
            self._state = "idle"
            return self.acknowledge(item, mav.MAV_MISSION_UNSUPPORTED)
        self._incoming.append(item)
        self._seq += 1
        if self._seq < self._upload.count:
            return self._ask()
        self._state, self.items, self.uploads = "idle", self._incoming, self.uploads + 1
        self.next = next((it.seq for it in self.items if it.current), self.next)
        self.is_finished = False
        self.acknowledge(item, mav.MAV_MISSION_ACCEPTED)

    def _read(self, request: Message) -> None:
        """Only in order, and only the last item again."""
        if request.seq not in (self._seq - 1, self._seq) or request.seq >= len(self.items):
            self._state = "idle"
            return self._refuse(request, b"WPM: REJ. CMD: Req. WP was unexpected\t")
        self._seq, it = request.seq + 1, self.items[request.seq]
        frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT if it.command in NAVIGATION else it.frame
        params = [it.param1, it.param2, it.param3, it.param4, it.x, it.y, it.z]
        self.send_item(request, it, frame, params)

    def send_current(self) -> None:
        state = 5 if self.is_finished else 3 if self.mode == self.MISSION else 2
        self.link.mission_current_send(self.next, len(self.items) or 65535, state)

    def send_parameter(self, name: str, value: float) -> None:
        (bytewise,) = struct.unpack("<f", struct.pack("<i", int(value)))
        self.link.param_value_send(name.encode(), bytewise, mav.MAV_PARAM_TYPE_INT32, 900, 1)

    def send_photo(self, lat_e7: int, lon_e7: int) -> None:
        """Without a rangefinder it has no height, and without feedback no result."""
        pose = lat_e7, lon_e7, 0, -1000, [1, 0, 0, 0]
        self.link.camera_image_captured_send(0, 0, 1, *pose, self.photo_count - 1, -1, b"")

    def navigate(self) -> Leg | None:
        if self._state == "getting" and self.clock_s - self._asked_s > 0.25:
            self._ask()
        if self.clock_s - self._heard_s > 5:
            self._state = "idle"
        patience_s = self.parameters["COM_DL_LOSS_T"]
        if self.gcs_heard_s is not None and self.clock_s - self.gcs_heard_s > patience_s:
            self.gcs_heard_s = None
            self._enter(self.HOLD if self.parameters["NAV_DLL_ACT"] == 1 else self.mode)
        if self.mode in (self.RETURN, self.LAND):
            return self.come_down(self.mode == self.RETURN)
        return self._run_mission() if self.mode == self.MISSION and not self.is_finished else None

    def _run_mission(self) -> Leg | None:
        item = self.items[self.next]
        if item.command in ACTIONS:
            self.command(item.command, [item.param1, item.param2, item.param3])
        elif item.command == mav.MAV_CMD_NAV_LAND:
            if self.is_armed:
                return self.land_at(place(item), self.speed_mps)
        else:
            if not self._leg or self._leg.end != place(item):
                ahead = (place(it) for it in self.items[item.seq :] if it.command in NAVIGATION)
                start = self._leg.end if self._leg else self.body.at
                halts = set(ahead) == {place(item)} or self.halts_at_corners
                self._leg = Leg(start, place(item), 0.0, 0.0, halts)
            self._leg.speed_mps, self._leg.height_m = self.speed_mps, item.z
            if not self.body.has_reached(self._leg):
                return self._leg
        self.link.mission_item_reached_send(item.seq)
        self.is_finished = item.seq + 1 == len(self.items)
        self.next += not self.is_finished
        self.send_current()
        # In the air, the commander ends a mission by going into Hold.
        if self.is_finished and self.body.flies:
            self._enter(self.HOLD)
        return self._leg
