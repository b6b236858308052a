//! What the network does to messages.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use headland_protocol::{Message, Obeys, Plan, ServiceId, VehicleId};
use headland_runtime::Network;
use headland_service::{Duration, Instant, Random, seconds};
use rand::RngExt;

use super::Scope;

const LATENCY_S: f64 = 0.001;

/// The longest way in and the longest way out on the link to a vehicle that only pauses. Together
/// they are the default `command_delay_s`.
const PAUSE_LINK_S: f64 = 0.25;

/// A time in which some messages fare badly.
#[derive(Debug, Clone)]
pub(crate) struct Spell {
    pub span_s: Range<f64>,
    on: Path,
    harm: Harm,
}

#[derive(Debug, Clone)]
enum Path {
    All,
    To(ServiceId),
    From(ServiceId),
    Reports(VehicleId),
    Commands(VehicleId),
    Radio(VehicleId),
}

#[derive(Debug, Clone, Copy)]
enum Harm {
    /// This share is lost.
    Loss(f64),
    /// All are lost, and no connection notices.
    Cut,
    /// All are late by so many seconds.
    Lag(f64),
    /// Each is late by up to so many seconds, so that they overtake each other.
    Jitter(f64),
    /// Half come a second time, up to so many seconds later.
    Echo(f64),
}

impl Spell {
    pub fn kind(&self) -> &'static str {
        match self.harm {
            Harm::Loss(_) => "spells of loss",
            Harm::Cut => "partitions, unnoticed",
            Harm::Lag(_) => "spells of delay",
            Harm::Jitter(_) => "spells of reordering",
            Harm::Echo(_) => "spells of duplication",
        }
    }
}

impl fmt::Display for Spell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2?} until {:.2} s, on ", self.harm, self.span_s.end)?;
        match &self.on {
            Path::All => write!(f, "all messages"),
            Path::To(service) => write!(f, "messages to {service}"),
            Path::From(service) => write!(f, "messages from {service}"),
            Path::Reports(vehicle) => write!(f, "reports of {vehicle}"),
            Path::Commands(vehicle) => write!(f, "commands to {vehicle}"),
            Path::Radio(vehicle) => write!(f, "reports and commands of {vehicle}"),
        }
    }
}

pub(super) fn draw(scope: &mut Scope<'_>, random: &mut Random) -> Vec<Spell> {
    let vehicles = &scope.drawn.planned.plan.vehicles;
    let count = random.random_range(0..=4);
    let spell = |_| {
        let vehicle = vehicles[random.random_range(0..vehicles.len())].id.clone();
        let on = match random.random_range(0..10) {
            0..4 => Path::All,
            4..6 => Path::To(scope.service(random)),
            6 => Path::From(scope.service(random)),
            7 => Path::Reports(vehicle),
            8 => Path::Commands(vehicle),
            _ => Path::Radio(vehicle),
        };
        let late_s = 0.1 * 150_f64.powf(random.random_range(0.0..1.0));
        let harm = match random.random_range(0..8) {
            0..3 => Harm::Loss(random.random_range(0.1..1.0_f64).min(0.8)),
            3 => Harm::Cut,
            4 => Harm::Lag(late_s),
            5..7 => Harm::Jitter(late_s),
            _ => Harm::Echo(late_s),
        };
        Spell { span_s: scope.span_s(2.0..40.0, random), on, harm }
    };
    (0..count).map(spell).collect()
}

/// How many deliveries were harmed.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub lost: AtomicU64,
    pub delayed: AtomicU64,
    pub duplicated: AtomicU64,
}

/// A network under some spells.
pub(crate) struct Weather {
    spells: Vec<Spell>,
    only_pause: BTreeSet<VehicleId>,
    random: Random,
    tally: Arc<Tally>,
}

impl Weather {
    pub fn new(spells: Vec<Spell>, plan: &Plan, random: Random, tally: Arc<Tally>) -> Self {
        let only_pause = plan.vehicles.iter().filter(|it| it.obeys == Obeys::Pause);
        Self { spells, only_pause: only_pause.map(|it| it.id.clone()).collect(), random, tally }
    }
}

impl Network for Weather {
    fn deliver(
        &mut self,
        now: Instant,
        from: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let (reporter, commanded) = match message {
            Message::Telemetry(id, _) | Message::Fault(id, _) => (Some(id), None),
            Message::Command(id, _) => (None, Some(id)),
            _ => (None, None),
        };
        let applies = |spell: &&Spell| match &spell.on {
            Path::All => true,
            Path::To(service) => service == to,
            Path::From(service) => Some(service) == from,
            Path::Reports(id) => Some(id) == reporter,
            Path::Commands(id) => Some(id) == commanded,
            Path::Radio(id) => Some(id) == reporter.or(commanded),
        };
        let now_s = now.as_micros() as f64 / 1e6;
        let (mut is_lost, mut delay_s, mut echo_s) = (false, LATENCY_S, None);
        for spell in self.spells.iter().filter(|it| it.span_s.contains(&now_s)).filter(applies) {
            let chance = self.random.random_range(0.0..1.0);
            match spell.harm {
                Harm::Loss(share) => is_lost |= chance < share,
                Harm::Cut => is_lost = true,
                Harm::Lag(late_s) => delay_s += late_s,
                Harm::Jitter(late_s) => delay_s += chance * late_s,
                Harm::Echo(late_s) => echo_s = (chance < 0.5).then_some(2.0 * chance * late_s),
            }
        }
        if !is_lost && delay_s == LATENCY_S && echo_s.is_none() {
            return delays.push(seconds(LATENCY_S));
        }
        if reporter.or(commanded).is_some_and(|id| self.only_pause.contains(id)) {
            is_lost &= commanded.is_none();
            delay_s = delay_s.min(PAUSE_LINK_S);
        }
        if is_lost {
            self.tally.lost.fetch_add(1, Relaxed);
            return;
        }
        self.tally.delayed.fetch_add(u64::from(delay_s > LATENCY_S), Relaxed);
        self.tally.duplicated.fetch_add(u64::from(echo_s.is_some()), Relaxed);
        delays.push(seconds(delay_s));
        delays.extend(echo_s.map(|echo_s| seconds(delay_s + echo_s)));
    }
}
