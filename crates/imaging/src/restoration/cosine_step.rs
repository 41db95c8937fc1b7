use fourier::Dct;
use linop::{LinearOperator, Real, vector};
use splitting::subproblem::{Penalty, Subproblem};

use crate::solver::Operator;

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

impl<T: Real> Subproblem<T> for CosineStep<T> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        let gamma = T::of(penalty.gamma());
        self.operator.adjoint(target, x);
        self.dct.forward(x);
        vector::update(x, [&self.penalty, &self.blur, &self.data], move |pull, [a, k, f]| {
            // Where `A` vanishes, the pull is only rounding.
            (k * f + if a > T::ZERO { gamma * pull } else { T::ZERO }) / (k * k + gamma * a)
        });
        self.dct.inverse(x);
        self.operator.apply(x, image);
        0.0
    }
}
