//! What an orchard tractor's sensors are worth, and what it takes its surroundings for.

use headland_geometry::Frame;
use headland_protocol::orchard::{self, Perception, SemanticState};
use headland_protocol::sensing::{self, Diagnosis, Standing};
use headland_protocol::{Message, Name};
use headland_service::Instant;
use serde::Serialize;

use super::{Age, Gauges, Heard};
use crate::picture::{rounded, spot};

#[derive(Default)]
pub(in crate::picture) struct Senses {
    diagnosis: Option<Heard<Diagnosis>>,
    perception: Option<Heard<Perception>>,
}

#[derive(Serialize)]
pub(in crate::picture) struct SensesFrame<'a> {
    diagnosis: Option<DiagnosisFrame<'a>>,
    perception: Option<PerceptionFrame>,
}

#[derive(Serialize)]
struct DiagnosisFrame<'a> {
    #[serde(flatten)]
    age: Age,
    sensors: &'a [Standing],
    /// The name, the size over the threshold, and whether it can accuse anything.
    residuals: Vec<(&'a Name, f32, bool)>,
    across_m: f32,
    along_m: f32,
    lost: Option<&'a str>,
}

#[derive(Serialize)]
struct PerceptionFrame {
    #[serde(flatten)]
    age: Age,
    believed: SemanticState,
    probability: f32,
    mapped: Option<SemanticState>,
    uses_rows: bool,
    may_spray: bool,
    obstacle: Option<[f32; 2]>,
}

impl Senses {
    pub fn hear(&mut self, now: Instant, message: &Message) {
        match message {
            Message::Sensing(_, sensing::Said::Diagnosis(it)) => {
                self.diagnosis = Some(Heard(now, it.clone()));
            }
            Message::Orchard(_, orchard::Said::Perception(it)) => {
                self.perception = Some(Heard(now, it.clone()));
            }
            _ => {}
        }
    }

    pub(super) fn gauges(&self, now: Instant) -> Gauges {
        let diagnosis = self.diagnosis.as_ref().and_then(|it| it.current(now));
        let perception = self.perception.as_ref().and_then(|it| it.current(now));
        let ratios = diagnosis.iter().flat_map(|it| &it.residuals).map(|it| it.ratio);
        Gauges::Senses {
            residual: ratios.reduce(f64::max).map(rounded),
            believed: perception.map(|it| it.believed),
            mapped: perception.and_then(|it| it.mapped),
        }
    }

    pub fn frame(&self, now: Instant, frame: &Frame) -> SensesFrame<'_> {
        let diagnosis = self.diagnosis.as_ref().map(|heard @ Heard(_, it)| DiagnosisFrame {
            age: heard.age(now),
            sensors: &it.sensors,
            residuals: it.residuals.iter().map(|r| (&r.name, rounded(r.ratio), r.active)).collect(),
            across_m: rounded(it.across_m),
            along_m: rounded(it.along_m),
            lost: it.lost.as_deref(),
        });
        let perception = self.perception.as_ref().map(|heard @ Heard(_, it)| PerceptionFrame {
            age: heard.age(now),
            believed: it.believed,
            probability: rounded(it.probabilities[it.believed as usize]),
            mapped: it.mapped,
            uses_rows: it.uses_rows,
            may_spray: it.may_spray,
            obstacle: it.obstacle.map(|at| spot(frame.to_local(at))),
        });
        SensesFrame { diagnosis, perception }
    }
}
