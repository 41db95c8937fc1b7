use std::sync::OnceLock;

use linop::{ConjugateGradient, LinearOperator, Real, norm_for_steps, vector, with_scratch};

use crate::error::check_argument;
use crate::symmetric::{half_inverse_form, solve_shifted};
use crate::{Accuracy, Conjugate, Error, Function, InexactProx, Prox, Smooth, Step, Value};

/// `|A x - data|^2 / 2`, for any operator.
///
/// The prox solves `(I + t A^T A) y = x + t A^T data`. The conjugate is finite on the range of `A^T`. Both run
/// conjugate gradients down to rounding, which allocates three vectors; a prox that they cannot find is NaN.
/// For a large operator prefer the warm-started [`InexactProx`], whose error measure is the system's relative residual.
#[derive(Debug, Clone)]
pub struct LeastSquares<T, A> {
    operator: A,
    data: Vec<T>,
    norm: OnceLock<f64>,
}

impl<T: Real, A: LinearOperator<T>> LeastSquares<T, A> {
    /// The misfit of `operator` to finite `data`.
    pub fn new(operator: A, data: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_vector("the data", operator.output_len(), &data)?;
        Ok(Self { operator, data, norm: OnceLock::new() })
    }

    /// `out = A^T A v`.
    fn normal(&self, v: &[T], out: &mut [T]) {
        with_scratch(self.data.len(), |image| {
            self.operator.apply(v, image);
            self.operator.adjoint(image, out);
        });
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

impl<T: Real, A: LinearOperator<T>> Conjugate<T> for LeastSquares<T, A> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        with_scratch(p.len(), |shifted| {
            self.operator.adjoint(&self.data, shifted);
            let size = vector::norm(p) + vector::norm(shifted);
            vector::axpy(shifted, T::ONE, p);
            half_inverse_form(&|v, out| self.normal(v, out), shifted, size) - 0.5 * vector::dot(&self.data, &self.data)
        })
    }
}

impl<T: Real, A: LinearOperator<T>> Prox<T> for LeastSquares<T, A> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        with_scratch(x.len(), |descent| {
            self.gradient(x, descent);
            solve_shifted(&|v, out| self.normal(v, out), 1.0 / step.shared(), descent);
            vector::axpy(x, -T::ONE, descent);
        });
    }

    // `A^T w` with `(A A^T + t) w = A p - t data`, which unlike Moreau's formula stays in the range of `A^T`.
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let gram = |w: &[T], out: &mut [T]| {
            with_scratch(self.operator.input_len(), |back| {
                self.operator.adjoint(w, back);
                self.operator.apply(back, out);
            });
        };
        with_scratch(self.data.len(), |w| {
            self.operator.apply(p, w);
            vector::axpy(w, T::of(-step.shared()), &self.data);
            solve_shifted(&gram, step.shared(), w);
            self.operator.adjoint(w, p);
        });
    }
}

impl<T: Real, A: LinearOperator<T>> InexactProx<T> for LeastSquares<T, A> {
    fn state_len(&self, len: usize) -> usize {
        len
    }
    fn inexact_prox(&self, x: &mut [T], step: Step<'_, T>, state: &mut [T], accuracy: Accuracy) -> usize {
        let t = T::of(step.shared());
        with_scratch(x.len(), |back| {
            self.operator.adjoint(&self.data, back);
            vector::axpy(x, t, back);
        });
        let system = |v: &[T], out: &mut [T]| {
            self.normal(v, out);
            vector::update(out, [v], move |out, [v]| v + t * out);
        };
        let mut solver = ConjugateGradient::new(x.len(), accuracy.max_steps(), accuracy.tolerance());
        let outcome = solver.solve(system, x, state).expect("the state has the argument's length");
        x.copy_from_slice(state);
        outcome.steps
    }
}
