//! An orchard, and the tractor that senses it.
//!
//! The ordinary [`Tractor`] is the controller here: its chassis holds the pose that it believes,
//! and it steers by that. The true pose only follows from the steering, so a wrong estimate drives
//! it off the row.

mod ailments;
mod chance;
mod instruments;
mod navigator;
mod planting;
mod receiver;
mod running_gear;
mod sight;
mod world;

use ailments::Ailments;
use headland_geometry::{Coord, Frame, Pose, Route, wrap_rad};
use headland_protocol::sensing::{Controller, Said};
use headland_protocol::{Command, Message, Mishap, Name, RoutePlan, ScriptedFault, VehicleId};
use headland_service::{Instant, Outbox, Random};
use instruments::Instruments;
use navigator::Navigator;
use rand::{RngExt, SeedableRng};
use running_gear::Stride;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use world::{Disc, Orchard, Tree};

use crate::Truth;
use crate::faults::ScriptClock;
use crate::machine::{Casting, Machine};
use crate::tractor::{STEP, Tractor};

pub fn build(mut casting: Casting<'_>) -> Box<dyn Machine> {
    let random = Random::seed_from_u64(casting.random.random());
    Box::new(OrchardTractor {
        id: casting.vehicle.id.clone(),
        time: casting.now,
        frame: Frame::new(casting.plan.origin),
        controller: Tractor::new(casting.now, casting.vehicle, casting.pose, random),
        navigator: Navigator::new(casting.pose),
        instruments: Instruments::new(casting),
        ailments: Ailments::default(),
    })
}

/// A vector as metres ahead and to the left of a unit vector.
fn relative(forward: Coord, vector: Coord) -> Coord {
    Coord {
        x: forward.x * vector.x + forward.y * vector.y,
        y: forward.x * vector.y - forward.y * vector.x,
    }
}

#[derive(Debug)]
struct OrchardTractor {
    id: VehicleId,
    time: Instant,
    frame: Frame,
    controller: Tractor,
    navigator: Navigator,
    instruments: Instruments,
    ailments: Ailments,
}

/// It is stored inside the scene, and under the scene's version.
#[derive(Serialize, Deserialize)]
struct Saved {
    controller: Value,
    /// The true metres east and north, and yaw.
    pose: [f64; 3],
}

impl OrchardTractor {
    fn step_to(&mut self, end: Instant) {
        let (before, boots) = (self.controller.pose(), self.controller.boots);
        self.controller.advance_to(end);
        if self.controller.boots != boots {
            self.navigator = Navigator::new(before);
            self.instruments.gear.reboot();
        }
        self.ailments = Ailments::default();
        for (mishap, age_s) in self.controller.mishaps() {
            if let Mishap::Sensing(mishap) = mishap {
                self.ailments.add(mishap, age_s);
            }
        }
        let (after, step_s) = (self.controller.pose(), end.since_s(self.time));
        let chord = relative(before.forward(), after.at - before.at);
        let asked = Stride {
            distance_m: chord.x.hypot(chord.y).copysign(chord.x),
            turn_rad: wrap_rad(after.yaw_rad - before.yaw_rad),
        };
        let read = self.instruments.roll(asked, step_s, &self.ailments);
        self.controller.put(self.navigator.reckon(before, asked, read, step_s));
        self.time = end;
    }
}

impl Machine for OrchardTractor {
    fn take_route(&mut self, now: Instant, sent: &RoutePlan, route: Route) {
        self.advance_to(now);
        self.controller.take_route(now, sent, route);
    }

    fn take_faults(&mut self, now: Instant, faults: Vec<ScriptedFault>) {
        self.advance_to(now);
        self.controller.take_faults(now, faults);
    }

    fn take_command(&mut self, now: Instant, command: &Command) {
        self.advance_to(now);
        self.controller.take_command(now, command);
    }

    fn hear(&mut self, now: Instant, message: &Message) {
        if let Message::Sensing(_, Said::Estimate(estimate)) = message {
            self.advance_to(now);
            self.navigator.hear(estimate, &self.frame);
        }
    }

    fn start(&mut self, now: Instant, script_clock: ScriptClock, is_started: bool) {
        self.advance_to(now);
        self.controller.start(now, script_clock, is_started);
    }

    fn advance_to(&mut self, now: Instant) {
        while self.time < now {
            self.step_to(now.min(self.time + STEP));
        }
    }

    fn next_report(&self) -> Instant {
        self.controller.next_report()
    }

    fn report(&mut self, now: Instant, frame: &Frame, out: &mut Outbox) {
        self.advance_to(now);
        let Some(report) = self.controller.compose(now, frame) else { return };
        let time_ms = report.time_ms;
        let mut said = self.instruments.read(time_ms, frame, &self.controller, &self.ailments);
        said.push(Said::Controller(Controller {
            time_ms,
            state: report.state,
            route: report.route,
            along_m: self.controller.along_m(),
            seq: report.seq,
            sections: report.sections,
            sections_age_ms: report.ages_ms.get(&Name::fixed("implement")).copied(),
            belief: self.navigator.report(time_ms, frame),
        }));
        said.into_iter().for_each(|said| out.publish(Message::Sensing(self.id.clone(), said)));
        self.controller.tell_faults(time_ms, out);
    }

    fn truth(&self, frame: &Frame) -> Truth {
        let (position, heading_deg) = frame.to_heading(self.instruments.gear.pose);
        Truth { position, heading_deg, ..self.controller.truth(frame) }
    }

    fn is_busy(&self) -> bool {
        self.controller.is_busy()
    }

    fn save(&self) -> serde_json::Result<Value> {
        let Pose { at, yaw_rad } = self.instruments.gear.pose;
        let pose = [at.x, at.y, yaw_rad];
        serde_json::to_value(Saved { controller: self.controller.save()?, pose })
    }

    fn restore(&mut self, saved: Value) -> serde_json::Result<()> {
        let Saved { controller, pose: [x, y, yaw_rad] } = serde_json::from_value(saved)?;
        self.controller.restore(controller)?;
        self.instruments.gear.pose = Pose::new(x, y, yaw_rad);
        self.navigator = Navigator::new(self.controller.pose());
        Ok(())
    }
}
