//! The codes of alarms and faults. The list is open: other programs add their own.

use crate::ImplementKind::{self, AirBlast, Flamer, SprayerBoom};
use crate::Severity::{self, Critical, Info, Warning};

/// Faster or slower than the plan and the command allow.
pub const WRONG_SPEED: &str = "wrong-speed";
/// Off the route, or part of it missed or driven out of order.
pub const WRONG_POSITION: &str = "wrong-position";
/// A vehicle, one of its sources or a service has fallen silent.
pub const SERVICE_DISRUPTION: &str = "service-disruption";
/// A section is not as the route says.
pub const WRONG_IMPLEMENT_STATE: &str = "wrong-implement-state";
/// The position is less certain than the mission allows for.
pub const POOR_POSITION: &str = "poor-position";
/// Two vehicles report under one id.
pub const DUPLICATE_ID: &str = "duplicate-id";
/// So many sections are wrong that the implement as a whole is at fault.
pub const BOOM_FAULT: &str = "boom-fault";
/// A fault keeps coming back after repair.
pub const RECURRING_FAULT: &str = "recurring-fault";
/// Two footprints are nearer than the limit.
pub const VERY_CLOSE: &str = "very-close";
/// Two vehicles would meet if both drove on.
pub const COLLISION: &str = "collision";
/// A vehicle that waited may drive on.
pub const FREE_PATH: &str = "free-path";
/// A retired vehicle stands in another's way for good.
pub const ROUTE_BLOCKED: &str = "route-blocked";
/// From where the vehicles stand, there is no safe order of passage.
pub const NO_SAFE_ORDER: &str = "no-safe-order";
/// Every vehicle has driven its whole route.
pub const MISSION_COMPLETED: &str = "mission-completed";
/// All that can be driven has been, but some vehicles are retired or blocked.
pub const MISSION_INCOMPLETE: &str = "mission-incomplete";
/// The recording cannot be written.
pub const RECORDING_FAILED: &str = "recording-failed";
/// Messages are missing from the recording.
pub const RECORDING_GAP: &str = "recording-gap";
/// A service cannot keep its state on disk.
pub const STORAGE_FAILED: &str = "storage-failed";
/// A vehicle behind a bridge has not done as it was told.
pub const COMMAND_IGNORED: &str = "command-ignored";
/// A vehicle behind a bridge does not hold the route that it was sent.
pub const ROUTE_REJECTED: &str = "route-rejected";
/// A vehicle behind a bridge has restarted, and may have forgotten where it was.
pub const VEHICLE_REBOOTED: &str = "vehicle-rebooted";
/// A pilot or its own failsafe has halted a vehicle behind a bridge.
pub const HALTED_ON_BOARD: &str = "halted-on-board";
/// A bridge cannot open or keep a link.
pub const LINK_FAILED: &str = "link-failed";
/// The mission service has not taken up a mission that it was offered.
pub const OFFER_REFUSED: &str = "offer-refused";
/// The mission service has not taken up a route that was proposed.
pub const ROUTE_REFUSED: &str = "route-refused";
/// Notices do not reach the webhook.
pub const WEBHOOK_FAILED: &str = "webhook-failed";
/// A flamer's pilot flame went out. Its on-board level relights it.
pub const PILOT_FLAME_OUT: &str = "pilot-flame-out";

/// A fault that a tractor's on-board level can report.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OnBoard {
    /// Its `code`.
    pub code: &'static str,
    /// The implement that it needs, if any.
    pub implement: Option<ImplementKind>,
    /// How much it matters.
    pub severity: Severity,
    /// What to tell the operator when the vehicle gives no text.
    pub text: &'static str,
}

const fn tractor(code: &'static str, severity: Severity, text: &'static str) -> OnBoard {
    OnBoard { code, implement: None, severity, text }
}

const fn on(
    implement: ImplementKind,
    code: &'static str,
    severity: Severity,
    text: &'static str,
) -> OnBoard {
    OnBoard { code, implement: Some(implement), severity, text }
}

/// The 29 alarms of the RHEA fleet's on-board level (Conesa-Muñoz et al., Sensors 2015, Table 1).
pub const ON_BOARD: [OnBoard; 29] = [
    tractor("mainboard-temperature", Critical, "the mainboard is too hot"),
    tractor("cpu-temperature", Critical, "the processor is too hot"),
    tractor("ram-storage", Warning, "memory is nearly full, so on-board logs may be lost"),
    tractor("traffic-logging-error", Warning, "on-board logging has failed"),
    tractor("time-sync-error", Warning, "the clock has lost GPS time"),
    tractor("unit-not-moving", Critical, "an internal error keeps it from moving"),
    tractor("unit-stopped", Info, "it has stopped on request"),
    tractor("mission-finished", Info, "it has driven its whole route"),
    tractor("hitch-not-moving", Critical, "the three-point hitch is stuck"),
    tractor("pto-error", Critical, "the power take-off does not switch"),
    tractor("implement-error", Critical, "the implement does not take its setting"),
    on(SprayerBoom, "main-tank-critical", Critical, "the main tank is nearly empty"),
    on(SprayerBoom, "dis-tank-critical", Critical, "the injection tank is nearly empty"),
    on(SprayerBoom, "main-flow-unadjustable", Warning, "the main flow does not follow its setting"),
    on(SprayerBoom, "herbicide-line-blocked", Critical, "the herbicide line is blocked"),
    on(SprayerBoom, "boom-moving", Info, "the boom is folding or unfolding"),
    on(SprayerBoom, "boom-opening-unadjustable", Critical, "the boom does not unfold fully"),
    on(SprayerBoom, "boom-start-stop-failure", Critical, "the sprayer does not start or stop"),
    on(SprayerBoom, "change-nozzles-failure", Critical, "the nozzles do not switch"),
    on(SprayerBoom, "boom-open-close-failure", Critical, "the boom does not fold or unfold"),
    on(SprayerBoom, "set-main-flow-failure", Warning, "the main flow cannot be set"),
    on(SprayerBoom, "set-dis-flow-failure", Warning, "the injection flow cannot be set"),
    on(Flamer, "bottle-empty", Critical, "the gas bottle is empty"),
    on(Flamer, "flamer-start-stop-failure", Critical, "the flamer does not start or stop"),
    on(Flamer, "change-burners-failure", Critical, "the burners do not switch"),
    on(AirBlast, "no-main-flow", Critical, "nothing flows in the main line"),
    on(AirBlast, "tank-level-critical", Critical, "the pesticide tank is nearly empty"),
    on(AirBlast, "ultrasonic-sensor-failure", Warning, "the ultrasonic sensor gives no reading"),
    on(AirBlast, "air-blast-start-stop-failure", Critical, "the sprayer does not start or stop"),
];

/// What is known of a code that a vehicle reports.
pub fn on_board(code: &str) -> Option<OnBoard> {
    let pilot = on(Flamer, PILOT_FLAME_OUT, Warning, "a pilot flame went out");
    ON_BOARD.into_iter().chain([pilot]).find(|known| known.code == code)
}
