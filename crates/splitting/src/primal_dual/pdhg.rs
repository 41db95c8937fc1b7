use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::{Conjugate, Value};

use super::options::PdhgOptions;
use super::state::State;
use crate::{Backward, Error};

/// The primal-dual hybrid gradient method of Chambolle and Pock for `min g(x) + h(A x)`.
///
/// ```text
/// p    <- prox_{sigma h*}(p + sigma A xbar)
/// x'   <- prox_{tau g}(x - tau A^T p)
/// xbar <- x' + theta (x' - x)
/// ```
///
/// It converges if `tau sigma |A|^2 <= 1`. A step applies `A` and `A^T` once each. The residual is the move
/// of `(x, p)` relative to its length, with the parts weighted by one over their steps.
///
/// By default the first `sigma` is read off the prox of `h` at `A start`, and the ratio of the steps then
/// follows the ratio of the distances that `x` and `p` travel. Neither depends on the units of the problem.
/// [`PdhgOptions`] gives fixed and diagonal steps, PDHGMp, Arrow-Hurwicz and the accelerated form.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = Pdhg::with_options(g, h, a, vec![0.0; 2], PdhgOptions::default().preconditioned())?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pdhg<T, G, H, A> {
    state: State<T, G, H>,
    operator: A,
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Pdhg<T, G, H, A> {
    /// Starts at `start` with steps that balance themselves.
    pub fn new(g: G, h: H, operator: A, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(g, h, operator, start, PdhgOptions::default())
    }

    /// Starts at `start` as `options` say.
    pub fn with_options(g: G, h: H, operator: A, start: Vec<T>, options: PdhgOptions<T>) -> Result<Self, Error> {
        let state = State::new((g, h), &operator, |x, out| operator.apply(x, out), 0.0, start, options)?;
        Ok(Self { state, operator })
    }

    /// The dual variable `p`.
    pub fn dual(&self) -> &[T] {
        &self.state.p.now
    }

    /// The current `(tau, sigma)`: the steps, or the factors on their diagonals.
    pub fn steps(&self) -> (f64, f64) {
        (self.state.steps.tau.factor, self.state.steps.sigma.factor)
    }

    /// `g(x) + h(A x)`, at the cost of one application of `A`.
    pub fn objective(&self) -> f64
    where
        G::Function: Value<T>,
        H::Function: Value<T>,
    {
        let State { g, h, x, reduction, .. } = &self.state;
        with_scratch(self.operator.output_len(), |image| {
            self.operator.apply(&x.now, image);
            reduction.total([g.function().value(&x.now) + h.function().value(image)])[0]
        })
    }

    /// The objective plus `g*(-A^T p) + h*(p)`: a proven bound on how far the objective is above its minimum.
    ///
    /// It costs one application of `A` and one of `A^T`, and is infinite while `A x` or `-A^T p` is infeasible.
    pub fn duality_gap(&self) -> f64
    where
        G::Function: Value<T> + Conjugate<T>,
        H::Function: Value<T> + Conjugate<T>,
    {
        let State { g, h, p, reduction, .. } = &self.state;
        let conjugates = with_scratch(self.operator.input_len(), |slope| {
            self.operator.adjoint(&p.now, slope);
            vector::scale(slope, -T::ONE);
            g.function().conjugate_value(slope) + h.function().conjugate_value(&p.now)
        });
        self.objective() + reduction.total([conjugates])[0]
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration for Pdhg<T, G, H, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let operator = &self.operator;
        self.state.step(|x, out| operator.apply(x, out), |_, p, out| operator.adjoint(p, out))
    }

    fn solution(&self) -> &[T] {
        &self.state.x.now
    }
}
