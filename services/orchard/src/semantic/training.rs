//! A model from labelled scans, and how well a model does on some.

use headland_protocol::orchard::{Indicators, SemanticState};

use super::model::{MOST_TOURS, Output};
use super::quantiser::{Scale, by_level, cuts};
use super::{Eyes, Model, Motion, Observer, PerState, STATES, Sample, likeliest};

/// The fewest scans of each state to learn from.
const LEAST_SCANS: usize = 20;

/// What all tours say of a state weighs as much, in each tour's own table, as so many of its scans.
const POOLED_SCANS: f64 = 60.0;

/// The share of scans that are taken to be anything at all: a person in the way, a dip in the track.
const ODD: f64 = 0.02;

/// A change of state that no tour made is taken to have come so many times.
const UNSEEN_CHANGE: f64 = 0.2;

/// Why no model can be learned.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TrainingError {
    /// A model holds only so many.
    #[error("{0} tours are more than the limit of {MOST_TOURS}")]
    TooMany(usize),
    /// Some state was hardly seen.
    #[error(
        "the tours have {1} scans of {state} taken on the move, and {LEAST_SCANS} are needed; \
         drive through every kind of zone, and check that the map has them all", state = .0.name()
    )]
    TooFew(SemanticState, usize),
}

type Labelled = Vec<(SemanticState, Indicators)>;

/// Learns from some tours, each with its name.
pub fn train(tours: &[(String, Vec<Sample>)]) -> Result<Model, TrainingError> {
    if tours.len() > MOST_TOURS {
        return Err(TrainingError::TooMany(tours.len()));
    }
    let labelled = |pick: fn(&Sample) -> Option<Indicators>| {
        let moving = |it: &&Sample| it.motion != Some(Motion::Standing);
        let of_tour = |samples: &Vec<Sample>| -> Labelled {
            samples.iter().filter(moving).filter_map(|it| Some((it.state, pick(it)?))).collect()
        };
        Vec::from_iter(tours.iter().map(|(_, samples)| of_tour(samples)))
    };
    let laser = labelled(|sample| Some(sample.laser));
    let mut changes = [[[UNSEEN_CHANGE; STATES]; STATES]; 2];
    for pair in tours.iter().flat_map(|(_, samples)| samples.windows(2)) {
        if let Some(counts) = pair[1].motion.and_then(|motion| changes.get_mut(motion as usize)) {
            counts[pair[0].state as usize][pair[1].state as usize] += 1.0;
        }
    }
    // A state that was never turned in must still tend to last, as it does on the straight.
    (0..STATES).for_each(|state| changes[1][state][state] += LEAST_SCANS as f64);
    Ok(Model {
        tours: tours.iter().map(|(name, _)| name.clone()).collect(),
        laser: outputs(&laser)?,
        stereo: outputs(&labelled(|sample| sample.stereo)).ok(),
        prior: shares(SemanticState::ALL.map(|state| count(&laser, state) as f64)),
        transitions: changes.map(|counts| counts.map(shares)),
    })
}

fn count(tours: &[Labelled], state: SemanticState) -> usize {
    tours.iter().flatten().filter(|it| it.0 == state).count()
}

fn shares(counts: PerState) -> PerState {
    counts.map(|count| rounded(count / counts.iter().sum::<f64>()))
}

/// To four figures, which keeps the file small.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

fn outputs(tours: &[Labelled]) -> Result<[Output; 5], TrainingError> {
    let counts = SemanticState::ALL.map(|state| (state, count(tours, state)));
    match counts.into_iter().find(|(_, count)| *count < LEAST_SCANS) {
        Some((state, count)) => Err(TrainingError::TooFew(state, count)),
        None => Ok(std::array::from_fn(|indicator| output(tours, indicator))),
    }
}

fn output(tours: &[Labelled], indicator: usize) -> Output {
    let scale = Scale::spanning(tours.iter().flatten().map(|it| it.1.values()[indicator]));
    let densities = |tours: &[Labelled]| {
        SemanticState::ALL.map(|state| {
            let samples = tours.iter().flatten().filter(|it| it.0 == state);
            scale.density(samples.map(|it| it.1.values()[indicator]))
        })
    };
    let pooled = densities(tours);
    let cuts = cuts(&pooled);
    let (pooled, levels) = (pooled.map(|density| by_level(&density, &cuts)), cuts.len() + 1);
    let of_tour = |tour: &[Labelled]| {
        let own = densities(tour).map(|density| by_level(&density, &cuts));
        let scans = SemanticState::ALL.map(|state| count(tour, state) as f64);
        let share = |level: usize, state: usize| {
            let weighed = scans[state] * own[state][level] + POOLED_SCANS * pooled[state][level];
            rounded((1.0 - ODD) * weighed / (scans[state] + POOLED_SCANS) + ODD / levels as f64)
        };
        (0..levels).map(|level| std::array::from_fn(|state| share(level, state))).collect()
    };
    Output {
        cuts: cuts.iter().map(|&cell| rounded(scale.value(cell))).collect(),
        levels: tours.chunks(1).map(of_tour).collect(),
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
