"""Takes the built-in speed supervisor's place: it objects to any speed above a limit."""

import time
import uuid

from bus import Bus, Payload, arguments

HEALTH = "service/supervisor/speed/health"
SOURCE = {"name": "supervisor", "instance": "speed"}


class Supervisor:
    def __init__(self, bus: Bus, limit_kmh: float) -> None:
        self.bus = bus
        self.limit_kmh = limit_kmh
        self.alarms: dict[str, Payload] = {}

    def judge(self, vehicle: str, report: Payload) -> None:
        speed_mps = report.get("speed_mps")
        if not isinstance(speed_mps, int | float):
            return
        is_too_fast = abs(speed_mps) * 3.6 > self.limit_kmh
        now_ms = int(time.time() * 1000)
        if is_too_fast and vehicle not in self.alarms:
            self.alarms[vehicle] = {
                "id": str(uuid.uuid4()),
                "code": "wrong-speed",
                "active": True,
                "severity": "warning",  # at "critical", recovery pauses the vehicle
                "vehicles": [vehicle],
                "time_ms": now_ms,
                "text": f"{vehicle} is over the limit of {self.limit_kmh:g} km/h",
                "source": SOURCE,  # so that it lapses if we restart and forget it
            }
            self.tell(self.alarms[vehicle])
        elif not is_too_fast and vehicle in self.alarms:
            self.tell(self.alarms.pop(vehicle) | {"active": False, "time_ms": now_ms})

    def beat(self) -> None:
        """Says what is true, again and again, so that a lost message does no harm."""
        self.bus.publish(HEALTH, {"up": True}, qos=1, retain=True)
        for alarm in self.alarms.values():
            self.tell(alarm)

    def tell(self, alarm: Payload) -> None:
        self.bus.publish(f"alarm/basic/{alarm['vehicles'][0]}/speed", alarm, qos=1)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--limit-kmh", type=float, default=8.0)
    flags = parser.parse_args()
    bus = Bus(flags, ["vehicle/+/telemetry"], will=HEALTH)
    supervisor, next_beat_s = Supervisor(bus, flags.limit_kmh), 0.0
    while True:
        for topic, report in bus.receive(wait_s=next_beat_s - time.monotonic()):
            supervisor.judge(topic[1], report)
        if time.monotonic() >= next_beat_s:
            next_beat_s = time.monotonic() + 1.0
            supervisor.beat()


if __name__ == "__main__":
    main()
