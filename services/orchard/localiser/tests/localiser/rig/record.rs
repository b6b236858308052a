//! What was reported on a tour, set against the truth.

use std::collections::BTreeMap;

use headland_geometry::{Coord, Frame, Pose, distance_m, wrap_rad};
use headland_protocol::Telemetry;
use headland_protocol::sensing::{Diagnosis, Instrument, Said};

use super::{Layout, ORIGIN};

/// One report. Vectors are metres along the rows and across them.
#[derive(Debug, Clone)]
pub struct Sample {
    /// When the tractor spoke, and when the station answered.
    pub time_s: f64,
    pub answered_s: f64,
    pub diagnosis: Diagnosis,
    pub accuracy_m: f64,
    pub error_m: Coord,
    /// Of the receiver's last fix.
    pub gnss_error_m: Coord,
    /// From the tractor's true place to the middle of the nearest alley.
    pub off_alley_m: f64,
    pub is_in_rows: bool,
    pub speed_mps: f64,
    pub turning_rad_per_s: f64,
}

impl Sample {
    pub fn trusts(&self, sensor: Instrument) -> bool {
        self.diagnosis.sensors.iter().any(|it| it.sensor == sensor && it.trusted)
    }

    pub fn is_gnss_wrong(&self, by_m: f64) -> bool {
        self.gnss_error_m.x.hypot(self.gnss_error_m.y) > by_m
    }

    pub fn is_within_accuracy(&self) -> bool {
        self.error_m.x.hypot(self.error_m.y) <= self.accuracy_m
    }
}

#[derive(Debug, Default)]
pub struct Trip {
    pub samples: Vec<Sample>,
    pub has_finished: bool,
    /// For each time on the tractor's clock, the true time and the last fix.
    spoken: BTreeMap<i64, (f64, Coord)>,
    fix: Coord,
}

impl Trip {
    pub(super) fn note(&mut self, time_s: f64, said: &Said) {
        match said {
            Said::Gnss(fix) => self.fix = Frame::new(ORIGIN).to_local(fix.position()),
            Said::Controller(it) => _ = self.spoken.insert(it.time_ms, (time_s, self.fix)),
            _ => {}
        }
    }

    /// The errors hold positions until the truth is taken from them.
    pub(super) fn add(&mut self, answered_s: f64, report: &Telemetry, diagnosis: &Diagnosis) {
        let (time_s, fix) = self.spoken[&report.time_ms];
        self.samples.push(Sample {
            time_s,
            answered_s,
            diagnosis: diagnosis.clone(),
            accuracy_m: report.accuracy_m.unwrap(),
            error_m: Frame::new(ORIGIN).to_local(report.position()),
            gnss_error_m: fix,
            off_alley_m: 0.0,
            is_in_rows: false,
            speed_mps: 0.0,
            turning_rad_per_s: 0.0,
        });
    }

    pub(super) fn judged(mut self, layout: &Layout, truths: &[(f64, Pose)]) -> Self {
        self.samples.retain_mut(|it| {
            let next = truths.partition_point(|truth| truth.0 <= it.time_s).max(1);
            let Some(&[(from_s, from), (to_s, to)]) = truths.get(next - 1..=next) else {
                return false;
            };
            let at = from.at + (to.at - from.at) * ((it.time_s - from_s) / (to_s - from_s));
            it.error_m = layout.split(it.error_m - at);
            it.gnss_error_m = layout.split(it.gnss_error_m - at);
            it.off_alley_m =
                layout.split(at).y.rem_euclid(layout.spacing_m) - layout.spacing_m / 2.0;
            it.is_in_rows = layout.is_in_rows(at);
            it.speed_mps = distance_m(from.at, to.at) / (to_s - from_s);
            it.turning_rad_per_s = wrap_rad(to.yaw_rad - from.yaw_rad) / (to_s - from_s);
            true
        });
        self
    }

    /// Each sensor that was dropped, with the number of the sample that first says so.
    pub fn drops(&self) -> Vec<(usize, Instrument)> {
        let pairs = (1..).zip(self.samples.windows(2));
        let dropped = pairs.flat_map(|(number, pair)| {
            let is_dropped = move |&it: &Instrument| pair[0].trusts(it) && !pair[1].trusts(it);
            Instrument::ALL.into_iter().filter(is_dropped).map(move |it| (number, it))
        });
        dropped.collect()
    }

    /// The first sample from a time on in which a sensor is not trusted.
    pub fn without(&self, sensor: Instrument, from_s: f64) -> Option<&Sample> {
        self.samples.iter().find(|it| it.time_s >= from_s && !it.trusts(sensor))
    }

    /// Drops for which there was no reason. The receiver has one if it was 0.1 m off in the last
    /// two seconds.
    pub fn false_drops(&self) -> Vec<(usize, Instrument)> {
        let has_reason = |&(number, sensor): &(usize, Instrument)| {
            let lately = &self.samples[number.saturating_sub(8)..=number];
            sensor == Instrument::Gnss && lately.iter().any(|it| it.is_gnss_wrong(0.1))
        };
        self.drops().into_iter().filter(|it| !has_reason(it)).collect()
    }
}

/// The size that a share of some values do not exceed. There must be some.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut sizes: Vec<f64> = values.into_iter().map(f64::abs).collect();
    sizes.sort_by(f64::total_cmp);
    sizes[((sizes.len() as f64 * share).ceil() as usize).max(1) - 1]
}
