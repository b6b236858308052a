//! The recursive observer of the stochastic automaton: predict by the input, correct by the output.

use headland_protocol::orchard::{Indicators, SemanticState};

use super::{Eyes, Model, Motion, PerState, STATES};

/// The indicators, and one scan and the next, say much the same. Their likelihood is raised to this
/// power so that it is not counted several times over.
const WEIGHT: f64 = 0.5;

/// The chance, in one scan, that the orchard comes to look like another tour's.
const CHANGE_OF_LOOK: f64 = 0.01;

/// After so many scans, more of the same view from a standing tractor are no news.
const SETTLED: u32 = 8;

/// The probability of each state, given every scan so far.
#[derive(Debug, Clone, Default)]
pub struct Observer {
    /// For each of the model's tours; together they sum to 1.
    belief: Vec<PerState>,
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
        self.belief.resize(model.tours.len(), model.prior);
        if motion == Motion::Standing && self.scans >= SETTLED {
            return self.by_state();
        }
        self.scans = self.scans.saturating_add(1);
        let (overall, tours) = (self.by_state(), self.belief.len() as f64);
        let transitions = model.transitions.get(motion as usize);
        for (belief, likelihood) in self.belief.iter_mut().zip(model.likelihoods(indicators, eyes))
        {
            let before: PerState = std::array::from_fn(|state| {
                (1.0 - CHANGE_OF_LOOK) * belief[state] + CHANGE_OF_LOOK * overall[state] / tours
            });
            *belief = std::array::from_fn(|to| {
                let flow =
                    |by: &[PerState; STATES]| (0..STATES).map(|it| before[it] * by[it][to]).sum();
                transitions.map_or(before[to], flow) * likelihood[to].powf(WEIGHT)
            });
        }
        let whole: f64 = self.belief.as_flattened().iter().sum();
        self.belief.as_flattened_mut().iter_mut().for_each(|share| *share /= whole);
        self.by_state()
    }

    fn by_state(&self) -> PerState {
        std::array::from_fn(|state| self.belief.iter().map(|it| it[state]).sum::<f64>().min(1.0))
    }
}

/// The state with the highest probability.
pub fn likeliest(shares: &PerState) -> SemanticState {
    let best = SemanticState::ALL.into_iter().zip(shares).max_by(|a, b| a.1.total_cmp(b.1));
    best.map_or(SemanticState::OpenField, |(state, _)| state)
}
