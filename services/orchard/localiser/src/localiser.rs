//! One tractor's localiser on the bus: what it hears, and what it says.

use std::sync::Arc;

use headland_geometry::{Frame, Pose, Route};
use headland_protocol::orchard::SemanticState;
use headland_protocol::sensing::Instrument::{self, Gnss, Gyro, Laser, Steering, Wheels};
use headland_protocol::sensing::{Belief, Controller, Diagnosis, Estimate, Kit, Residual, Said};
use headland_protocol::{Message, Name, Start, Telemetry, Vehicle, VehicleId};

use crate::epoch::Set;
use crate::filter::Filter;
use crate::fusion::{Fusion, judges};
use crate::health::{Health, SensorRules};
use crate::intake::{Intake, Tick};
use crate::reading::{Before, Reader};
use crate::rows::Rows;
use crate::start::Clues;

const DIAGNOSIS_EVERY_MS: i64 = 450;

/// It is lost beyond these accuracies: across the way between rows, and in any direction.
const MOST_ACROSS_M: f64 = 0.5;
const MOST_M: f64 = 1.5;

/// The furthest from the last epoch that a pose is reckoned.
const RECKONED_MS: i64 = 2_000;

/// The greatest that a payload can state.
const UNKNOWN_M: f64 = 1e7;

/// What the levels above make of where the tractor is.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    /// The state believed.
    pub state: SemanticState,
    /// False while what is seen contradicts the map.
    pub may_use_rows: bool,
    /// The route that it holds, which tells the way that it points at first.
    pub route: Option<&'a Route>,
}

/// Fuses and supervises the sensors of one tractor. It has nothing to store: after a restart it
/// starts from the belief that the tractor's controller echoes.
#[derive(Debug)]
pub struct Localiser {
    id: VehicleId,
    planned: Option<Start>,
    is_supervised: bool,
    intake: Intake,
    reader: Reader,
    health: Health,
    fusion: Option<Fusion>,
    /// The filter from before a break in the reports, and when they resumed.
    earlier: Option<(Filter, i64)>,
    diagnosis: Option<Diagnosis>,
    /// When a diagnosis was last said; absent if there is news.
    said_ms: Option<i64>,
}

impl Localiser {
    /// One that has heard nothing.
    pub fn new(vehicle: &Vehicle, frame: Frame, rows: Arc<Rows>, rules: &SensorRules) -> Self {
        let kit = vehicle.sensors.as_deref().copied().unwrap_or(Kit::for_length(vehicle.length_m));
        Self {
            id: vehicle.id.clone(),
            planned: vehicle.start,
            is_supervised: true,
            intake: Intake::default(),
            reader: Reader::new(frame, rows, kit),
            health: Health::new(rules),
            fusion: None,
            earlier: None,
            diagnosis: None,
            said_ms: None,
        }
    }

    /// The same filter, believing every reading. It only measures what supervision is worth.
    pub fn unsupervised(self) -> Self {
        Self { is_supervised: false, ..self }
    }

    /// Takes one message of its tractor, and returns those to publish. The newest report of the
    /// controller is answered with telemetry and an estimate, once there is a pose.
    pub fn hear(&mut self, said: &Said, context: &Context<'_>) -> Vec<Message> {
        self.intake.take(said);
        let Said::Controller(report) = said else {
            self.catch_up(context);
            return Vec::new();
        };
        match self.intake.tick(report) {
            Tick::Stray => return Vec::new(),
            Tick::Next => self.catch_up(context),
            Tick::Afresh => {
                let filter = self.fusion.take().map(|it| it.bank.main);
                let filter = filter.or(self.earlier.take().map(|it| it.0));
                (self.earlier, self.said_ms) = (filter.map(|it| (it, report.time_ms)), None);
            }
        }
        let unplaced = self.start(report, context).err();
        let diagnosis = self.diagnose(report.time_ms, unplaced);
        let is_news = self.diagnosis.as_ref().is_none_or(|last| last.lost != diagnosis.lost);
        let is_due = self.said_ms.is_none_or(|it| report.time_ms - it >= DIAGNOSIS_EVERY_MS);
        let mut messages = self.answer(report, diagnosis.along_m.hypot(diagnosis.across_m));
        if is_news || is_due {
            self.said_ms = Some(report.time_ms);
            messages.push(Message::Sensing(self.id.clone(), Said::Diagnosis(diagnosis.clone())));
        }
        self.diagnosis = Some(diagnosis);
        messages
    }

    /// As of the newest report; absent before the first.
    pub fn diagnosis(&self) -> Option<&Diagnosis> {
        self.diagnosis.as_ref()
    }

    /// Whether a sensor may be relied on.
    pub fn trusts(&self, sensor: Instrument) -> bool {
        self.health.trusted.has(sensor)
    }

