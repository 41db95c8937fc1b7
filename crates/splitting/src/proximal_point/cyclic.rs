use fixedpoint::Iteration;
use linop::{Real, with_scratch};

use crate::error::parameter;
use crate::passes::replace;
use crate::scaled::scalar;
use crate::sweep::residual;
use crate::{Backward, Error};

/// Bertsekas's cyclic proximal point algorithm for `min f_1(x) + ... + f_n(x)`.
///
/// Step `r = 1, 2, ...` applies `prox_{lambda_r f_i}` for each `i` in turn, with `lambda_r = lambda / r^decay`.
/// It converges, slowly, if the subgradients stay bounded along the way, and it stores nothing for each term.
///
/// A cycle can return to a point that is no minimiser, so the residual is the relative length of the whole path
/// through the cycle. That falls only as fast as `lambda_r`, unless the terms have a common minimiser.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// // The median of three numbers.
/// let terms = vec![L1Distance::new(vec![1.0])?, L1Distance::new(vec![2.0])?, L1Distance::new(vec![9.0])?];
/// let mut solver = CyclicProximalPoint::new(terms, vec![0.0], 1.0)?;
/// assert_eq!(solver.run(&Stop::after(10_000).residual(1e-3)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0]) < 1e-2);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CyclicProximalPoint<T, F> {
    terms: Vec<F>,
    x: Vec<T>,
    lambda: f64,
    decay: f64,
    cycles: usize,
}

impl<T: Real, F: Backward<T>> CyclicProximalPoint<T, F> {
    /// Starts at `start` with the first step `lambda` and the decay 1. Box terms of different types as `dyn Prox`.
    pub fn new(mut terms: Vec<F>, start: Vec<T>, lambda: f64) -> Result<Self, Error> {
        super::prepare(&mut terms, &start, lambda)?;
        Ok(Self { terms, x: start, lambda, decay: 1.0, cycles: 0 })
    }

    /// Lets the steps fall more slowly. The decay must be above 0.5 and at most 1.
    pub fn with_decay(self, decay: f64) -> Result<Self, Error> {
        Ok(Self {
            decay: parameter("the decay", "above 0.5 and at most 1", decay, decay > 0.5 && decay <= 1.0)?,
            ..self
        })
    }
}

impl<T: Real, F: Backward<T>> Iteration for CyclicProximalPoint<T, F> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.cycles += 1;
        let step = scalar(self.lambda / (self.cycles as f64).powf(self.decay));
        with_scratch(self.x.len(), |next| {
            next.copy_from_slice(&self.x);
            let (mut path, mut length) = (0.0, 0.0);
            for term in &mut self.terms {
                term.backward(next, step);
                let sums = replace(&mut self.x, next);
                (path, length) = (path + sums[0].sqrt(), sums[1]);
            }
            residual(path * path, length)
        })
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
