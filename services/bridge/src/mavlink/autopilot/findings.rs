//! What `headland check` says of an autopilot.

use headland_link::mavlink::OnStop;
use headland_protocol::Finding;
use headland_protocol::Verdict::{Fail, Pass, Pending, Warn};
use headland_service::Instant;

use super::Autopilot;
use crate::mavlink::failsafe::{Outcome, camera, failsafe, settings};
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::Bearing;
use crate::mavlink::wiring::Wiring;
use crate::{Context, finding};

/// A doubt stands for so long after its last sign.
const DOUBT_S: f64 = 5.0;

/// When each was last seen.
#[derive(Debug, Default)]
pub struct Doubts {
    /// Its system id from another peer; and that while its own peer goes on sending.
    pub elsewhere: Option<Instant>,
    pub twin: Option<Instant>,
    /// A ground station under the bridge's system id.
    pub rival: Option<Instant>,
    pub signature: Option<Instant>,
}

pub fn stands(seen: Option<Instant>, now: Instant) -> bool {
    seen.is_some_and(|at| now.since_s(at) < DOUBT_S)
}

impl Autopilot {
    /// `strangers` are the autopilots on the link that no vehicle of the mission is.
    pub fn findings(&self, now: Instant, strangers: &[u8], cx: &Context<'_>) -> Vec<Finding> {
        let member = cx.member(self.seat);
        let mut outcomes = vec![("autopilot", self.identity(now, strangers, cx))];
        if let Some(bearing) = self.bearing().filter(|_| member.vehicle.is_commanded()) {
            let (firmware, parameters) = (bearing.firmware, &self.parameters);
            let mut safety =
                failsafe(firmware, parameters, self.options.gcs, member.top_speed_mps());
            if safety.0 != Fail && stands(self.doubts.rival, now) {
                let text = "another ground station sends heartbeats under the bridge's system id";
                safety = (Fail, text.into(), "close it, or give it another system id".into());
            }
            outcomes.push(("mode", self.fitness(bearing, cx)));
            outcomes.extend(member.course.as_ref().map(|_| ("route", self.lading(bearing, cx))));
            outcomes.push(("failsafe", safety));
            if parameters.are_read {
                outcomes.push(("settings", self.suitability(bearing, cx)));
                let has_camera = matches!(self.wiring(bearing, cx), Wiring::Camera { .. });
                outcomes.extend(has_camera.then(|| ("camera", camera(parameters))));
            }
        }
        let found = outcomes.into_iter().map(|(check, (verdict, text, remedy))| {
            finding(check, verdict, text, (verdict != Pass).then_some(remedy))
        });
        found.collect()
    }

    fn suitability(&self, bearing: Bearing, cx: &Context<'_>) -> Outcome {
        let (vehicle, plan) = (&cx.member(self.seat).vehicle, &cx.mission().plan);
        let has_company = plan.vehicles.iter().any(|it| it.flies() && it.id != vehicle.id);
        if vehicle.flies() && has_company && self.options.on_stop != OnStop::Hold {
            let text = "on any stop it comes down by a way that is not cleared of other drones";
            return (Fail, text.into(), "leave ?on_stop= out of its link".into());
        }
        settings(bearing.firmware, &self.parameters, vehicle, plan)
    }

    fn identity(&self, now: Instant, strangers: &[u8], cx: &Context<'_>) -> Outcome {
        let is_commanded = cx.member(self.seat).vehicle.is_commanded();
        let (verdict, text, remedy) = match (self.heartbeat, self.bearing()) {
            (None, _) if strangers.is_empty() => {
                (Pending, "no heartbeat has come".into(), "have its port speak MAVLink")
            }
            (None, _) => {
                let text =
                    format!("no heartbeat has come from it, only from the systems {strangers:?}");
                (Pending, text, "set ?system= to its own id")
            }
            _ if stands(self.doubts.twin, now) => {
                (Fail, "two senders use its system id".into(), "give each vehicle its own")
            }
            (Some((it, _)), None) => {
                let text = format!("it is autopilot {} on type {}", it.autopilot, it.vehicle_type);
                let remedy = "only rovers and multicopters on ArduPilot or PX4 are commanded; to \
                              watch it, set obeys = \"nothing\"";
                (if is_commanded { Fail } else { Pass }, text, remedy)
            }
            _ if is_commanded && stands(self.doubts.signature, now) => {
                let text = "it signs its messages, and may ignore the bridge, which does not";
                (Warn, text.into(), "switch signing off on this link")
            }
            (_, Some(bearing)) => (Pass, format!("it is {}", bearing.firmware.name()), ""),
        };
        (verdict, text, remedy.into())
    }

    fn fitness(&self, bearing: Bearing, cx: &Context<'_>) -> Outcome {
        let [name, hold] = [bearing.mode, Mode::Hold].map(|it| bearing.firmware.mode_name(it));
        let is_ours = self.helm.owned == Some(bearing.mode) && cx.may_command(self.seat);
        match bearing.mode {
            Mode::Mission if !is_ours => (
                Fail,
                format!("it is in {name}, and would drive unsupervised"),
                format!("switch it to {hold}"),
            ),
            _ if !bearing.is_armed => (
                Warn,
                "it is not armed".into(),
                format!("arm it yourself, and switch it to {hold}"),
            ),
            mode if mode == Mode::Hold || is_ours => {
                (Pass, format!("it is armed, in {name}"), String::new())
            }
            _ => (Fail, format!("it is armed, in {name}"), format!("switch it to {hold}")),
        }
    }

    fn lading(&self, bearing: Bearing, cx: &Context<'_>) -> Outcome {
        let member = cx.member(self.seat);
        let length_m = member.course.as_ref().map_or(0.0, |course| course.route.length_m());
        let hold = bearing.firmware.mode_name(Mode::Hold);
        match (self.load.held(), &self.load.trouble, self.load.transfer()) {
            _ if self.journey.is_finished(member) => {
                (Pass, "it is at its end".into(), String::new())
            }
            (Some(piece), ..) => {
                let (count, from_m, to_m) = (piece.items.len(), piece.start.along_m, piece.end_m);
                let stretch = format!("from {from_m:.0} to {to_m:.0} of {length_m:.0} m");
                (Pass, format!("{count} items read back as sent, {stretch}"), String::new())
            }
            (_, Some(cause), _) => {
                (Fail, cause.clone(), "check its place, its route, the radio and ?switch=".into())
            }
            (.., Some(it)) => {
                (Pending, format!("{} % is sent and read back", it.done_pct()), "wait".into())
            }
            _ => (Pending, "it has not been sent".into(), format!("have it stand in {hold}")),
        }
    }
}