    /// Where the tractor is at a time on its clock; absent unless that is about now.
    pub fn pose_at(&self, time_ms: i64) -> Option<Pose> {
        let (filter, from_ms) = (&self.fusion.as_ref()?.bank.main, self.intake.closed_ms);
        let span_ms = Some(time_ms.saturating_sub(from_ms)).filter(|it| it.abs() <= RECKONED_MS)?;
        let (span_s, known) = (span_ms as f64 / 1e3, filter.calibration());
        let is_read = |sensor| span_ms > 0 && self.trusts(sensor);
        let wheels_m = self.intake.wheels_m(from_ms, time_ms).filter(|_| is_read(Wheels));
        let gyro_rad = self.intake.gyro_rad(from_ms, time_ms).filter(|_| is_read(Gyro));
        let (pose, (speed_mps, rate_rad_per_s)) = (filter.pose(), filter.motion());
        let ahead_m = wheels_m.map_or(speed_mps * span_s, |it| it / (1.0 + known.slip));
        let turn_rad =
            gyro_rad.map_or(rate_rad_per_s * span_s, |it| it - known.bias_rad_per_s * span_s);
        let midway = Pose { yaw_rad: pose.yaw_rad + turn_rad / 2.0, ..pose };
        Some(Pose { at: midway.offset(ahead_m, 0.0), yaw_rad: pose.yaw_rad + turn_rad })
    }

    fn start(&mut self, report: &Controller, context: &Context<'_>) -> Result<(), &'static str> {
        if self.fusion.is_some() {
            return Ok(());
        }
        self.intake.closed_ms = report.time_ms;
        self.reader.forget();
        let earlier = self.earlier.as_ref().map(|(it, since_ms)| (it, report.time_ms - since_ms));
        let (intake, reader, planned) = (&self.intake, &self.reader, self.planned);
        let filter = Clues { report, context, intake, reader, planned, earlier }.filter()?;
        (self.fusion, self.earlier) = (Some(Fusion::new(filter)), None);
        Ok(())
    }

    fn catch_up(&mut self, context: &Context<'_>) {
        let Some(fusion) = &mut self.fusion else { return };
        while let Some(mut epoch) = self.intake.close(self.reader.kit.wheelbase_m) {
            let before = Before { filter: &fusion.bank.main, trusted: self.health.trusted };
            let defects = self.reader.complete(&mut epoch, &self.intake, before, context);
            let is_silent = |sensor| self.intake.is_silent(sensor);
            if !self.is_supervised {
                fusion.bank.step(&epoch, Set::ALL, false);
            } else if fusion.step(epoch, &defects, is_silent, &mut self.health) {
                self.said_ms = None;
            }
        }
    }

    fn diagnose(&self, time_ms: i64, unplaced: Option<&'static str>) -> Diagnosis {
        let fusion = self.fusion.as_ref();
        let accuracy_m = fusion.map_or([UNKNOWN_M; 2], |it| it.bank.accuracy_m());
        // `min` also turns NaN into the limit.
        let [along_m, across_m] = accuracy_m.map(|it| it.min(UNKNOWN_M));
        let residuals = fusion.iter().flat_map(|it| &it.relations).map(|it| Residual {
            name: Name::fixed(it.name),
            sensors: it.sensors.to_vec(),
            ratio: it.ratio.min(1e6),
            active: it.is_among(judges(self.health.trusted)),
        });
        let lost = fusion.filter(|_| self.is_supervised).and_then(|fusion| {
            let (has_gnss, has_laser) = (self.trusts(Gnss), self.trusts(Laser));
            let has_sweeps = has_laser && fusion.has_sweeps();
            let is_in_row = || self.reader.rows.are_beside(fusion.bank.main.pose().at);
            Some(match () {
                () if !has_gnss && !has_laser => {
                    "neither its receiver nor its laser can be trusted"
                }
                () if !(has_gnss || has_sweeps || self.trusts(Wheels)) => {
                    "nothing measures its speed"
                }
                () if !(self.trusts(Gyro) || self.trusts(Steering) || has_sweeps) => {
                    "nothing measures its turning"
                }
                () if along_m.max(across_m) > MOST_M => "its position is too uncertain",
                () if across_m > MOST_ACROSS_M && is_in_row() => {
                    "its place across the row is too uncertain"
                }
                () => return None,
            })
        });
        Diagnosis {
            time_ms,
            sensors: self.health.standings(),
            residuals: residuals.collect(),
            across_m,
            along_m,
            lost: unplaced.or(lost).map(String::from),
        }
    }

    fn answer(&self, report: &Controller, accuracy_m: f64) -> Vec<Message> {
        let (time_ms, accuracy_m) = (report.time_ms, accuracy_m.min(UNKNOWN_M));
        let Some((pose, fusion)) = self.pose_at(time_ms).zip(self.fusion.as_ref()) else {
            return Vec::new();
        };
        let (at, heading_deg) = self.reader.frame.to_heading(pose);
        let speed_mps = fusion.bank.main.motion().0.clamp(-200.0, 200.0);
        if !(at.is_valid() && heading_deg.is_finite() && speed_mps.is_finite()) {
            return Vec::new();
        }
        let age = report.sections_age_ms.map(|age_ms| (Name::fixed("implement"), age_ms));
        let telemetry = Telemetry {
            state: report.state,
            route: report.route.clone(),
            along_m: report.along_m,
            seq: report.seq,
            accuracy_m: Some(accuracy_m),
            sections: report.sections.clone(),
            ages_ms: age.into_iter().collect(),
            ..Telemetry::new(time_ms, at, heading_deg, speed_mps)
        };
        let belief = Belief { lat: at.lat, lon: at.lon, heading_deg, accuracy_m };
        let dropped = Instrument::ALL.into_iter().filter(|&it| !self.trusts(it)).collect();
        vec![
            Message::Sensing(
                self.id.clone(),
                Said::Estimate(Estimate { time_ms, belief, dropped }),
            ),
            Message::Telemetry(self.id.clone(), telemetry),
        ]
    }
}
