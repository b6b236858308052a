//! The stochastic automaton and its quantisers, as they are stored.

use headland_protocol::orchard::{Indicators, SemanticState};
use headland_service::Stored;
use serde::{Deserialize, Serialize};

use super::{Eyes, PerState, STATES, likeliest};

/// The most tours in one model.
pub(super) const MOST_TOURS: usize = 32;

const MOST_LEVELS: usize = 64;

/// Stored probabilities are rounded, so their sums may be this far from 1.
const ROUNDING: f64 = 0.01;

/// What `headland train` learns.
///
/// One orchard looks very different in leaf and bare. So each tour keeps output probabilities of
/// its own, and the observer works out which tour today is like, along with the state.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// The name of each tour's mission.
    pub(super) tours: Vec<String>,
    /// Of each state, before anything is seen.
    pub(super) prior: PerState,
    /// When driving straight, then when turning: from each state to each, in one scan.
    pub(super) transitions: [[PerState; STATES]; 2],
    /// For each indicator, from the laser alone.
    pub(super) laser: [Output; 5],
    /// The same with a cloud, if the tours had any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) stereo: Option<[Output; 5]>,
}

/// One indicator's quantiser, and how likely each of its levels is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Output {
    /// The values at which the next level begins, in rising order.
    pub cuts: Vec<f64>,
    /// By tour, then level, then state.
    pub levels: Vec<Vec<PerState>>,
}

impl Stored for Model {
    const VERSION: u32 = 1;
}

impl Model {
    /// Reads and checks the text of a model's file.
    pub fn parse(text: &str) -> Result<Self, String> {
        let model =
            Self::from_text(text).map_err(|it| it.to_string().replace("stored state", "model"))?;
        let tours = model.tours.len();
        if !(1..=MOST_TOURS).contains(&tours) {
            return Err(format!("a model has 1 to {MOST_TOURS} tours, and this has {tours}"));
        }
        let mut rows = model.transitions.as_flattened().iter().chain(std::iter::once(&model.prior));
        if !rows.all(|row| is_distribution(row.iter().copied())) {
            return Err("the prior, or a row of transitions, is no distribution".into());
        }
        let outputs = model.laser.iter().chain(model.stereo.iter().flatten());
        for (output, name) in outputs.zip(Indicators::NAMES.iter().cycle()) {
            let fits = |levels: &Vec<PerState>| {
                levels.len() == output.cuts.len() + 1
                    && (0..STATES).all(|state| is_distribution(levels.iter().map(|it| it[state])))
            };
            if output.cuts.len() >= MOST_LEVELS || !output.cuts.is_sorted() {
                return Err(format!("the cuts of {name} are out of order, or too many"));
            } else if output.levels.len() != tours || !output.levels.iter().all(fits) {
                return Err(format!("the levels of {name} do not fit its cuts and the tours"));
            }
        }
        Ok(model)
    }

    /// Whether it has learned what to make of a point cloud.
    pub fn has_stereo(&self) -> bool {
        self.stereo.is_some()
    }

    /// The likeliest state by one scan alone, without the automaton.
    pub fn glance(&self, indicators: &Indicators, eyes: Eyes) -> SemanticState {
        let tours = Vec::from_iter(self.likelihoods(indicators, eyes));
        let whole = |state: usize| tours.iter().map(|it| it[state]).sum::<f64>();
        likeliest(&std::array::from_fn(|state| self.prior[state] * whole(state)))
    }

    /// For each tour, how likely some indicators are in each state, taken as independent.
    pub(super) fn likelihoods(
        &self,
        indicators: &Indicators,
        eyes: Eyes,
    ) -> impl Iterator<Item = PerState> {
        let outputs = self.stereo.as_ref().filter(|_| eyes == Eyes::Stereo).unwrap_or(&self.laser);
        let values = indicators.values();
        let levels: [usize; 5] =
            std::array::from_fn(|it| outputs[it].cuts.partition_point(|cut| *cut <= values[it]));
        (0..self.tours.len()).map(move |tour| {
            std::array::from_fn(|state| {
                outputs
                    .iter()
                    .zip(levels)
                    .map(|(it, level)| it.levels[tour][level][state])
                    .product()
            })
        })
    }
}

/// Nothing may be impossible, or one odd scan would leave the observer with no state at all.
fn is_distribution(shares: impl Iterator<Item = f64> + Clone) -> bool {
    shares.clone().all(|share| share >= 1e-9) && (shares.sum::<f64>() - 1.0).abs() <= ROUNDING
}
