//! The stochastic automaton and its quantisers, as they are stored.

use headland_protocol::orchard::{Indicators, SemanticState};
use headland_service::Stored;
use serde::{Deserialize, Serialize};

use super::views::MOST_VIEWS;
use super::{Eyes, PerState, STATES, likeliest};

/// The power that each indicator's likelihood is raised to. The first three say much the same as
/// each other, which must not count three times over.
pub(super) const WEIGHTS: [f64; 5] = [0.15, 0.15, 0.3, 1.0, 1.0];

const MOST_LEVELS: usize = 64;

/// Stored probabilities are rounded, so their sums may be this far from 1.
const ROUNDING: f64 = 0.01;

/// What `headland train` learns. Each semantic state has several views, and those are the states
/// of the automaton.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// The name of each tour's mission.
    pub(super) tours: Vec<String>,
    pub(super) views: Vec<View>,
    /// For each indicator, from the laser alone.
    pub(super) laser: [Output; 5],
    /// The same with a cloud, if the tours had any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) stereo: Option<[Output; 5]>,
}

/// One state of the automaton.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct View {
    pub state: SemanticState,
    /// Of all scans.
    pub share: f64,
    /// Its probability before anything is seen.
    pub start: f64,
    /// That the next scan comes after driving straight, or after turning, and is of each view.
    pub next: [Vec<f64>; 2],
}

/// One indicator's quantiser, and how likely each of its levels is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Output {
    /// The values at which the next level begins, in rising order.
    pub cuts: Vec<f64>,
    /// By view, then level.
    pub levels: Vec<Vec<f64>>,
}

impl Stored for Model {
    const VERSION: u32 = 1;
}

impl Model {
    /// Reads and checks the text of a model's file.
    pub fn parse(text: &str) -> Result<Self, String> {
        let model = Self::from_text(text);
        let model = model.map_err(|it| it.to_string().replace("stored state", "model"))?;
        model.check().map(|()| model)
    }

    fn check(&self) -> Result<(), String> {
        let (views, most) = (self.views.len(), STATES * MOST_VIEWS);
        let is_known = |state| self.views.iter().any(|view| view.state == state);
        if views > most || !SemanticState::ALL.into_iter().all(is_known) {
            return Err(format!("a model has a view of every state, and at most {most} in all"));
        }
        let leads_on = |view: &View| {
            view.next.iter().all(|it| it.len() == views) && is_distribution(view.next.concat())
        };
        if !(self.views.iter().all(leads_on)
            && is_distribution(self.views.iter().map(|view| view.share).collect())
            && is_distribution(self.views.iter().map(|view| view.start).collect()))
        {
            return Err("the probabilities of the views do not add up".into());
        }
        let outputs = self.laser.iter().chain(self.stereo.iter().flatten());
        for (Output { cuts, levels }, name) in outputs.zip(Indicators::NAMES.iter().cycle()) {
            let fits = |it: &Vec<f64>| it.len() == cuts.len() + 1 && is_distribution(it.clone());
            if cuts.len() >= MOST_LEVELS || !cuts.is_sorted() {
                return Err(format!("the cuts of {name} are out of order, or too many"));
            } else if levels.len() != views || !levels.iter().all(fits) {
                return Err(format!("the levels of {name} do not fit its cuts and the views"));
            }
        }
        Ok(())
    }

    /// Whether it has learned what to make of a point cloud.
    pub fn has_stereo(&self) -> bool {
        self.stereo.is_some()
    }

    /// The likeliest state by the indicators of one scan alone, without the automaton.
    pub fn glance(&self, indicators: &Indicators, eyes: Eyes) -> SemanticState {
        let views = self.views.iter().zip(self.likelihoods(indicators, eyes, [1.0; 5]));
        likeliest(&self.by_state(views.map(|(view, likelihood)| view.share * likelihood)))
    }

    /// Adds up a number for each view.
    pub(super) fn by_state(&self, of_views: impl Iterator<Item = f64>) -> PerState {
        let mut sums = [0.0; STATES];
        self.views.iter().zip(of_views).for_each(|(view, it)| sums[view.state as usize] += it);
        sums
    }

    /// How likely some indicators are in each view.
    pub(super) fn likelihoods(
        &self,
        indicators: &Indicators,
        eyes: Eyes,
        weights: [f64; 5],
    ) -> impl Iterator<Item = f64> {
        let outputs = self.stereo.as_ref().filter(|_| eyes == Eyes::Stereo).unwrap_or(&self.laser);
        let values = indicators.values();
        let levels: [usize; 5] =
            std::array::from_fn(|it| outputs[it].cuts.partition_point(|cut| *cut <= values[it]));
        (0..self.views.len()).map(move |view| {
            (0..5).map(|it| outputs[it].levels[view][levels[it]].powf(weights[it])).product()
        })
    }
}

/// Nothing may be impossible, or one odd scan would leave the observer with no state at all.
fn is_distribution(shares: Vec<f64>) -> bool {
    shares.iter().all(|share| *share >= 1e-12)
        && (shares.iter().sum::<f64>() - 1.0).abs() <= ROUNDING
}
