//! What befalls the base station: its services, their disks and clocks, and the broker.

use std::fmt;

use headland_protocol::ServiceId;
use headland_runtime::World;
use headland_service::{Random, StateError, seconds};
use rand::RngExt;

use super::Scope;

/// A restart of the broker can lose a `pause`, which its repeat makes good within this
/// `command_delay_s`, if the broker stays up meanwhile.
const BRIDGES_BROKER_S: f64 = 1.25;

/// Something done at one moment.
#[derive(Debug, Clone)]
pub(crate) struct Act {
    pub at_s: f64,
    pub deed: Deed,
    /// What it is counted as; the end of a fault is not.
    pub kind: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub(crate) enum Deed {
    Crash(ServiceId),
    Shutdown(ServiceId),
    Wipe(ServiceId),
    /// From its next life on.
    SetClock(ServiceId, f64),
    Restart(ServiceId),
    Disconnect(ServiceId),
    Reconnect(ServiceId),
    FailSaves(ServiceId, bool),
    RestartBroker,
}

impl Deed {
    pub fn carry_out(&self, world: &mut World) -> Result<(), StateError> {
        match self {
            Self::Crash(id) => world.crash(id),
            Self::Shutdown(id) => world.shutdown(id),
            Self::Wipe(id) => world.wipe(id),
            Self::SetClock(id, ahead_s) => world.set_clock_offset(id, seconds(*ahead_s)),
            Self::Restart(id) => world.restart(id)?,
            Self::Disconnect(id) => world.disconnect(id),
            Self::Reconnect(id) => world.reconnect(id),
            Self::FailSaves(id, fail) => world.fail_saves(id, *fail),
            Self::RestartBroker => world.restart_broker(),
        }
        Ok(())
    }
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Crash(id) => write!(f, "{id} is killed"),
            Self::Shutdown(id) => write!(f, "{id} is shut down"),
            Self::Wipe(id) => write!(f, "{id} loses its state"),
            Self::SetClock(id, ahead_s) => write!(f, "the clock of {id} is {ahead_s:.1} s ahead"),
            Self::Restart(id) => write!(f, "{id} starts"),
            Self::Disconnect(id) => write!(f, "{id} is cut off"),
            Self::Reconnect(id) => write!(f, "{id} is connected again"),
            Self::FailSaves(id, true) => write!(f, "the disk of {id} fails"),
            Self::FailSaves(id, false) => write!(f, "the disk of {id} works again"),
            Self::RestartBroker => write!(f, "the broker restarts"),
        }
    }
}

pub(super) fn draw(scope: &mut Scope<'_>, random: &mut Random) -> Vec<Act> {
    let [simulator, recovery] = ["simulator", "recovery"].map(ServiceId::only);
    let has_pause = scope.has_pause();
    let is_spared = |id: &ServiceId| has_pause && (*id == recovery || *id == simulator);
    let mortals = || scope.services.iter().filter(|id| **id != simulator);
    let everyone: Vec<ServiceId> = mortals().filter(|id| !is_spared(id)).cloned().collect();
    let mut acts = Vec::new();
    let mut add = |at_s: f64, deed, kind| acts.push(Act { at_s, deed, kind });

    if random.random_bool(0.5) {
        for (number, id) in mortals().enumerate() {
            let kind = (number == 0).then_some("runs whose clocks differ");
            add(0.0, Deed::SetClock(id.clone(), clock_s(random)), kind);
            add(0.0, Deed::Restart(id.clone()), None);
        }
    }
    let command_delay_s = scope.drawn.planned.plan.limits.command_delay_s;
    let mut may_restart_broker = !has_pause || command_delay_s >= BRIDGES_BROKER_S;
    for _ in 0..random.random_range(0..=4) {
        let (id, span_s) = (scope.service(random), scope.span_s(0.05..15.0, random));
        let (from_s, until_s) = (span_s.start, span_s.end);
        let (victims, kind) = match random.random_range(0..20) {
            0..2 if may_restart_broker => {
                add(from_s, Deed::RestartBroker, Some("broker restarts"));
                may_restart_broker = !has_pause;
                continue;
            }
            2..5 if !is_spared(&id) => {
                add(from_s, Deed::Disconnect(id.clone()), Some("partitions, noticed"));
                add(until_s, Deed::Reconnect(id), None);
                continue;
            }
            5..7 if id != simulator => {
                add(from_s, Deed::FailSaves(id.clone(), true), Some("disk failures"));
                add(until_s + 2.0, Deed::FailSaves(id, false), None);
                continue;
            }
            7 => (everyone.clone(), "crashes of the whole station"),
            _ if everyone.contains(&id) => (vec![id], "crashes"),
            _ => continue,
        };
        let is_clean = random.random_bool(0.1);
        for (number, id) in victims.into_iter().enumerate() {
            let (end, kind) = match is_clean {
                true => (Deed::Shutdown(id.clone()), "shutdowns"),
                false => (Deed::Crash(id.clone()), kind),
            };
            add(from_s, end, (number == 0).then_some(kind));
            if random.random_bool(0.4) {
                add(until_s, Deed::Wipe(id.clone()), Some("states lost"));
            }
            if random.random_bool(0.4) {
                add(until_s, Deed::SetClock(id.clone(), clock_s(random)), Some("clock jumps"));
            }
            add(until_s, Deed::Restart(id), None);
        }
    }
    acts.sort_by(|a, b| a.at_s.total_cmp(&b.at_s));
    acts
}

/// From a second to decades.
fn clock_s(random: &mut Random) -> f64 {
    1e9_f64.powf(random.random_range(0.0..1.0))
}
