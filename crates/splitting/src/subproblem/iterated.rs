use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::{Accuracy, Function, Smooth};

use super::{Penalty, Subproblem};
use crate::error::check_accuracy;
use crate::gradient::{inner_fista, tight_accuracy};
use crate::passes::spread;
use crate::scaled::squared_norm;
use crate::{Backward, Error, ForwardBackward};

/// The x-step for any `g` with a prox and any `A`, by restarted FISTA from the previous `x`.
///
/// Each inner step applies `A` and `A^T` once.
pub struct Iterated<T, G, A> {
    inner: ForwardBackward<T, Misfit<T, A>, G>,
    accuracy: Accuracy,
    squared_norm: f64,
}

/// `sum weights (A x - target)^2 / 2`.
struct Misfit<T, A> {
    operator: A,
    weights: Vec<T>,
    target: Vec<T>,
}

impl<T: Real, A: LinearOperator<T>> Function for Misfit<T, A> {}

impl<T: Real, A: LinearOperator<T>> Smooth<T> for Misfit<T, A> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        with_scratch(self.target.len(), |image| {
            self.operator.apply(x, image);
            vector::update(image, [&self.weights, &self.target], |image, [weight, target]| weight * (image - target));
            self.operator.adjoint(image, out);
        });
    }
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> Iterated<T, G, A> {
    /// Iterates to a residual of `EPSILON^(2/3)`, for at most 1000 steps.
    pub fn new(g: G, operator: A) -> Result<Self, Error> {
        let (start, zeros) = (vec![T::ZERO; operator.input_len()], vec![T::ZERO; operator.output_len()]);
        let inner = inner_fista(Misfit { operator, weights: zeros.clone(), target: zeros }, g, start)?;
        Ok(Self { inner, accuracy: tight_accuracy::<T>(), squared_norm: f64::NAN })
    }

    /// Iterates until the residual of FISTA meets `accuracy`.
    pub fn with_accuracy(self, accuracy: Accuracy) -> Result<Self, Error> {
        Ok(Self { accuracy: check_accuracy(accuracy)?, ..self })
    }
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> Subproblem<T> for Iterated<T, G, A> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.inner.g().operator
    }

    fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        self.squared_norm = squared_norm(penalty.metric(), self.operator())?;
        self.inner.move_to(x);
        Ok(())
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        let curvature = penalty.gamma() * self.squared_norm;
        let misfit = self.inner.change(1.0 / curvature);
        misfit.target.copy_from_slice(target);
        spread(&mut misfit.weights, penalty.weights());
        let residual = self.inner.solve(self.accuracy);
        let moved = vector::distance(x, self.inner.solution());
        x.copy_from_slice(self.inner.solution());
        self.operator().apply(x, image);
        if residual.is_nan() { residual } else { curvature * moved * moved }
    }
}
