//! The supervised filter: it takes an epoch, judges the sensors, and undoes what a culprit did.

use std::collections::VecDeque;

use headland_protocol::sensing::Instrument;

use crate::bank::Bank;
use crate::epoch::{Epoch, Set};
use crate::filter::Filter;
use crate::health::Health;
use crate::isolation::{self, Evidence, Isolator};
use crate::places::Places;
use crate::reading::Defect;
use crate::residuals::{self, Relation, WINDOW_S};

/// The epochs that can be run again without a culprit: more than it takes to find one.
const HISTORY: usize = 20;

const MOVING_MPS: f64 = 0.1;

/// An epoch that has been run.
#[derive(Debug)]
struct Past {
    before: Bank,
    epoch: Epoch,
    used: Set,
}

#[derive(Debug)]
pub struct Fusion {
    pub bank: Bank,
    pub relations: Vec<Relation>,
    history: VecDeque<Past>,
    places: Places,
    isolator: Isolator,
}

impl Fusion {
    pub fn new(filter: Filter) -> Self {
        Self {
            bank: Bank::new(filter),
            relations: Vec::new(),
            history: VecDeque::new(),
            places: Places::default(),
            isolator: Isolator::default(),
        }
    }

    /// Says whether any sensor has changed its state.
    pub fn step(
        &mut self,
        epoch: Epoch,
        defects: &[Defect],
        is_silent: impl Fn(Instrument) -> bool,
        health: &mut Health,
    ) -> bool {
        let (trusted, step_s, fix) = (health.trusted, epoch.step_s, epoch.fix);
        let has_jumped = epoch.has_jumped;
        let used = defects.iter().fold(trusted, |set, defect| set.without(defect.0));
        let before = self.bank.clone();
        self.bank.step(&epoch, used, true);
        let places = self.places.compare(&epoch, &self.bank);
        self.history.drain(..(self.history.len() + 1).saturating_sub(HISTORY));
        self.history.push_back(Past { before, epoch, used });
        self.relations = [self.compare_motion(used), places].concat();

        let accused = self.isolator.accuse(&self.relations, judges(used), step_s);
        let evidence = |sensor| {
            let defect = defects.iter().find(|it| it.0 == sensor);
            match (defect, accused.iter().find(|it| it.0 == sensor)) {
                (Some((_, defect)), _) => Evidence::Faulty((*defect).into()),
                (_, Some((_, name))) => Evidence::Faulty(format!("it fails the test {name}")),
                _ if is_silent(sensor) => Evidence::Silent,
                _ => isolation::test(sensor, &self.relations, trusted),
            }
        };
        let is_moving = self.bank.main.motion().0.abs() > MOVING_MPS;
        let has_changed = health.step(step_s, is_moving, evidence);

        let culprits = defects.iter().chain(&accused).map(|it| it.0).filter(|&it| trusted.has(it));
        for culprit in culprits {
            self.run_again_without(culprit);
            if culprit == Instrument::Gnss {
                self.bank.fall_back(fix, has_jumped);
                // What came before would bring the receiver's pull back.
                self.history.clear();
            }
        }
        has_changed
    }

    /// Whether the laser has measured any motion of late.
    pub fn has_sweeps(&self) -> bool {
        self.history.iter().rev().take(4).any(|past| past.epoch.laser.is_some())
    }

    fn compare_motion(&self, trusted: Set) -> Vec<Relation> {
        let mut span_s = 0.0;
        let recent = self.history.iter().rev().take_while(|past| {
            span_s += past.epoch.step_s;
            span_s <= WINDOW_S + 0.01
        });
        let mut window: Vec<_> = recent.map(|past| (&past.epoch, &past.before.main)).collect();
        window.reverse();
        // The filter takes a fault for a slow error at first, so an earlier calibration is used.
        let earliest = self.history.front().map_or(&self.bank, |past| &past.before);
        residuals::of_motion(&window, earliest.main.calibration(), trusted)
    }

    fn run_again_without(&mut self, culprit: Instrument) {
        let Some(first) = self.history.front() else { return };
        self.bank = first.before.clone();
        for past in &mut self.history {
            (past.before, past.used) = (self.bank.clone(), past.used.without(culprit));
            self.bank.step(&past.epoch, past.used, true);
        }
    }
}

/// The rows are seen through the laser, so they cannot be judged without it.
pub fn judges(trusted: Set) -> Set {
    if trusted.has(Instrument::Laser) { trusted } else { trusted.without(Instrument::Rows) }
}
