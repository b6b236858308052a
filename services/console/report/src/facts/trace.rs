//! Values and states against time, in a fixed number of slices that keep every blip.

use headland_service::{Instant, seconds};

use super::Span;

/// Two reports at 4 Hz.
const SHORTEST_S: f64 = 0.5;

/// A mission cut into equal slices.
#[derive(Debug, Clone, Copy)]
pub struct Slicing {
    pub span: Span,
    pub slice_s: f64,
}

impl Slicing {
    pub fn new(span: Span, most: usize) -> Self {
        Self { span, slice_s: (span.length_s() / most as f64).max(SHORTEST_S) }
    }

    pub fn count(&self) -> usize {
        self.index(self.span.to) + 1
    }

    fn index(&self, at: Instant) -> usize {
        (at.since_s(self.span.from) / self.slice_s) as usize
    }
}

/// A value.
#[derive(Debug)]
pub struct Trace {
    pub slicing: Slicing,
    /// The least and the greatest of each slice.
    extremes: Vec<Option<[f32; 2]>>,
}

impl Trace {
    pub fn new(slicing: Slicing) -> Self {
        Self { slicing, extremes: vec![None; slicing.count()] }
    }

    pub fn add(&mut self, now: Instant, value: impl Into<Option<f64>>) {
        let slice = self.extremes.get_mut(self.slicing.index(now));
        if let Some((slice, value)) = slice.zip(value.into().map(|it| it as f32)) {
            let [least, greatest] = slice.unwrap_or([value; 2]);
            *slice = Some([least.min(value), greatest.max(value)]);
        }
    }

    pub fn extremes(&self) -> impl Iterator<Item = Option<[f64; 2]>> {
        self.extremes.iter().map(|slice| slice.map(|pair| pair.map(f64::from)))
    }

    pub fn peak(&self) -> Option<f64> {
        self.extremes().flatten().map(|[_, greatest]| greatest).reduce(f64::max)
    }
}

/// A set of states, a bit for each.
pub type States = u32;

/// Which states held when, and for how long in all.
#[derive(Debug)]
pub struct Strip {
    slicing: Slicing,
    slices: Vec<States>,
    spent_s: [f64; States::BITS as usize],
    /// What was said last, when, and until when it is believed.
    last: Option<(States, Instant, Instant)>,
}

impl Strip {
    pub fn new(slicing: Slicing) -> Self {
        Self { slicing, slices: vec![0; slicing.count()], spent_s: Default::default(), last: None }
    }

    /// These hold until the next are set, but for no longer than `valid_s`.
    pub fn set(&mut self, now: Instant, states: States, valid_s: f64) {
        self.close(now);
        self.last = Some((states, now, now + seconds(valid_s)));
    }

    /// Books what was set last.
    pub fn close(&mut self, now: Instant) {
        let Some((states, from, until)) = self.last.take() else { return };
        let to = now.min(until).min(self.slicing.span.to);
        if to <= from {
            return;
        }
        let spent = self.spent_s.iter_mut().enumerate().filter(|(bit, _)| states >> bit & 1 == 1);
        spent.for_each(|(_, spent_s)| *spent_s += to.since_s(from));
        let [first, last] =
            [from, Instant::from_micros(to.as_micros() - 1)].map(|at| self.slicing.index(at));
        self.slices.iter_mut().take(last + 1).skip(first).for_each(|slice| *slice |= states);
    }

    /// Summed over the states.
    pub fn spent_s(&self, states: States) -> f64 {
        let spent = self.spent_s.iter().enumerate().filter(|(bit, _)| states >> bit & 1 == 1);
        spent.fold(0.0, |sum_s, (_, spent_s)| sum_s + spent_s)
    }

    /// The beginning and the end of each slice in which any of the states held.
    pub fn when(&self, states: States) -> impl Iterator<Item = (f64, f64)> {
        let slice_s = self.slicing.slice_s;
        let wanted = self.slices.iter().enumerate().filter(move |(_, held)| *held & states != 0);
        wanted.map(move |(index, _)| (index as f64 * slice_s, (index + 1) as f64 * slice_s))
    }
}

/// The mean and the greatest of some sizes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Spread {
    count: u64,
    sum: f64,
    greatest: f64,
}

impl Spread {
    pub fn add(&mut self, size: f64) {
        *self = self.with(Self { count: 1, sum: size, greatest: size });
    }

    pub fn with(self, other: Self) -> Self {
        let greatest = self.greatest.max(other.greatest);
        Self { count: self.count + other.count, sum: self.sum + other.sum, greatest }
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }

    pub fn greatest(&self) -> Option<f64> {
        (self.count > 0).then_some(self.greatest)
    }
}
