use fixedpoint::Iteration;
use linop::Real;

use crate::scaled::scalar;
use crate::sweep::relative_move;
use crate::{Backward, Error};

/// The proximal point algorithm for `min f(x)`: `x <- prox_{lambda f}(x)`.
///
/// It converges for any `lambda > 0`. The residual is the relative move of `x`.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let mut solver = ProximalPoint::new(L1Distance::new(vec![2.0, 0.0])?, vec![0.0; 2], 0.5)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ProximalPoint<T, F> {
    f: F,
    x: Vec<T>,
    previous: Vec<T>,
    lambda: f64,
}

impl<T: Real, F: Backward<T>> ProximalPoint<T, F> {
    /// Starts at `start` with the step `lambda`.
    pub fn new(mut f: F, start: Vec<T>, lambda: f64) -> Result<Self, Error> {
        super::prepare(std::slice::from_mut(&mut f), &start, lambda)?;
        Ok(Self { f, previous: start.clone(), x: start, lambda })
    }
}

impl<T: Real, F: Backward<T>> Iteration for ProximalPoint<T, F> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.previous.copy_from_slice(&self.x);
        self.f.backward(&mut self.x, scalar(self.lambda));
        relative_move(&self.previous, &self.x)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
