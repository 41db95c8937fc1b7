use imaging::{Gradient, Grid};
use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::{Accuracy, Coupling, Function, InexactProx, L21Norm, Prox, Step};

use crate::Error;

/// The first primal step, as a share of the longest step of the prox.
const FIRST_STEP: f64 = 0.3;
/// The share of the modulus of strong convexity that the steps are shortened by.
const CONVEXITY_SHARE: f64 = 0.7;

/// The prox of `alpha TV(x)` over `x >= 0` by Chambolle and Pock's modified Arrow-Hurwicz method:
///
/// ```text
/// y <- project(y + sigma grad x)
/// x <- prox_{tau |. - z|^2 / 2t}(x - tau grad^T y)
/// tau <- tau / sqrt(1 + 2 mu tau),    tau sigma |grad|^2 = 4
/// ```
///
/// The dual `y` starts warm, and `x` at the point that belongs to it. It stops by the survey's rule, when the relative
/// residuals `d` and `p` of the dual and the primal optimality condition are both at most `delta`.
pub(super) struct ArrowHurwicz {
    grid: Grid,
    gradient: Gradient,
    norm: L21Norm,
}

impl ArrowHurwicz {
    pub(super) fn new(grid: &Grid, alpha: f64) -> Result<Self, Error> {
        let gradient = Gradient::new(grid);
        Ok(Self { grid: grid.clone(), norm: L21Norm::new(alpha, gradient.components())?, gradient })
    }

    fn relative(&self, mut squares: [f64; 2]) -> f64 {
        self.grid.sum_across(&mut squares);
        vector::ratio(squares[0], squares[1]).sqrt()
    }
}

impl Function for ArrowHurwicz {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> InexactProx<T> for ArrowHurwicz {
    fn state_len(&self, len: usize) -> usize {
        self.gradient.components() * len
    }

    fn inexact_prox(&self, x: &mut [T], t: Step<'_, T>, y: &mut [T], accuracy: Accuracy) -> usize {
        let longest = (0..x.len()).fold(T::ZERO, |most, i| most.at_least(t.at(i))).as_f64();
        let squared_norm = LinearOperator::<T>::norm_bound(&self.gradient).map_or(1.0, |norm| norm.powi(2).max(1.0));
        let mut tau = FIRST_STEP * longest;
        with_scratch(2 * (x.len() + y.len()), |scratch: &mut [T]| {
            let (z, rest) = scratch.split_at_mut(x.len());
            let (next, rest) = rest.split_at_mut(x.len());
            let (slope, ascended) = rest.split_at_mut(y.len());
            z.copy_from_slice(x);
            self.gradient.adjoint(y, next);
            t.update(x, [next], |z, t, [pull]| (z - t * pull).at_least(T::ZERO));
            self.gradient.apply(x, slope);
            let mut taken = 0;
            while taken < accuracy.max_steps() {
                let (primal, sigma) = (T::of(tau), T::of(4.0 / (tau * squared_norm)));
                vector::update(ascended, [y, slope], move |_, [y, slope]| y + sigma * slope);
                y.copy_from_slice(ascended);
                self.norm.conjugate_prox(y, unit_step());
                self.gradient.adjoint(y, next);
                t.update(next, [x, z], move |pull, t, [x, z]| {
                    ((t * (x - primal * pull) + primal * z) / (t + primal)).at_least(T::ZERO)
                });
                self.gradient.apply(next, slope);

                // This is `(y - y_previous) / sigma + grad (x - x_previous)`.
                let back = T::ONE / sigma;
                let amiss = vector::sum([slope, y, ascended], |[g, y, v]| (g + back * (y - v)).as_f64().powi(2));
                let d = self.relative([amiss, vector::dot(slope, slope)]);
                let p = || self.relative([vector::distance(next, x).powi(2), vector::dot(next, next)]);
                let done = d <= accuracy.tolerance() && p() <= accuracy.tolerance();
                x.copy_from_slice(next);
                taken += 1;
                if done {
                    break;
                }
                tau /= (1.0 + 2.0 * CONVEXITY_SHARE * tau / longest).sqrt();
            }
            taken
        })
    }
}

/// A projection is the same for every step.
fn unit_step<T: Real>() -> Step<'static, T> {
    Step::scalar(1.0).expect("1 is a valid step")
}
