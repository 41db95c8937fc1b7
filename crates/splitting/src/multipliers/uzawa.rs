use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::Function;

use crate::error::{below_two, check_vector, positive, require};
use crate::passes::{replace, step_from};
use crate::scaled::{scalar, squared_norm};
use crate::sweep::residual;
use crate::{Backward, Error};

/// Uzawa's method, gradient ascent on the dual, for `min g(x) + h(y)` subject to `A x = y`.
///
/// ```text
/// (x, y) <- argmin g(x) + h(y) + <p, A x - y>
/// p      <- p + gamma (A x - y)
/// ```
///
/// `g` must be strongly convex. If `h` is too, it converges for `gamma L < 2` with `L = |A|^2 / mu_g + 1 / mu_h`.
/// Otherwise `y` has no such minimiser, and the step is the projected one, `p <- prox_{gamma h*}(p + gamma A x)`,
/// with `L = |A|^2 / mu_g`. The default is `gamma = 1 / L`.
///
/// Each minimiser is one very long prox step from the last, which leaves `EPSILON^(1/3)` of the move undone and
/// has the right limit. A step applies `A` and `A^T` once each. The residual is the relative move of `(x, p)`.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = Uzawa::new(g, h, a, vec![0.0])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Uzawa<T, G, H, A> {
    g: G,
    h: H,
    operator: A,
    x: Vec<T>,
    y: Vec<T>,
    p: Vec<T>,
    gamma: f64,
    lipschitz: f64,
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Uzawa<T, G, H, A> {
    /// Starts with the multiplier `dual_start`, which determines `x`.
    pub fn new(mut g: G, mut h: H, operator: A, dual_start: Vec<T>) -> Result<Self, Error> {
        check_vector("the dual start", operator.output_len(), &dual_start)?;
        let (x, y) = (vec![T::ZERO; operator.input_len()], vec![T::ZERO; operator.output_len()]);
        g.prepare(x.len())?;
        h.prepare(y.len())?;
        let (mu_g, mu_h) = (g.function().strong_convexity(), h.function().strong_convexity());
        require(mu_g > 0.0, "Uzawa's method", "a strongly convex g")?;
        let lipschitz = squared_norm(scalar(1.0), &operator)? / mu_g + if mu_h > 0.0 { 1.0 / mu_h } else { 0.0 };
        Ok(Self { g, h, operator, x, y, p: dual_start, gamma: 1.0 / lipschitz, lipschitz })
    }

    /// Sets the step `gamma`.
    pub fn with_gamma(self, gamma: f64) -> Result<Self, Error> {
        below_two("gamma L < 2", positive::<T>("gamma", gamma)? * self.lipschitz)?;
        Ok(Self { gamma, ..self })
    }

    /// The multiplier `p`.
    pub fn dual(&self) -> &[T] {
        &self.p
    }
}

/// Moves `point` to the minimiser of `f + sign <slope, .>`, and returns the squares of the move and of the point.
fn minimise_tilted<T: Real>(f: &mut impl Backward<T>, sign: f64, slope: &mut [T], point: &mut [T]) -> [f64; 2] {
    let t = T::EPSILON.as_f64().cbrt().recip() / f.function().strong_convexity();
    step_from(point, -sign, scalar(t), slope);
    f.backward(slope, scalar(t));
    replace(point, slope)
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration for Uzawa<T, G, H, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { g, h, operator, x, y, p, .. } = self;
        let gamma = T::of(self.gamma);
        let primal = with_scratch(x.len(), |slope| {
            operator.adjoint(p, slope);
            minimise_tilted(g, 1.0, slope, x)
        });
        let dual = with_scratch(p.len(), |next| {
            let explicit = h.function().strong_convexity() > 0.0;
            if explicit {
                next.copy_from_slice(p);
                minimise_tilted(h, -1.0, next, y);
            }
            operator.apply(x, next);
            vector::update(next, [p, y], |image, [p, y]| p + gamma * (image - y));
            if !explicit {
                h.conjugate_backward(next, scalar(self.gamma));
            }
            replace(p, next)
        });
        let weight = self.gamma * g.function().strong_convexity();
        residual(weight * primal[0] + dual[0], weight * primal[1] + dual[1])
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
