use std::f64::consts::FRAC_PI_2;

use fourier::Dct;
use linop::Real;
use splitting::subproblem::Transform;

use crate::Grid;

/// The DCT-II on a grid, for [`Diagonalised`](splitting::subproblem::Diagonalised) x-steps and preconditioners.
///
/// The spectrum has the shape of the grid, and index `k` of an axis of `n` pixels has `k / 2n` cycles per pixel.
#[derive(Clone)]
pub struct CosineTransform<T> {
    grid: Grid,
    pub(crate) dct: Dct<T>,
}

impl<T: Real> CosineTransform<T> {
    /// The transform of images on `grid`.
    pub fn new(grid: &Grid) -> Self {
        Self { grid: grid.clone(), dct: Dct::new(grid.shape()) }
    }

    /// The eigenvalues of `grad^T grad`, for the [`Gradient`](crate::Gradient) on the grid.
    pub fn laplacian(&self) -> Vec<T> {
        self.grid.axes().fold(vec![T::ZERO], |slower, (side, _, weight)| {
            let eigenvalue = |k: usize| T::of((2.0 * weight * (FRAC_PI_2 * k as f64 / side as f64).sin()).powi(2));
            let along: Vec<T> = (0..side).map(eigenvalue).collect();
            let mut sums = Vec::with_capacity(slower.len() * side);
            slower.iter().for_each(|&slower| sums.extend(along.iter().map(|&along| slower + along)));
            sums
        })
    }
}

impl<T: Real> Transform<T> for CosineTransform<T> {
    fn signal_len(&self) -> usize {
        self.grid.pixels()
    }

    fn spectrum_len(&self) -> usize {
        self.grid.pixels()
    }

    fn filter(&mut self, x: &mut [T], gains: &[T]) {
        self.dct.filter(x, gains);
    }
}
