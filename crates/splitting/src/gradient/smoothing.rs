use fixedpoint::Iteration;
use linop::{LinearOperator, Real};

use super::{Envelope, inner_fista};
use crate::error::positive;
use crate::{Backward, Error, ForwardBackward};

/// Nesterov's smoothing: restarted FISTA on `g(x) + h_mu(A x)`, with the Moreau envelope `h_mu` in place of `h`.
///
/// ```text
/// h_mu(z) = min_y h(y) + |z - y|^2 / (2 mu),    grad h_mu(z) = prox_{h* / mu}(z / mu)
/// ```
///
/// It converges to the minimiser of the smoothed problem. If `h` has the Lipschitz constant `C`, that point
/// misses the minimum of `g(x) + h(A x)` by at most `mu C^2 / 2`. The step is `mu / |A|^2`, so lower `mu` in stages
/// with [`set_mu`](Self::set_mu), as NESTA does. A step applies `A` and `A^T` once each. The residual is FISTA's.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = NesterovSmoothing::new(g, h, a, vec![0.0; 2], 0.1)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
pub struct NesterovSmoothing<T, G, H, A> {
    fista: ForwardBackward<T, Envelope<T, H, A>, G>,
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> NesterovSmoothing<T, G, H, A> {
    /// Starts at `start` with the smoothing `mu > 0`.
    pub fn new(g: G, h: H, operator: A, start: Vec<T>, mu: f64) -> Result<Self, Error> {
        let mut solver = Self { fista: inner_fista(Envelope::new(h, operator, 1.0, &start)?, g, start)? };
        solver.set_mu(mu)?;
        Ok(solver)
    }

    /// Goes on from the current point with another smoothing.
    pub fn set_mu(&mut self, mu: f64) -> Result<(), Error> {
        let eta = positive::<T>("mu", mu)? / self.fista.g().squared_norm;
        self.fista.change(eta).gamma = 1.0 / mu;
        Ok(())
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration for NesterovSmoothing<T, G, H, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.fista.step()
    }

    fn solution(&self) -> &[T] {
        self.fista.solution()
    }
}
