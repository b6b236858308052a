//! A model from labelled scans, and how well a model does on some.

use headland_protocol::orchard::{Indicators, SemanticState};

use super::model::{Output, View};
use super::quantiser::{Scale, by_level, cuts};
use super::{Eyes, Model, Motion, Observer, Sample, likeliest, views};

/// The fewest scans of each state to learn from.
const LEAST_SCANS: usize = 20;

/// The share of scans that are taken to be anything at all: a person in the way, a dip in the road.
const ODD: f64 = 0.02;

/// A change of view that no tour made is taken to have come so many times: within a state, and
/// from one state to another.
const UNSEEN_WITHIN: f64 = 0.05;
const UNSEEN_BETWEEN: f64 = 0.002;

/// The tours had too few scans of some state.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "the tours have {scans} scans of {} taken on the move, and {LEAST_SCANS} are needed; drive \
     through every kind of zone, and check that the map has them all", state.name()
)]
pub struct TrainingError {
    state: SemanticState,
    scans: usize,
}

/// Learns from some tours, each with its name.
pub fn train(tours: &[(String, Vec<Sample>)]) -> Result<Model, TrainingError> {
    let all = tours.iter().flat_map(|(_, samples)| samples);
    let samples = Vec::from_iter(all.filter(|it| it.motion != Some(Motion::Standing)));
    let (mut states, mut view_of) = (Vec::new(), vec![0; samples.len()]);
    for state in SemanticState::ALL {
        let own = Vec::from_iter((0..samples.len()).filter(|&it| samples[it].state == state));
        if own.len() < LEAST_SCANS {
            return Err(TrainingError { state, scans: own.len() });
        }
        let split = views::split(&Vec::from_iter(own.iter().map(|&it| samples[it].laser.values())));
        own.iter().zip(&split).for_each(|(&it, view)| view_of[it] = states.len() + view);
        states.extend(vec![state; split.iter().max().map_or(0, |last| last + 1)]);
    }
    let viewed = |pick: fn(&Sample) -> Option<Indicators>| {
        let mut by_view = vec![Vec::new(); states.len()];
        samples.iter().zip(&view_of).for_each(|(it, &view)| by_view[view].extend(pick(it)));
        by_view
    };
    let outputs = |by_view: Vec<_>| std::array::from_fn(|indicator| output(&by_view, indicator));
    let stereo = Some(viewed(|it| it.stereo)).filter(|all| all.iter().all(|it| !it.is_empty()));
    Ok(Model {
        tours: tours.iter().map(|(name, _)| name.clone()).collect(),
        views: automaton(&states, &samples, &view_of),
        laser: outputs(viewed(|it| Some(it.laser))),
        stereo: stereo.map(outputs),
    })
}

/// Counts how one view follows another.
fn automaton(states: &[SemanticState], samples: &[&Sample], view_of: &[usize]) -> Vec<View> {
    let unseen = |from, to: &SemanticState| if from == to { UNSEEN_WITHIN } else { UNSEEN_BETWEEN };
    let row = |from| [(); 2].map(|()| Vec::from_iter(states.iter().map(|to| unseen(from, to))));
    let mut changes = Vec::from_iter(states.iter().map(row));
    let (mut scans, mut starts) = (vec![0.0; states.len()], vec![0.0; states.len()]);
    for (place, (sample, &to)) in samples.iter().zip(view_of).enumerate() {
        scans[to] += 1.0;
        match sample.motion.zip(place.checked_sub(1).map(|before| view_of[before])) {
            None => starts[to] += 1.0,
            Some((motion, from)) => {
                changes[from][motion as usize][to] += 1.0;
                // The road that a tour came by leads home too.
                if states[from] == SemanticState::OpenField && states[to] != states[from] {
                    changes[to][motion as usize][from] += 0.5;
                }
            }
        }
    }
    let share = |counts: &[f64], view: usize| counts[view] / counts.iter().sum::<f64>();
    let view = |(view, counts): (usize, [Vec<f64>; 2])| {
        let whole: f64 = counts.iter().flatten().sum();
        View {
            state: states[view],
            share: rounded(share(&scans, view)),
            // A tractor starts where the tours did, or anywhere after a restart of the service.
            start: rounded((share(&starts, view) + share(&scans, view)) / 2.0),
            next: counts.map(|row| row.into_iter().map(|count| rounded(count / whole)).collect()),
        }
    };
    changes.into_iter().enumerate().map(view).collect()
}

/// To four figures, which keeps the file small.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

fn output(by_view: &[Vec<Indicators>], indicator: usize) -> Output {
    let value = |it: &Indicators| it.values()[indicator];
    let scale = Scale::spanning(by_view.iter().flatten().map(value));
    let densities = Vec::from_iter(by_view.iter().map(|it| scale.density(it.iter().map(value))));
    let cuts = cuts(&densities);
    let hedged = |share: f64| rounded((1.0 - ODD) * share + ODD / (cuts.len() + 1) as f64);
    let levels = |density: &Vec<f64>| by_level(density, &cuts).into_iter().map(hedged).collect();
    Output {
        levels: densities.iter().map(levels).collect(),
        cuts: cuts.iter().map(|&cell| rounded(scale.value(cell))).collect(),
    }
}

/// How often a model names the state that the zones give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Score {
    /// The scans that were judged.
    pub scans: usize,
    /// Those that the observer got right.
    pub observed: usize,
    /// Those that the indicators alone got right.
    pub glanced: usize,
}

/// Runs a model over some samples, with the laser alone.
pub fn score(model: &Model, samples: &[Sample]) -> Score {
    let (mut observer, mut score) = (Observer::default(), Score::default());
    for Sample { state, motion, laser, .. } in samples {
        if motion.is_none() {
            observer = Observer::default();
        }
        let belief =
            observer.observe(model, motion.unwrap_or(Motion::Standing), laser, Eyes::Laser);
        score.scans += 1;
        score.observed += usize::from(likeliest(&belief) == *state);
        score.glanced += usize::from(model.glance(laser, Eyes::Laser) == *state);
    }
    score
}
