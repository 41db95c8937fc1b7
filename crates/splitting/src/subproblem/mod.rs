//! Ways to take the x-step of ADMM and of the Bregman methods.

mod cholesky;
mod direct;
mod inverse;
mod iterated;
mod linearised;
mod normal_equations;
mod pcg;
mod prox_step;

pub use cholesky::Cholesky;
pub use direct::Direct;
pub use inverse::{Diagonalised, Inverse, Transform, Unpreconditioned};
pub use iterated::Iterated;
pub use linearised::Linearised;
use linop::{LinearOperator, Real};
pub use normal_equations::NormalEquations;
pub use pcg::Pcg;
use prox_core::Step;
pub use prox_step::ProxStep;

use crate::Error;

/// The weights `gamma D` of a quadratic penalty: a factor that may change at any step, and a diagonal metric.
#[derive(Debug, Clone, Copy)]
pub struct Penalty<'a, T> {
    gamma: f64,
    metric: Step<'a, T>,
}

impl<'a, T: Real> Penalty<'a, T> {
    pub(crate) fn new(gamma: f64, metric: Step<'a, T>) -> Self {
        Self { gamma, metric }
    }

    /// The factor `gamma`.
    pub fn gamma(self) -> f64 {
        self.gamma
    }

    /// The diagonal `D`; the scalar 1 if there is no metric.
    pub fn metric(self) -> Step<'a, T> {
        self.metric
    }

    /// The product `gamma D`.
    pub fn weights(self) -> Step<'a, T> {
        self.metric.scaled(self.gamma)
    }
}

/// A solver for `min_x g(x) + |A x - target|^2 / 2`, the norm being weighted by a [`Penalty`].
///
/// It owns `g` and `A`. It may be inexact, or add a proximal term `|x - x_previous|_R^2 / 2`.
pub trait Subproblem<T: Real>: Send {
    /// The operator `A`.
    fn operator(&self) -> &dyn LinearOperator<T>;

    /// Checks and allocates. It is called before the first [`solve`](Self::solve), and again if the metric changes.
    fn prepare(&mut self, _penalty: Penalty<'_, T>, _x: &[T]) -> Result<(), Error> {
        Ok(())
    }

    /// Improves `x`, keeping `image = A x`. Both come back unchanged at the next call.
    ///
    /// An exact solver returns 0. One that depends on the previous `x` returns how far it moved, as
    /// `<d, M d>` with the move `d` and the curvature `M` that it assumed. NaN reports a failure.
    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64;
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<T: Real, X: Subproblem<T> + ?Sized> Subproblem<T> for $pointer {
            fn operator(&self) -> &dyn LinearOperator<T> {
                (**self).operator()
            }
            fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
                (**self).prepare(penalty, x)
            }
            fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
                (**self).solve(penalty, target, x, image)
            }
        }
    )*};
}

forward!(&mut X, Box<X>);
