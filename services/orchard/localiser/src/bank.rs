//! The filter that is steered by, and the filters that check it.
//!
//! A filter follows a receiver that drifts slowly, so its own innovations never show the drift.
//! Every few metres a copy is set aside to coast without the receiver. The receiver is tested
//! against each copy, and when it is dropped, a copy from before the drift takes over.

use headland_protocol::sensing::Instrument;

use crate::epoch::{Epoch, Position, Set};
use crate::filter::Filter;
use crate::rows::{RowLine, beside};

const COASTERS: usize = 6;
const COASTER_EVERY_M: f64 = 6.0;
const OLDEST_M: f64 = 300.0;
const VAGUE_RAD: f64 = 0.02;

/// A fix or a row so many deviations off is not believed.
const FIX_GATE: f64 = 4.2;
const DRIFT_GATE: f64 = 3.3;
const ROW_GATE: f64 = 3.5;

/// After a jump, a copy that is vaguer than this has lost more than it may have been spared.
const SHARP_M: f64 = 0.1;

/// Deviations in a stated accuracy, and what it allows for the errors of the map and the receiver.
const ACCURACY_DEVIATIONS: f64 = 2.2;
const LEAST_ACCURACY_M: f64 = 0.05;

/// A copy of the filter, and how far it has coasted.
#[derive(Debug, Clone)]
struct Coaster {
    filter: Filter,
    age_m: f64,
}

#[derive(Debug, Clone)]
pub struct Bank {
    pub main: Filter,
    /// The oldest first.
    coasters: Vec<Coaster>,
}

impl Bank {
    pub fn new(main: Filter) -> Self {
        Self { coasters: vec![Coaster { filter: main.clone(), age_m: 0.0 }], main }
    }

    /// With `is_wary` false it believes everything, as a filter with no supervision does.
    pub fn step(&mut self, epoch: &Epoch, used: Set, is_wary: bool) {
        let has_rows = used.has(Instrument::Rows) && used.has(Instrument::Laser);
        self.filters().for_each(|filter| filter.drive(epoch, used));
        // The main filter decides for all, so that a misplaced row cannot draw the copies after it.
        // Until the receiver has given it a heading, any row would pass.
        let can_tell = !used.has(Instrument::Gnss) || self.main.deviations()[2] < VAGUE_RAD;
        let has_rows =
            has_rows && (!is_wary || can_tell && self.offset(&epoch.rows).abs() < ROW_GATE);
        for filter in self.filters().filter(|_| has_rows) {
            epoch.rows.iter().for_each(|line| filter.take_row(line, epoch.step_s));
            epoch.ends.iter().for_each(|end| filter.take_end(end, epoch.step_s));
        }
        let is_believed = |fix: &Position| !is_wary || self.main.surprise(fix) < FIX_GATE;
        if let Some(fix) = epoch.fix.filter(|fix| used.has(Instrument::Gnss) && is_believed(fix)) {
            self.main.take_fix(&fix);
        }
        let driven_m = self.main.motion().0.abs() * epoch.step_s;
        self.coasters.iter_mut().for_each(|it| it.age_m += driven_m);
        // A copy made before the heading is known would soon know nothing.
        let is_vague = |it: &Coaster| it.filter.deviations()[2] > VAGUE_RAD && it.age_m > 0.1;
        if used.has(Instrument::Gnss) {
            self.coasters.retain(|it| !is_vague(it));
        }
        if self.coasters.last().is_none_or(|newest| newest.age_m >= COASTER_EVERY_M) {
            self.thin();
            self.coasters.push(Coaster { filter: self.main.clone(), age_m: 0.0 });
        }
    }

    /// Makes room for a copy. The ages that are left grow by about equal factors, as a drift that
    /// is half as fast takes twice as long to show.
    fn thin(&mut self) {
        self.coasters.retain(|it| it.age_m < OLDEST_M);
        let gaps = (1..)
            .zip(self.coasters.windows(3))
            .map(|(index, it)| (index, it[0].age_m / it[2].age_m));
        let narrowest = gaps.min_by(|one, other| one.1.total_cmp(&other.1));
        if let Some((index, _)) = narrowest.filter(|_| self.coasters.len() >= COASTERS) {
            self.coasters.remove(index);
        }
    }

    fn filters(&mut self) -> impl Iterator<Item = &mut Filter> {
        self.coasters.iter_mut().map(|it| &mut it.filter).chain([&mut self.main])
    }

    /// How many deviations to the left of the main filter some rows put the tractor.
    pub fn offset(&self, rows: &[RowLine]) -> f64 {
        let offsets = rows.iter().map(|line| self.main.offset(line)).map(|it| it.0 / it.1);
        offsets.sum::<f64>() / (rows.len().max(1) as f64).sqrt()
    }

    fn copies(&self) -> impl Iterator<Item = &Filter> {
        self.coasters.iter().map(|it| &it.filter)
    }

    /// A fix against the main filter, over the threshold.
    pub fn jump(&self, fix: &Position) -> f64 {
        self.main.surprise(fix) / FIX_GATE
    }

    /// A fix against the copy that it is furthest from, over the threshold.
    pub fn drift(&self, fix: &Position) -> f64 {
        self.copies().map(|it| it.surprise(fix) / DRIFT_GATE).fold(0.0, f64::max)
    }

    /// Undoes what a faulty receiver may have done to the main filter.
    pub fn fall_back(&mut self, fix: Option<Position>, has_jumped: bool) {
        let is_clean = |it: &Filter| match fix {
            Some(fix) if !has_jumped => it.surprise(&fix) > FIX_GATE / 2.0,
            _ => it.deviations()[..2].iter().all(|&deviation_m| deviation_m < SHARP_M),
        };
        let clean = self.copies().position(is_clean);
        if let Some(index) = clean {
            self.coasters.truncate(index + 1);
            self.main = self.coasters[index].filter.clone();
        }
    }

    /// Along and across. It takes in how far the receiver has pulled the filter from its copies,
    /// as that may be a drift that is not yet proven.
    pub fn accuracy_m(&self) -> [f64; 2] {
        let (pose, [along_m, across_m, _]) = (self.main.pose(), self.main.deviations());
        let pulls = self.copies().map(|it| {
            let (by, [along_m, across_m, _]) = (beside(pose, it.pose().at), it.deviations());
            [by.x.abs() - along_m, by.y.abs() - across_m]
        });
        let pull_m = pulls.fold([0.0; 2], |most, it| [it[0].max(most[0]), it[1].max(most[1])]);
        [(along_m, pull_m[0]), (across_m, pull_m[1])].map(|(deviation_m, pull_m)| {
            (ACCURACY_DEVIATIONS * deviation_m).hypot(LEAST_ACCURACY_M) + pull_m
        })
    }
}
