use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector};

use super::IterativeRegularization;
use crate::error::{below_two, check_vector, positive};
use crate::scaled::{scalar, squared_norm};
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// The linearised Bregman iteration for `min g(x) + |x|^2 / (2 delta)` subject to `A x = f`.
///
/// ```text
/// v <- v + tau A^T (f - A x)
/// x <- prox_{delta g}(v)
/// ```
///
/// It converges for `tau |A|^2 < 2`; the default is `tau = 1 / |A|^2`, for which the discrepancy never rises. The
/// larger `delta`, the more `g` counts and the slower the start. For noisy data, stop with
/// [`run_to_discrepancy`](IterativeRegularization::run_to_discrepancy). A step applies `A` and `A^T` once each.
/// The residual is `|A x - f| / |f|`.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let a = DenseMatrix::new(1, 2, vec![1.0, 0.5])?;
/// let mut solver = LinearisedBregman::new(L1Norm::new(1.0)?, a, vec![2.0], 10.0)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LinearisedBregman<T, G, A> {
    g: G,
    operator: A,
    data: Vec<T>,
    x: Vec<T>,
    v: Vec<T>,
    /// `f - A x`.
    misfit: Vec<T>,
    delta: f64,
    tau: f64,
    squared_norm: f64,
    discrepancy: f64,
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> LinearisedBregman<T, G, A> {
    /// For the data `f`, from `v = 0`.
    pub fn new(mut g: G, operator: A, data: Vec<T>, delta: f64) -> Result<Self, Error> {
        check_vector("the data", operator.output_len(), &data)?;
        positive::<T>("delta", delta)?;
        g.prepare(operator.input_len())?;
        let (v, squared_norm) = (vec![T::ZERO; operator.input_len()], squared_norm(scalar(1.0), &operator)?);
        let (x, misfit, tau) = (v.clone(), data.clone(), 1.0 / squared_norm);
        let mut solver = Self { g, operator, data, x, v, misfit, delta, tau, squared_norm, discrepancy: f64::NAN };
        solver.follow_v();
        Ok(solver)
    }

    /// Sets the step `tau`.
    pub fn with_tau(self, tau: f64) -> Result<Self, Error> {
        below_two("tau |A|^2 < 2", positive::<T>("tau", tau)? * self.squared_norm)?;
        Ok(Self { tau, ..self })
    }

    /// Updates `x` and the misfit, and returns the residual.
    fn follow_v(&mut self) -> f64 {
        self.x.copy_from_slice(&self.v);
        self.g.backward(&mut self.x, scalar(self.delta));
        self.operator.apply(&self.x, &mut self.misfit);
        let [misfit, length] =
            sweep([&mut self.misfit], [&self.data], |[image], [f]| ([f - image], [square(f - image), square(f)]));
        self.discrepancy = misfit.sqrt();
        residual(misfit, length)
    }
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> Iteration for LinearisedBregman<T, G, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        vector::scale(&mut self.misfit, T::of(self.tau));
        self.operator.add_adjoint(&self.misfit, &mut self.v);
        self.follow_v()
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> IterativeRegularization for LinearisedBregman<T, G, A> {
    fn discrepancy(&self) -> f64 {
        self.discrepancy
    }
}
