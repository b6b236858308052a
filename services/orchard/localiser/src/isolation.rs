//! From the residuals to a verdict on each sensor.

use headland_protocol::sensing::Instrument;

use crate::epoch::Set;
use crate::places::{ANGLE, DRIFT, OFFSET};
use crate::residuals::{Kind, Relation};

/// Below this ratio a residual is quiet.
const QUIET: f64 = 0.65;

/// A receiver this far from the copies of the filter is the likelier culprit when rows look wrong.
const LEANS: f64 = 0.75;

/// One culprit must leave this much less unexplained than any other.
const MARGIN: f64 = 0.35;

/// When a disagreement has no one culprit for so long, every suspect is dropped.
const UNDECIDED_S: f64 = 3.0;

/// A place must be wrong for so long, which gives a fault of motion the time to show as one.
const CONFIRM_S: f64 = 0.7;

/// What is known of one sensor just now.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Evidence {
    /// With the cause.
    Faulty(String),
    Silent,
    Doubtful,
    Sound,
    Untested,
}

#[derive(Debug, Default)]
pub struct Isolator {
    /// For how long a residual of motion has fired.
    undecided_s: f64,
    /// For how long a residual of place has, for each sensor.
    misplaced_s: [f64; Instrument::ALL.len()],
}

impl Isolator {
    /// The trusted sensors that are at fault, each with the residual that shows it.
    pub fn accuse(
        &mut self,
        relations: &[Relation],
        trusted: Set,
        step_s: f64,
    ) -> Vec<(Instrument, &'static str)> {
        let active = || relations.iter().filter(|it| it.is_among(trusted));
        let worst = |kind| worst(active().filter(|it| it.kind == kind));
        let (distance, turn) = (worst(Kind::Distance), worst(Kind::Turn));
        let ratio = |it: Option<&Relation>| it.map_or(0.0, |it| it.ratio);
        let own_turn = active().find(|it| it.sensors == [Instrument::Gyro, Instrument::Steering]);
        // The steering's turn rests on the distance, so a doubt about that is settled first.
        let fired = match ratio(distance) {
            1.0.. => distance,
            QUIET.. if ratio(turn) < 2.0 => None,
            // So is one between the gyro and the steering, which spoils the matching of scans.
            _ if ratio(own_turn) > QUIET => own_turn.filter(|it| it.ratio > 1.0),
            _ => turn.filter(|it| it.ratio > 1.0),
        };
        self.undecided_s = if fired.is_some() { self.undecided_s + step_s } else { 0.0 };
        let mut accused = fired.map_or_else(Vec::new, |fired| {
            let suspects = suspects(fired, active().filter(|it| it.kind == fired.kind));
            let is_decided = suspects.len() == 1 || self.undecided_s > UNDECIDED_S;
            suspects.into_iter().filter(|_| is_decided).map(|it| (it, fired.name)).collect()
        });
        let is_calm = ratio(distance).max(ratio(turn)) < QUIET;
        for (sensor, for_s) in Instrument::ALL.into_iter().zip(&mut self.misplaced_s) {
            let places = active().filter(|it| it.kind == Kind::Place && it.sensors == [sensor]);
            let Some(own) = self::worst(places) else { continue };
            *for_s = if own.ratio > 1.0 && accused.is_empty() { *for_s + step_s } else { 0.0 };
            if *for_s >= if is_calm { CONFIRM_S } else { UNDECIDED_S } {
                *for_s = 0.0;
                // If the filter parts from both the rows and its copies, the receiver pulls it.
                let is_pulled = active().any(|it| it.name == DRIFT && it.ratio > LEANS);
                accused.push((
                    if own.name == OFFSET && is_pulled { Instrument::Gnss } else { sensor },
                    own.name,
                ));
            }
        }
        accused
    }
}

/// How a sensor fares against those that are trusted.
pub fn test(sensor: Instrument, relations: &[Relation], trusted: Set) -> Evidence {
    let is_fair = |it: &&Relation| it.sensors.iter().all(|&by| by == sensor || trusted.has(by));
    // At rest, only the angle of the rows can show that the laser is still askew.
    let is_own = |it: &&Relation| it.sensors.contains(&sensor);
    let angle = relations.iter().find(|it| sensor == Instrument::Laser && it.name == ANGLE);
    match worst(relations.iter().filter(is_own).filter(is_fair).chain(angle)) {
        None => Evidence::Untested,
        Some(it) if it.ratio < QUIET => Evidence::Sound,
        Some(_) => Evidence::Doubtful,
    }
}

fn worst<'a>(relations: impl Iterator<Item = &'a Relation>) -> Option<&'a Relation> {
    relations.max_by(|one, other| one.ratio.total_cmp(&other.ratio))
}

/// Those sensors of a residual whose fault would best explain all the others.
fn suspects<'a>(
    fired: &Relation,
    relations: impl Iterator<Item = &'a Relation> + Clone,
) -> Vec<Instrument> {
    let unexplained = |sensor: Instrument| {
        let others = relations.clone().filter(|it| !it.sensors.contains(&sensor));
        // Where nothing else tells them apart: wheels slip far more often than a receiver races
        // off, and a laser that is wrong mostly fails to match at all.
        let prior = if matches!(sensor, Instrument::Gnss | Instrument::Laser) { 0.4 } else { 0.0 };
        prior + others.map(|it| it.ratio.min(3.0).powi(2)).sum::<f64>()
    };
    let least = fired.sensors.iter().map(|&it| unexplained(it)).fold(f64::INFINITY, f64::min);
    fired.sensors.iter().copied().filter(|&it| unexplained(it) < least + MARGIN).collect()
}
