use linop::{LinearOperator, Real, vector, with_scratch};

use crate::error::{check_argument, require};
use crate::symmetric::norm_and_least_curvature;
use crate::{Accuracy, Error, Prox, Step};

/// The norm `|x|_Q^2 = <x, Q x>` of a symmetric positive definite operator, and proximal maps in it.
///
/// For a diagonal `Q`, the steps `t / Q_ii` in [`Steps::diagonal`](crate::Steps::diagonal) give the prox of
/// a separable function in closed form. In general there is none, and [`prox`](Self::prox) iterates.
///
/// ```
/// use prox_core::{Accuracy, Metric, NonNegative, linop::DenseMatrix};
///
/// let metric = Metric::new(DenseMatrix::new(2, 2, vec![2.0, 1.0, 1.0, 2.0])?)?;
/// let mut x = [-2.0f64, 3.0];
/// metric.prox(&NonNegative, &mut x, 1.0, Accuracy::new(1e-12, 1000))?;
/// assert!(x[0] == 0.0 && (x[1] - 2.0).abs() < 1e-10);
/// # Ok::<(), prox_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Metric<Q> {
    matrix: Q,
    norm: f64,
}

impl<Q> Metric<Q> {
    /// The metric of `matrix`, which is probed like that of a [`Quadratic`](crate::Quadratic).
    pub fn new<T: Real>(matrix: Q) -> Result<Self, Error>
    where
        Q: LinearOperator<T>,
    {
        let (norm, curvature) = norm_and_least_curvature("the metric", &matrix)?;
        require(norm > 0.0 && curvature > T::EPSILON.as_f64() * norm, "the metric", "positive definite")?;
        Ok(Self { matrix, norm })
    }

    /// Replaces `x` by `argmin_y f(y) + |y - x|_Q^2 / (2 t)`, and returns the number of steps taken.
    ///
    /// Each accelerated proximal gradient step applies `Q` and the Euclidean prox once. The tolerance bounds the
    /// last step relative to the longer of `x` and `y`; the error is at most twice the condition number of `Q`
    /// times that. If a positive tolerance is not reached, `x` holds the last iterate and the error says so.
    pub fn prox<T: Real>(
        &self,
        f: &(impl Prox<T> + ?Sized),
        x: &mut [T],
        t: f64,
        accuracy: Accuracy,
    ) -> Result<usize, Error>
    where
        Q: LinearOperator<T>,
    {
        let len = x.len();
        check_argument(self.matrix.input_len(), len)?;
        f.check_len(len)?;
        linop::Error::check_finite("the argument", x)?;
        let step = Step::scalar(Error::check_positive("the step", t)? / self.norm)?;
        let (length, inverse_norm) = (vector::norm(x), T::of(1.0 / self.norm));
        with_scratch(4 * len, |buffer| {
            let (anchor, buffer) = buffer.split_at_mut(len);
            let (ahead, buffer) = buffer.split_at_mut(len);
            let (next, offset) = buffer.split_at_mut(len);
            anchor.copy_from_slice(x);
            ahead.copy_from_slice(x);
            let (mut residual, mut streak) = (f64::INFINITY, 0.0);
            for steps in 1..=accuracy.max_steps() {
                vector::update(offset, [ahead, anchor], |_, [y, x]| y - x);
                self.matrix.apply(offset, next);
                vector::update(next, [ahead], move |slope, [y]| y - inverse_norm * slope);
                f.prox(next, step);
                residual = vector::ratio(vector::distance(next, ahead), length.max(vector::norm(next)));
                // Dropping the momentum when it points uphill makes the convergence linear.
                let uphill = vector::sum([ahead, next, x], |[y, new, old]| (y - new).as_f64() * (new - old).as_f64());
                streak = if uphill > 0.0 { 0.0 } else { streak + 1.0 };
                let momentum = T::of(streak / (streak + 3.0));
                vector::update(ahead, [next, x], move |_, [new, old]| new + momentum * (new - old));
                x.copy_from_slice(next);
                if residual <= accuracy.tolerance() {
                    return Ok(steps);
                }
            }
            let steps = accuracy.max_steps();
            if accuracy.tolerance() == 0.0 && !residual.is_nan() {
                Ok(steps)
            } else {
                Err(Error::NotConverged { steps, residual })
            }
        })
    }
}
