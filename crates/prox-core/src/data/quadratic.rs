use linop::{LinearOperator, Real, vector, with_scratch};

use crate::error::{check_argument, require};
use crate::scalar::slack;
use crate::symmetric::{half_inverse_form, norm_and_least_curvature, solve_shifted};
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `<x, Q x> / 2 + <c, x>` with a symmetric positive semidefinite operator `Q`.
///
/// The prox solves `(I + t Q) y = x - t c`. The conjugate is `<p - c, Q^+ (p - c)> / 2` for `p - c` in the range
/// of `Q`. Both run conjugate gradients, as for [`LeastSquares`](crate::LeastSquares).
#[derive(Debug, Clone)]
pub struct Quadratic<T, Q> {
    matrix: Q,
    linear: Vec<T>,
    norm: f64,
}

impl<T: Real, Q: LinearOperator<T>> Quadratic<T, Q> {
    /// The function of the `matrix` `Q` and the `linear` term `c`. A few hundred applications of `Q` probe
    /// its symmetry and curvature; a slight fault in a large operator can pass.
    pub fn new(matrix: Q, linear: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_vector("the linear term", matrix.input_len(), &linear)?;
        let (norm, curvature) = norm_and_least_curvature("the matrix", &matrix)?;
        require(curvature >= -slack::<T>() * norm, "the matrix", "positive semidefinite")?;
        Ok(Self { matrix, linear, norm })
    }
}

impl<T: Real, Q: LinearOperator<T>> Function for Quadratic<T, Q> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.linear.len(), len)
    }
}

impl<T: Real, Q: LinearOperator<T>> Value<T> for Quadratic<T, Q> {
    fn value(&self, x: &[T]) -> f64 {
        with_scratch(x.len(), |image| {
            self.matrix.apply(x, image);
            0.5 * vector::dot(x, image) + vector::dot(&self.linear, x)
        })
    }
}

impl<T: Real, Q: LinearOperator<T>> Conjugate<T> for Quadratic<T, Q> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        with_scratch(p.len(), |shifted| {
            vector::update(shifted, [p, &self.linear], |_, [p, c]| p - c);
            let size = vector::norm(p) + vector::norm(&self.linear);
            half_inverse_form(&|v, out| self.matrix.apply(v, out), shifted, size)
        })
    }
}

impl<T: Real, Q: LinearOperator<T>> Prox<T> for Quadratic<T, Q> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(x, [&self.linear], |x, t, [c]| x / t - c);
        solve_shifted(&|v, out| self.matrix.apply(v, out), 1.0 / step.shared(), x);
    }

    // `c + Q y` with `(Q + t) y = p - c`, which unlike Moreau's formula stays in the conjugate's domain.
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(p.len(), |y| {
            vector::update(y, [p, &self.linear], |_, [p, c]| p - c);
            solve_shifted(&|v, out| self.matrix.apply(v, out), step.shared(), y);
            self.gradient(y, p);
        });
    }
}

impl<T: Real, Q: LinearOperator<T>> Smooth<T> for Quadratic<T, Q> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.matrix.apply(x, out);
        vector::axpy(out, T::ONE, &self.linear);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.norm)
    }
}
