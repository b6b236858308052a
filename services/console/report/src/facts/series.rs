//! A vehicle's mission in equal slices of time. A slice keeps the extremes, so no blip is lost.

use headland_service::Instant;

use super::timesheet::Activity;
use super::trace::Slicing;
use crate::ground::brush::Open;

#[derive(Debug, Clone, Copy, Default)]
pub struct Slice {
    pub reports: u32,
    pub slowest_mps: f32,
    pub fastest_mps: f32,
    /// As of its last report; 0 while the vehicle is held.
    pub planned_mps: Option<f32>,
    /// The furthest from the route.
    pub off_m: Option<f32>,
    /// The sections that were open at any time.
    pub open: Open,
    /// The time spent on each [`Activity`].
    pub spent_s: [f32; Activity::ALL.len()],
}

impl Slice {
    /// What took most of it.
    pub fn activity(&self) -> Option<Activity> {
        let spent = Activity::ALL.into_iter().zip(self.spent_s).filter(|(_, it)| *it > 0.0);
        spent.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(activity, _)| activity)
    }
}

#[derive(Debug)]
pub struct Series {
    from: Instant,
    pub slice_s: f64,
    pub slices: Vec<Slice>,
}

impl Series {
    pub fn new(slicing: Slicing) -> Self {
        let Slicing { span, slice_s } = slicing;
        Self { from: span.from, slice_s, slices: vec![Slice::default(); slicing.count()] }
    }

    pub fn at(&mut self, now: Instant) -> Option<&mut Slice> {
        self.slices.get_mut((now.since_s(self.from) / self.slice_s) as usize)
    }

    /// The beginning and the end of each slice that passes a test.
    pub fn when(&self, is_wanted: impl Fn(&Slice) -> bool) -> impl Iterator<Item = (f64, f64)> {
        let wanted = self.slices.iter().enumerate().filter(move |(_, slice)| is_wanted(slice));
        wanted.map(|(index, _)| (index as f64 * self.slice_s, (index + 1) as f64 * self.slice_s))
    }

    pub fn spend(&mut self, from: Instant, to: Instant, activity: Activity) {
        let [from, to] = [from, to].map(|at| at.since_s(self.from) / self.slice_s);
        let slices = self.slices.iter_mut().enumerate().take((to as usize).saturating_add(1));
        for (index, slice) in slices.skip(from as usize) {
            let share = to.min(index as f64 + 1.0) - from.max(index as f64);
            slice.spent_s[activity as usize] += (share * self.slice_s) as f32;
        }
    }
}
