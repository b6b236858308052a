//! What the scene needs of a simulated vehicle, whatever its kind.

use std::fmt::Debug;

use headland_geometry::{Frame, Pose, Route};
use headland_protocol::{
    Command, Message, Plan, RoutePlan, ScriptedFault, Stage, Vehicle, VehicleKind,
};
use headland_service::{Instant, Outbox, Random};
use serde_json::Value;

use crate::faults::ScriptClock;
use crate::tractor::Tractor;
use crate::{Truth, agribot, drone, orchard};

/// All that a machine is built from.
pub struct Casting<'a> {
    pub now: Instant,
    pub vehicle: &'a Vehicle,
    pub plan: &'a Plan,
    pub stage: &'a Stage,
    /// Where it stands.
    pub pose: Pose,
    pub random: Random,
}

/// It is moved on only when someone needs it: for a command, a report or the truth.
pub trait Machine: Debug + Send {
    /// A new route begins where the vehicle stands. `route` is `sent` in local metres.
    fn take_route(&mut self, now: Instant, sent: &RoutePlan, route: Route);

    fn take_faults(&mut self, now: Instant, faults: Vec<ScriptedFault>);

    fn take_command(&mut self, now: Instant, command: &Command);

    /// Takes a message under its own id, on one of the channels that vehicles read.
    fn hear(&mut self, _now: Instant, _message: &Message) {}

    /// The mission runs, though perhaps not yet for this vehicle.
    fn start(&mut self, now: Instant, script_clock: ScriptClock, is_started: bool);

    fn advance_to(&mut self, now: Instant);

    /// When it next has something to say. Only [`Machine::report`] moves that on.
    fn next_report(&self) -> Instant;

    /// Says what is due, unless it is silent.
    fn report(&mut self, now: Instant, frame: &Frame, out: &mut Outbox);

    fn truth(&self, frame: &Frame) -> Truth;

    /// Whether what it would save is changing.
    fn is_busy(&self) -> bool;

    fn save(&self) -> serde_json::Result<Value>;

    /// Puts it back where it was, without a `go`. It has been given its route.
    fn restore(&mut self, saved: Value) -> serde_json::Result<()>;
}

/// Whether a kind cannot be built before the script has said what the world is like.
pub fn needs_stage(kind: VehicleKind) -> bool {
    !matches!(kind, VehicleKind::Tractor | VehicleKind::Person)
}

pub fn build(casting: Casting<'_>) -> Box<dyn Machine> {
    match casting.vehicle.kind {
        VehicleKind::Tractor | VehicleKind::Person => {
            Box::new(Tractor::new(casting.now, casting.vehicle, casting.pose, casting.random))
        }
        VehicleKind::Drone => drone::build(casting),
        VehicleKind::OrchardTractor => orchard::build(casting),
        VehicleKind::Agribot => agribot::build(casting),
    }
}
