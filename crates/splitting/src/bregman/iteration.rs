use fixedpoint::Iteration;
use linop::Real;

use super::IterativeRegularization;
use crate::Error;
use crate::error::{check_vector, positive};
use crate::scaled::scalar;
use crate::subproblem::{Penalty, Subproblem};
use crate::sweep::{residual, square, sweep};

/// Bregman iteration for `min g(x)` subject to `A x = f`: solve, then add the residual back to the data.
///
/// ```text
/// x   <- argmin g(x) + mu/2 |A x - f_r|^2
/// f_r <- f_r + f - A x
/// ```
///
/// This minimises `mu/2 |A x - f|^2` plus the Bregman distance of `g` to the previous `x`. Choose `mu` so small that
/// the first `x` is too smooth. The discrepancy then falls at every step, the Bregman distance to the clean solution
/// falls until the noise level, and the contrast that `g` takes comes back. Stop there, with
/// [`run_to_discrepancy`](IterativeRegularization::run_to_discrepancy).
///
/// The [`Subproblem`] holds `g` and `A` and should be accurate: [`ProxStep`](crate::subproblem::ProxStep) for
/// denoising, [`Iterated`](crate::subproblem::Iterated) for any `A`. The residual is `|A x - f| / |f|`, and also
/// counts the move of an inexact `x`.
///
/// ```
/// # use splitting::{prox_core::*, subproblem::*, *};
/// let shrinkage = ProxStep::new(L1Norm::new(1.0)?, 2);
/// let mut solver = BregmanIteration::new(shrinkage, vec![3.0, 0.1], vec![0.0; 2], 1.0)?;
/// assert_eq!(solver.run_to_discrepancy(0.2, &Stop::after(100))?.status, Status::Converged);
/// // One shrinkage would give (2, 0).
/// assert!(linop::vector::distance(solver.solution(), &[3.0, 0.0]) < 1e-12);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BregmanIteration<T, X> {
    subproblem: X,
    data: Vec<T>,
    /// `f_r`.
    target: Vec<T>,
    x: Vec<T>,
    image: Vec<T>,
    mu: f64,
    discrepancy: f64,
}

impl<T: Real, X: Subproblem<T>> BregmanIteration<T, X> {
    /// For the data `f` and the weight `mu > 0`. `start` only warms up the first subproblem.
    pub fn new(mut subproblem: X, data: Vec<T>, start: Vec<T>, mu: f64) -> Result<Self, Error> {
        check_vector("the data", subproblem.operator().output_len(), &data)?;
        check_vector("the start", subproblem.operator().input_len(), &start)?;
        subproblem.prepare(Penalty::new(positive::<T>("mu", mu)?, scalar(1.0)), &start)?;
        let image = subproblem.operator().try_apply(&start)?;
        Ok(Self { subproblem, target: data.clone(), data, x: start, image, mu, discrepancy: f64::INFINITY })
    }

    /// The multiplier `q = mu (f_r - f)`. `A^T q` is the subgradient of `g` at `x` in the Bregman distance.
    pub fn dual(&self) -> Vec<T> {
        self.target.iter().zip(&self.data).map(|(&target, &f)| T::of(self.mu) * (target - f)).collect()
    }
}

impl<T: Real, X: Subproblem<T>> Iteration for BregmanIteration<T, X> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { subproblem, data, target, x, image, mu, .. } = self;
        let moved = subproblem.solve(Penalty::new(*mu, scalar(1.0)), target, x, image);
        let [misfit, length] = sweep([target], [data, image], |[target], [f, image]| {
            ([target + (f - image)], [square(f - image), square(f)])
        });
        self.discrepancy = misfit.sqrt();
        residual(misfit + moved / *mu, length)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}

impl<T: Real, X: Subproblem<T>> IterativeRegularization for BregmanIteration<T, X> {
    fn discrepancy(&self) -> f64 {
        self.discrepancy
    }
}
