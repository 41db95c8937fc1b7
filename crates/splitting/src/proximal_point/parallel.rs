use fixedpoint::Iteration;
use linop::{Real, vector, with_scratch};

use crate::error::check_relaxation;
use crate::scaled::scalar;
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// The parallel proximal algorithm of Combettes and Pesquet for `min f_1(x) + ... + f_n(x)`.
///
/// ```text
/// p_i <- prox_{n lambda f_i}(y_i),    p <- mean of the p_i
/// y_i <- y_i + rho (2 p - x - p_i)
/// x   <- x + rho (p - x)
/// ```
///
/// It is Douglas-Rachford on `n` copies of `x`, and converges for any `lambda > 0` and `0 < rho < 2`. The proxes of
/// a step do not depend on each other; they run one after another. The residual is the distance of the `p_i`
/// from `x`, relative to the `y_i`.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![3.0, 0.5])?, L1Norm::new(1.0)?);
/// let terms: Vec<&dyn Prox<f64>> = vec![&g, &h, &NonNegative];
/// let mut solver = ParallelProximalPoint::new(terms, vec![0.0; 2], 0.5)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ParallelProximalPoint<T, F> {
    terms: Vec<F>,
    copies: Vec<Vec<T>>,
    x: Vec<T>,
    mean: Vec<T>,
    lambda: f64,
    rho: f64,
}

impl<T: Real, F: Backward<T>> ParallelProximalPoint<T, F> {
    /// Starts at `start` with the step `lambda`. Box terms of different types as `dyn Prox`.
    pub fn new(mut terms: Vec<F>, start: Vec<T>, lambda: f64) -> Result<Self, Error> {
        super::prepare(&mut terms, &start, lambda)?;
        Ok(Self { copies: vec![start.clone(); terms.len()], terms, mean: start.clone(), x: start, lambda, rho: 1.0 })
    }

    /// Relaxes by `rho`, between 0 and 2.
    pub fn with_relaxation(self, rho: f64) -> Result<Self, Error> {
        Ok(Self { rho: check_relaxation(rho)?, ..self })
    }
}

impl<T: Real, F: Backward<T>> Iteration for ParallelProximalPoint<T, F> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { terms, copies, x, mean, .. } = self;
        let count = terms.len() as f64;
        let (rho, share) = (T::of(self.rho), T::of(1.0 / count));
        let (mut apart, mut length) = (0.0, 0.0);
        mean.fill(T::ZERO);
        for (term, y) in terms.iter_mut().zip(&mut *copies) {
            let sums = with_scratch(x.len(), |p| {
                p.copy_from_slice(y);
                term.backward(p, scalar(count * self.lambda));
                sweep([y, mean], [p, x], |[y, mean], [p, x]| {
                    ([y - rho * p, mean + share * p], [square(p - x), square(y)])
                })
            });
            (apart, length) = (apart + sums[0], length + sums[1]);
        }
        for y in copies {
            vector::update(y, [mean, x], |y, [p, x]| y + rho * (p + p - x));
        }
        vector::update(x, [mean], |x, [p]| x + rho * (p - x));
        residual(apart, length)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
