mod ascent;
mod lines;

use linop::{LinearOperator, Real, precompiled, vector, with_scratch};
use prox_core::{Accuracy, Coupling, Function, InexactProx, Step, Value};

use self::ascent::{Ascent, Layout};
use self::lines::Constants;
use crate::{Error, Gradient, Grid};

/// Total variation: `alpha` times the sum over pixels of the length of the [`Gradient`].
///
/// Its prox has no closed form. It is found by accelerated gradient ascent on the dual, for any diagonal
/// step, and warm-starts from the dual field of the call before. The error measure of an [`Accuracy`] is
/// the bound that the duality gap gives on the relative distance to the prox, in the metric of the steps.
///
/// ```
/// use imaging::splitting::{Accuracy, InexactProx, Step};
/// use imaging::{Grid, TotalVariation};
///
/// let tv = TotalVariation::new(&Grid::new(&[2])?, 0.2)?;
/// let (mut x, mut state) = ([0.0f64, 1.0], vec![0.0; InexactProx::<f64>::state_len(&tv, 2)]);
/// tv.inexact_prox(&mut x, Step::scalar(1.0)?, &mut state, Accuracy::new(1e-6, 1000));
/// assert!((x[0] - 0.2).abs() < 1e-6 && (x[1] - 0.8).abs() < 1e-6);
/// # Ok::<(), imaging::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TotalVariation {
    grid: Grid,
    alpha: f64,
    isotropic: bool,
    knee: f64,
    non_negative: bool,
}

impl TotalVariation {
    /// Isotropic TV with the weight `alpha >= 0`.
    pub fn new(grid: &Grid, alpha: f64) -> Result<Self, Error> {
        if !(0.0..f64::INFINITY).contains(&alpha) {
            return Err(prox_core::Error::Parameter {
                name: "alpha",
                requirement: "finite and not negative",
                value: alpha,
            }
            .into());
        }
        Ok(Self { grid: grid.clone(), alpha, isotropic: true, knee: 0.0, non_negative: false })
    }

    /// Sums the absolute values of the gradient's components in place of its Euclidean length.
    #[must_use]
    pub fn anisotropic(self) -> Self {
        Self { isotropic: false, ..self }
    }

    /// Huber-TV: a length `r` below the knee counts as `r^2 / (2 knee)`, and one above as `r - knee / 2`.
    pub fn huber(self, knee: f64) -> Result<Self, Error> {
        Ok(Self { knee: prox_core::Error::check_positive("the knee of Huber-TV", knee)?, ..self })
    }

    /// Adds the constraint `u >= 0`.
    #[must_use]
    pub fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }

    fn ascent<'a, T: Real>(&'a self, state: &'a mut [T]) -> Ascent<'a, T> {
        let weights = || self.grid.axes().map(|(.., weight)| weight);
        let constants = Constants {
            radius: T::of(self.alpha),
            knee: T::of(self.knee),
            floor: if self.non_negative { T::ZERO } else { -T::INFINITY },
            slice_weight: T::of(weights().next().unwrap_or(1.0)),
            curvature: T::of(2.0 * weights().map(|weight| weight * weight).sum::<f64>()),
            momentum: T::ZERO,
            isotropic: self.isotropic,
        };
        Ascent::new(&self.grid, constants, state)
    }

    /// Calls `job` with `TV(u)` and the gradient of `u`.
    fn with_gradient<T: Real, R>(&self, u: &[T], job: impl FnOnce(f64, &[T]) -> R) -> R {
        let gradient = Gradient::new(&self.grid);
        with_scratch(u.len() * gradient.components(), |field: &mut [T]| {
            gradient.apply(u, field);
            let plane = |axis: usize| &field[axis * u.len()..][..u.len()];
            let square = |component: T| component.as_f64().powi(2);
            let (knee, bend) = (self.knee, 0.5 / self.knee);
            let size = move |r: f64| if r < knee { bend * r * r } else { r - 0.5 * knee };
            let total = match gradient.components() {
                2 if self.isotropic => vector::sum([plane(0), plane(1)], |[a, b]| size((square(a) + square(b)).sqrt())),
                3 if self.isotropic => vector::sum([plane(0), plane(1), plane(2)], |[a, b, c]| {
                    size((square(a) + square(b) + square(c)).sqrt())
                }),
                _ => vector::sum([field], |[a]| size(a.abs().as_f64())),
            };
            job(self.alpha * total, field)
        })
    }

    /// The prox is 1-strongly convex in the metric of the steps, so `|u - prox|^2 <= 2 gap` there.
    fn error_bound<T: Real>(&self, ascent: &Ascent<'_, T>, u: &[T], step: Step<'_, T>) -> f64 {
        let gap = self.with_gradient(u, |value, field| {
            let lines = ascent.dual_lines(self.grid.shape().len()).zip(field.chunks_exact(self.grid.sides()[2]));
            let conjugate = |p| if self.knee > 0.0 { 0.5 * self.knee / self.alpha * vector::dot(p, p) } else { 0.0 };
            value - lines.map(|(p, gradient)| vector::dot(p, gradient) - conjugate(p)).sum::<f64>()
        });
        let length_squared = with_scratch(u.len(), |weighted: &mut [T]| {
            step.update(weighted, [u], |_, t, [u]| u / t);
            vector::dot(weighted, u)
        });
        let mut sums = [gap, length_squared];
        self.grid.sum_across(&mut sums);
        vector::ratio(2.0 * sums[0].max(0.0), sums[1]).sqrt()
    }
}

impl Function for TotalVariation {
    fn check_len(&self, len: usize) -> Result<(), prox_core::Error> {
        Ok(linop::Error::check_len("the image", self.grid.pixels(), len)?)
    }

    /// The inner iteration copes with any steps.
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for TotalVariation {
    fn value(&self, u: &[T]) -> f64 {
        let value = self.with_gradient(u, |value, _| value);
        if self.non_negative && u.iter().any(|&u| u < T::ZERO) { f64::INFINITY } else { value }
    }
}

impl<T: Real> InexactProx<T> for TotalVariation {
    fn state_len(&self, _len: usize) -> usize {
        Layout::new(&self.grid).state_len()
    }

    fn inexact_prox(&self, x: &mut [T], step: Step<'_, T>, state: &mut [T], accuracy: Accuracy) -> usize {
        type Prox<T> = fn(&TotalVariation, &mut [T], Step<'_, T>, &mut [T], Accuracy) -> usize;
        precompiled!(ascend::<T> as Prox)(self, x, step, state, accuracy)
    }
}

fn ascend<T: Real>(tv: &TotalVariation, x: &mut [T], step: Step<'_, T>, state: &mut [T], accuracy: Accuracy) -> usize {
    assert_eq!(x.len(), tv.grid.pixels(), "the image does not fit the grid");
    let mut ascent = tv.ascent(state);
    ascent.load(x, step);
    let most = if T::of(tv.alpha) > T::ZERO { accuracy.max_steps() } else { 0 };
    let mut next_test = 2;
    for taken in 1..=most {
        ascent.step(if taken < most { (taken as f64 - 1.0) / (taken as f64 + 2.0) } else { 0.0 });
        if accuracy.tolerance() > 0.0 && taken == next_test {
            ascent.store(x);
            if tv.error_bound(&ascent, x, step) <= accuracy.tolerance() {
                return taken;
            }
            next_test += 2 + taken / 2;
        }
    }
    ascent.store(x);
    most
}
