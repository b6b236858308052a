//! The algebra of a Kalman filter whose Jacobians are nearly empty.
//!
//! Each tractor steps seven filters with ten measurements each. Taking those one at a time, by
//! their few slopes, needs no product of matrices and no inverse.

use std::ops::{Index, IndexMut};

use nalgebra::{SMatrix, SVector};

/// The terms of a row of a Jacobian that are not zero, each with its state.
pub type Slopes = [(usize, f64)];

/// Indexing gives the mean of a state.
#[derive(Debug, Clone)]
pub struct Gaussian<const N: usize> {
    pub state: SVector<f64, N>,
    pub covariance: SMatrix<f64, N, N>,
}

impl<const N: usize> Gaussian<N> {
    /// Of a weighted sum of some states.
    pub fn variance(&self, slopes: &Slopes) -> f64 {
        let spread = self.spread(slopes);
        slopes.iter().map(|&(index, slope)| slope * spread[index]).sum()
    }

    /// The update for one measurement, given its innovation.
    pub fn measure(&mut self, error: f64, slopes: &Slopes, deviation: f64) {
        let (spread, variance) =
            (self.spread(slopes), self.variance(slopes) + deviation * deviation);
        for (index, column) in self.covariance.data.0.iter_mut().enumerate() {
            let gain = spread[index] / variance;
            self.state.data.0[0][index] += gain * error;
            (0..N).for_each(|row| column[row] -= gain * spread[row]);
        }
    }

    /// Takes the covariance through a Jacobian that is the identity plus some rows. No row may
    /// have a slope on the state of an earlier one.
    pub fn transform(&mut self, rows: &[(usize, &Slopes)]) {
        for _ in 0..2 {
            for &(index, slopes) in rows {
                let change = self.spread(slopes);
                let column = &mut self.covariance.data.0[index];
                (0..N).for_each(|row| column[row] += change[row]);
            }
            self.covariance.transpose_mut();
        }
    }

    /// The covariance of every state with a weighted sum of some.
    fn spread(&self, slopes: &Slopes) -> [f64; N] {
        let mut spread = [0.0; N];
        for &(index, slope) in slopes {
            let column = &self.covariance.data.0[index];
            (0..N).for_each(|row| spread[row] += slope * column[row]);
        }
        spread
    }
}

impl<const N: usize> Index<usize> for Gaussian<N> {
    type Output = f64;

    fn index(&self, index: usize) -> &f64 {
        &self.state.data.0[0][index]
    }
}

impl<const N: usize> IndexMut<usize> for Gaussian<N> {
    fn index_mut(&mut self, index: usize) -> &mut f64 {
        &mut self.state.data.0[0][index]
    }
}
