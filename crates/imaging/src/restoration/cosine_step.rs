use fourier::Dct;
use linop::{LinearOperator, Real, vector};
use rayon::prelude::*;
use splitting::subproblem::{Penalty, Subproblem};

use crate::solver::Operator;

/// Below this many pixels for each band, handing work to another thread costs more than it saves.
pub(super) const BAND_PIXELS: usize = 1 << 14;

/// The x-step `min |K x - f|^2 / 2 + gamma |A x - target|^2 / 2` when the DCT diagonalises `K` and `A^T A`.
///
/// `K^T f` stays in the cosine basis. Its rounding would otherwise be amplified wherever `K` is small.
pub(super) struct CosineStep<T> {
    pub(super) operator: Operator<T>,
    pub(super) dct: Dct<T>,
    /// The eigenvalues of `A^T A`.
    pub(super) penalty: Vec<T>,
    /// The eigenvalues of `K`.
    pub(super) blur: Vec<T>,
    /// The spectrum of `f`.
    pub(super) data: Vec<T>,
}

impl<T: Real> CosineStep<T> {
    /// Replaces `A^T target` by the minimiser.
    pub(super) fn solve_for_pull(&self, gamma: f64, x: &mut [T]) {
        let gamma = T::of(gamma);
        self.dct.forward(x);
        x.par_chunks_mut(BAND_PIXELS).enumerate().for_each(|(band, x)| {
            let inputs = [&self.penalty, &self.blur, &self.data].map(|all| &all[band * BAND_PIXELS..][..x.len()]);
            vector::update(x, inputs, move |pull, [a, k, f]| {
                // Where `A` vanishes, the pull is only rounding.
                (k * f + if a > T::ZERO { gamma * pull } else { T::ZERO }) / (k * k + gamma * a)
            });
        });
        self.dct.inverse(x);
    }
}

impl<T: Real> Subproblem<T> for CosineStep<T> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        self.operator.adjoint(target, x);
        self.solve_for_pull(penalty.gamma(), x);
        self.operator.apply(x, image);
        0.0
    }
}
