use std::sync::OnceLock;

use linop::{LinearOperator, Real, norm_for_steps, vector, with_scratch};

use crate::error::check_argument;
use crate::{Error, Function, Smooth, Value};

/// `|A x - data|^2 / 2`.
#[derive(Debug, Clone)]
pub struct LeastSquares<T, A> {
    operator: A,
    data: Vec<T>,
    norm: OnceLock<f64>,
}

impl<T: Real, A: LinearOperator<T>> LeastSquares<T, A> {
    /// The misfit of `operator` to finite `data`.
    pub fn new(operator: A, data: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_len("the data", operator.output_len(), data.len())?;
        linop::Error::check_finite("the data", &data)?;
        Ok(Self { operator, data, norm: OnceLock::new() })
    }

    fn with_residual<R>(&self, x: &[T], job: impl FnOnce(&[T]) -> R) -> R {
        with_scratch(self.data.len(), |residual| {
            self.operator.apply(x, residual);
            vector::axpy(residual, -T::ONE, &self.data);
            job(residual)
        })
    }
}

impl<T: Real, A: LinearOperator<T>> Function for LeastSquares<T, A> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.operator.input_len(), len)
    }
}

impl<T: Real, A: LinearOperator<T>> Value<T> for LeastSquares<T, A> {
    fn value(&self, x: &[T]) -> f64 {
        self.with_residual(x, |residual| 0.5 * vector::dot(residual, residual))
    }
}

impl<T: Real, A: LinearOperator<T>> Smooth<T> for LeastSquares<T, A> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.with_residual(x, |residual| self.operator.adjoint(residual, out));
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.norm.get_or_init(|| norm_for_steps(&self.operator)).powi(2))
    }
}
