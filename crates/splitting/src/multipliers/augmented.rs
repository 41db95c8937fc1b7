use fixedpoint::Iteration;
use linop::{LinearOperator, Real};
use prox_core::Accuracy;

use crate::error::{check_accuracy, positive};
use crate::gradient::{Envelope, inner_fista, tight_accuracy};
use crate::passes::replace;
use crate::sweep::residual;
use crate::{Backward, Error, ForwardBackward};

/// The method of multipliers, or augmented Lagrangian method, for `min g(x) + h(y)` subject to `A x = y`.
///
/// ```text
/// (x, y) <- argmin g(x) + h(y) + gamma/2 |p / gamma + A x - y|^2
/// p      <- p + gamma (A x - y)
/// ```
///
/// It is the proximal point algorithm on the dual problem, and converges for any `gamma > 0`. Minimising over `y`
/// leaves a Moreau envelope, and warm-started FISTA minimises over `x`; each inner step applies `A` and `A^T` once.
/// The residual is the greater of FISTA's and of the move of `p` relative to `(p, gamma |A| x)`.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = MethodOfMultipliers::new(g, h, a, vec![0.0; 2], 1.0)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
pub struct MethodOfMultipliers<T, G, H, A> {
    inner: ForwardBackward<T, Envelope<T, H, A>, G>,
    next: Vec<T>,
    accuracy: Accuracy,
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> MethodOfMultipliers<T, G, H, A> {
    /// Starts at `start` and `p = 0`. The inner loop runs to a residual of `EPSILON^(2/3)`, for at most 1000 steps.
    pub fn new(g: G, h: H, operator: A, start: Vec<T>, gamma: f64) -> Result<Self, Error> {
        let envelope = Envelope::new(h, operator, positive::<T>("gamma", gamma)?, &start)?;
        let (next, eta) = (envelope.p.clone(), 1.0 / (gamma * envelope.squared_norm));
        let mut inner = inner_fista(envelope, g, start)?;
        inner.change(eta);
        Ok(Self { inner, next, accuracy: tight_accuracy::<T>() })
    }

    /// Runs the inner loop until its residual meets `accuracy`.
    pub fn with_accuracy(self, accuracy: Accuracy) -> Result<Self, Error> {
        Ok(Self { accuracy: check_accuracy(accuracy)?, ..self })
    }

    /// The multiplier `p`.
    pub fn dual(&self) -> &[T] {
        &self.inner.g().p
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration for MethodOfMultipliers<T, G, H, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let inner_residual = self.inner.solve(self.accuracy);
        let (envelope, x) = (self.inner.g(), self.inner.solution());
        envelope.multiplier(x, &mut self.next);
        let reach = envelope.gamma.powi(2) * envelope.squared_norm * linop::vector::dot(x, x);
        let eta = self.inner.eta();
        let [moved, length] = replace(&mut self.inner.change(eta).p, &self.next);
        residual(moved, length + reach).at_least(inner_residual)
    }

    fn solution(&self) -> &[T] {
        self.inner.solution()
    }
}
