//! The recursive observer of the stochastic automaton: predict by the input, correct by the output.

use headland_protocol::orchard::{Indicators, SemanticState};

use super::model::WEIGHTS;
use super::{Eyes, Model, Motion, PerState};

/// The grid needs so many scans to fill. Until then, each is judged afresh.
const SETTLED: u32 = 4;

/// The probability of each state, given every scan so far.
#[derive(Debug, Clone, Default)]
pub struct Observer {
    /// For each of the model's views.
    belief: Vec<f64>,
    scans: u32,
}

impl Observer {
    /// Takes in one scan, and gives the probability of each state. The model must stay the same.
    pub fn observe(
        &mut self,
        model: &Model,
        motion: Motion,
        indicators: &Indicators,
        eyes: Eyes,
    ) -> PerState {
        let (views, is_new) = (&model.views, self.scans < SETTLED);
        self.scans = self.scans.saturating_add(1);
        // More of the same from a tractor that stands is no news.
        if is_new || motion != Motion::Standing {
            let predicted = |to: usize| match is_new {
                true => views[to].start,
                false => {
                    let sources = views.iter().zip(&self.belief);
                    sources.map(|(from, belief)| belief * from.next[motion as usize][to]).sum()
                }
            };
            let likelihoods = model.likelihoods(indicators, eyes, WEIGHTS).enumerate();
            let corrected = Vec::from_iter(likelihoods.map(|(to, it)| predicted(to) * it));
            let whole: f64 = corrected.iter().sum();
            self.belief = corrected.into_iter().map(|share| share / whole).collect();
        }
        model.by_state(self.belief.iter().copied()).map(|share| share.min(1.0))
    }
}

/// The state with the highest probability.
pub fn likeliest(shares: &PerState) -> SemanticState {
    let best = SemanticState::ALL.into_iter().zip(shares).max_by(|a, b| a.1.total_cmp(b.1));
    best.map_or(SemanticState::OpenField, |(state, _)| state)
}
