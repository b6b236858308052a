//! The kinds of randomness that sensors suffer from.

use headland_service::Random;
use rand::RngExt;

/// Near enough Gaussian, out to four deviations.
pub fn normal(random: &mut Random, deviation: f64) -> f64 {
    let sum: u32 = random.random::<u64>().to_le_bytes().into_iter().map(u32::from).sum();
    // Eight bytes have a mean of 1020 and a deviation of 209.
    (f64::from(sum) - 1020.0) / 209.0 * deviation
}

/// An error that wanders about zero, and forgets itself over a span of time or of distance.
#[derive(Debug)]
pub struct Wander {
    pub value: f64,
    deviation: f64,
    span: f64,
}

impl Wander {
    pub fn new(random: &mut Random, deviation: f64, span: f64) -> Self {
        Self { value: normal(random, deviation), deviation, span }
    }

    /// Its value after a step, in the unit of the span.
    pub fn advance(&mut self, random: &mut Random, step: f64) -> f64 {
        let kept = (-step.abs() / self.span).exp();
        self.value =
            kept * self.value + normal(random, self.deviation * (1.0 - kept * kept).sqrt());
        self.value
    }
}
