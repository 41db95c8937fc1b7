use fixedpoint::Iteration;
use linop::Real;
use prox_core::{BregmanKernel, BregmanProx};

use crate::Error;
use crate::error::check_vector;
use crate::sweep::relative_move;

/// The Bregman proximal point algorithm for `min f(x)`, with the distance `D` of a kernel `phi`.
///
/// ```text
/// x <- argmin_y f(y) + D(y, x) / gamma
/// ```
///
/// It converges for any `gamma > 0` if `f` attains its minimum in the closure of the kernel's domain, and the
/// iterates stay in that domain. With `phi = |.|^2 / 2` it is [`ProximalPoint`](crate::ProximalPoint). A step whose
/// minimum is not attained fails the run. The residual is the relative move of `x`.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let cost = PlusLinear::new(Simplex::default(), vec![1.0, 2.0])?;
/// let mut solver = BregmanProximalPoint::new(cost, ShannonEntropy, vec![0.5; 2], 1.0)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[1.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BregmanProximalPoint<T, F, K> {
    f: F,
    kernel: K,
    x: Vec<T>,
    previous: Vec<T>,
    gamma: f64,
}

impl<T: Real, F: BregmanProx<T, K>, K: BregmanKernel<T>> BregmanProximalPoint<T, F, K> {
    /// Starts at `start`, from which the first step must exist.
    pub fn new(f: F, kernel: K, start: Vec<T>, gamma: f64) -> Result<Self, Error> {
        check_vector("the start", start.len(), &start)?;
        let mut previous = start.clone();
        f.bregman_prox(&kernel, &mut previous, gamma)?;
        Ok(Self { f, kernel, x: start, previous, gamma })
    }
}

impl<T: Real, F: BregmanProx<T, K>, K: BregmanKernel<T>> Iteration for BregmanProximalPoint<T, F, K> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.previous.copy_from_slice(&self.x);
        match self.f.bregman_prox(&self.kernel, &mut self.x, self.gamma) {
            Ok(()) => relative_move(&self.previous, &self.x),
            Err(_) => f64::NAN,
        }
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
