use linop::{LinearOperator, Real, vector};
use prox_core::{Accuracy, Step};

use super::{Inverse, NormalEquations, Penalty, Subproblem};
use crate::Error;
use crate::error::check_accuracy;
use crate::passes::{difference, step_from, weighted_square};
use crate::scaled::scalar;

/// `A x` and `K x` follow `x` by updates. After this many solves they are computed afresh, to shed rounding.
const REFRESH: usize = 256;

/// The inexact x-step of [`NormalEquations::pcg`] and [`NormalEquations::majorised`].
///
/// `n` steps apply each of `A`, `A^T`, `K`, `K^T` and the preconditioner `n` times: the warm start costs nothing,
/// because `A x` is known, and the last step needs no new residual. Every 256th solve applies `A` and `K` once more.
#[derive(Debug, Clone)]
pub struct Pcg<T, A, K, M> {
    equations: NormalEquations<T, A, K>,
    preconditioner: M,
    accuracy: Accuracy,
    /// The length of a majorised step. Conjugate gradients choose their own.
    fixed_length: Option<f64>,
    solves: usize,
    residual: Vec<T>,
    preconditioned: Vec<T>,
    direction: Vec<T>,
    /// `A direction`, and the weighted misfit before that.
    penalty_slope: Vec<T>,
    /// `K direction`.
    data_slope: Vec<T>,
    /// `f - K x`.
    data_misfit: Vec<T>,
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>, M: Inverse<T>> Pcg<T, A, K, M> {
    pub(super) fn new(
        equations: NormalEquations<T, A, K>,
        preconditioner: M,
        accuracy: Accuracy,
        fixed_length: Option<f64>,
    ) -> Self {
        let zeros = |len| vec![T::ZERO; len];
        let (len, data_len) =
            (equations.operator.input_len(), equations.data_term.as_ref().map_or(0, |(_, f)| f.len()));
        Self {
            residual: zeros(len),
            preconditioned: zeros(len),
            direction: zeros(len),
            penalty_slope: zeros(equations.operator.output_len()),
            data_slope: zeros(data_len),
            data_misfit: zeros(data_len),
            solves: 0,
            equations,
            preconditioner,
            accuracy,
            fixed_length,
        }
    }

    fn refresh_data_misfit(&mut self, x: &[T]) {
        if let Some((k, data)) = &self.equations.data_term {
            k.apply(x, &mut self.data_misfit);
            step_from(data, -1.0, scalar(1.0), &mut self.data_misfit);
        }
    }

    /// Sets the residual of the normal equations and its preconditioned form, and returns their inner product.
    fn take_residual(&mut self, penalty: Penalty<'_, T>, target: &[T], image: &[T]) -> f64 {
        let weighted = &mut self.penalty_slope;
        difference(weighted, penalty.weights(), target, image);
        self.equations.operator.adjoint(weighted, &mut self.residual);
        if let Some((k, _)) = &self.equations.data_term {
            k.add_adjoint(&self.data_misfit, &mut self.residual);
        }
        self.preconditioned.copy_from_slice(&self.residual);
        self.preconditioner.invert(penalty.gamma(), &mut self.preconditioned);
        vector::dot(&self.residual, &self.preconditioned)
    }

    /// Applies the operators to the direction `d`, and returns `<d, M d>`.
    fn take_curvature(&mut self, weights: Step<'_, T>) -> f64 {
        self.equations.operator.apply(&self.direction, &mut self.penalty_slope);
        if let Some((k, _)) = &self.equations.data_term {
            k.apply(&self.direction, &mut self.data_slope);
        }
        weighted_square(weights, &self.penalty_slope) + vector::dot(&self.data_slope, &self.data_slope)
    }
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>, M: Inverse<T>> Subproblem<T> for Pcg<T, A, K, M> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.equations.operator
    }

    fn prepare(&mut self, _penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        check_accuracy(self.accuracy)?;
        self.preconditioner.check_len(x.len())?;
        self.refresh_data_misfit(x);
        Ok(())
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        let (mut moved, mut enough, mut previous_energy) = (0.0, 0.0, 0.0);
        for step in 0..self.accuracy.max_steps() {
            let energy = self.take_residual(penalty, target, image);
            // A negative energy shows a preconditioner that is not positive definite.
            if !energy.is_finite() || energy < 0.0 {
                return f64::NAN;
            }
            if energy <= enough {
                break;
            }
            if step == 0 {
                enough = energy * self.accuracy.tolerance().max(T::EPSILON.as_f64()).powi(2);
                std::mem::swap(&mut self.direction, &mut self.preconditioned);
            } else {
                step_from(&self.preconditioned, 1.0, scalar(energy / previous_energy), &mut self.direction);
            }
            // Once the residual is rounding, the directions are no longer conjugate and only this length is safe.
            let descent = if step == 0 { energy } else { vector::dot(&self.residual, &self.direction) };
            let mut length = descent / self.take_curvature(penalty.weights());
            if !length.is_finite() {
                break;
            }
            if let Some(fixed) = &mut self.fixed_length {
                *fixed = fixed.min(length);
                length = *fixed;
            }
            vector::axpy(x, T::of(length), &self.direction);
            vector::axpy(image, T::of(length), &self.penalty_slope);
            vector::axpy(&mut self.data_misfit, T::of(-length), &self.data_slope);
            (moved, previous_energy) = (moved + length * descent, energy);
        }
        self.solves += 1;
        if self.solves.is_multiple_of(REFRESH) {
            self.equations.operator.apply(x, image);
            self.refresh_data_misfit(x);
        }
        moved
    }
}
