use fixedpoint::Iteration;
use linop::{LinearOperator, Real};
use prox_core::Smooth;

use super::options::PdhgOptions;
use super::state::State;
use crate::gradient::known_lipschitz;
use crate::{Backward, Error};

/// The algorithm of Condat and Vu for `min f(x) + g(x) + h(A x)`: [`Pdhg`](crate::Pdhg) with a smooth third term.
///
/// ```text
/// p    <- prox_{sigma h*}(p + sigma A xbar)
/// x'   <- prox_{tau g}(x - tau (grad f(x) + A^T p))
/// xbar <- 2 x' - x
/// ```
///
/// It converges if `tau (sigma |A|^2 + L / 2) < 1`, where `L` is the Lipschitz constant of `grad f`. A step takes one
/// gradient and applies `A` and `A^T` once each. The options, the balancing and the residual are those of PDHG.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let (f, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = CondatVu::new(f, BoxSet::new(0.0, 0.7)?, h, a, vec![0.0; 2])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.7]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CondatVu<T, F, G, H, A> {
    state: State<T, G, H>,
    f: F,
    operator: A,
}

impl<T: Real, F: Smooth<T>, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> CondatVu<T, F, G, H, A> {
    /// Starts at `start` with steps that balance themselves.
    pub fn new(f: F, g: G, h: H, operator: A, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(f, g, h, operator, start, PdhgOptions::default())
    }

    /// Starts at `start` as `options` say.
    pub fn with_options(f: F, g: G, h: H, operator: A, start: Vec<T>, options: PdhgOptions<T>) -> Result<Self, Error> {
        f.check_len(operator.input_len())?;
        let lipschitz = known_lipschitz("the Condat-Vu algorithm", &f)?;
        let state = State::new((g, h), &operator, |x, out| operator.apply(x, out), lipschitz, start, options)?;
        Ok(Self { state, f, operator })
    }

    /// The dual variable `p`.
    pub fn dual(&self) -> &[T] {
        &self.state.p.now
    }
}

impl<T: Real, F: Smooth<T>, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration
    for CondatVu<T, F, G, H, A>
{
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { state, f, operator } = self;
        let slope = |x: &[T], p: &[T], out: &mut [T]| {
            f.gradient(x, out);
            operator.add_adjoint(p, out);
        };
        state.step(|x, out| operator.apply(x, out), slope)
    }

    fn solution(&self) -> &[T] {
        &self.state.x.now
    }
}
