use linop::{Real, vector};
use prox_core::{Function, Step};

use crate::error::check_vector;
use crate::scaled::scalar;
use crate::subproblem::{Penalty, Subproblem};
use crate::{Backward, Error};

/// Stands in for `h` to make [`Admm`](crate::Admm) solve `min g(x) + h(y)` subject to `A x + B y = c`.
///
/// That problem is `min g(x) + k(A x)` with `k(z) = min { h(y) : c - B y = z }`, and the prox of `k` is the y-step:
/// a [`Subproblem`] that holds `h` and `B`. An inexact one adds the proximal term `|y - y_previous|_S^2 / 2`.
/// The penalty is a scalar here: a metric is lowered to its least entry.
///
/// ```
/// # use splitting::{prox_core::*, subproblem::*, *};
/// // min |x|^2 / 2 + |y|_1 subject to x + y = (3, 0.5).
/// let constraint = Constrained::new(ProxStep::new(L1Norm::new(1.0)?, 2), vec![3.0, 0.5], vec![0.0; 2])?;
/// let mut solver = Admm::new(ProxStep::new(HalfSquaredNorm, 2), constraint, vec![0.0; 2])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[1.0, 0.5]) < 1e-6);
/// assert!(linop::vector::distance(solver.h().y(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Constrained<T, Y> {
    y_step: Y,
    c: Vec<T>,
    y: Vec<T>,
    /// `B y`.
    image: Vec<T>,
    moved: f64,
}

/// The function `k`, of which only the prox is known.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Implicit;

impl Function for Implicit {}

impl<T: Real, Y: Subproblem<T>> Constrained<T, Y> {
    /// From the y-step, the right side `c`, and the start of `y`.
    pub fn new(mut y_step: Y, c: Vec<T>, start: Vec<T>) -> Result<Self, Error> {
        check_vector("the right side c", y_step.operator().output_len(), &c)?;
        check_vector("the start of y", y_step.operator().input_len(), &start)?;
        let image = y_step.operator().try_apply(&start)?;
        y_step.prepare(Penalty::new(1.0, scalar(1.0)), &start)?;
        Ok(Self { y_step, c, y: start, image, moved: 0.0 })
    }

    /// The current `y`.
    pub fn y(&self) -> &[T] {
        &self.y
    }
}

impl<T: Real, Y: Subproblem<T>> Backward<T> for Constrained<T, Y> {
    type Function = Implicit;

    fn function(&self) -> &Implicit {
        &Implicit
    }

    fn prepare(&mut self, len: usize) -> Result<(), Error> {
        Ok(linop::Error::check_len("the right side c", len, self.c.len())?)
    }

    fn backward(&mut self, z: &mut [T], step: Step<'_, T>) {
        let gamma = if z.is_empty() { 1.0 } else { step.at(0).as_f64().recip() };
        vector::update(z, [&self.c], |z, [c]| c - z);
        self.moved = self.y_step.solve(Penalty::new(gamma, scalar(1.0)), z, &mut self.y, &mut self.image);
        if self.moved.is_nan() {
            return z.fill(T::of(f64::NAN));
        }
        vector::update(z, [&self.c, &self.image], |_, [c, image]| c - image);
    }

    fn hidden_move(&self) -> f64 {
        self.moved
    }
}
