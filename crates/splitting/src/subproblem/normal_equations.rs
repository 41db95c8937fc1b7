use linop::{Identity, LinearOperator, Real, with_scratch};
use prox_core::{Accuracy, Step};

use super::{Cholesky, Direct, Inverse, Pcg};
use crate::Error;
use crate::error::check_vector;
use crate::passes::{multiply, product};

/// The x-step for `g = 0` or `g(x) = |K x - f|^2 / 2`, which is a linear system with the matrix
///
/// ```text
/// M = K^T K + gamma A^T D A
/// ```
///
/// Its methods choose how to solve it, and give a [`Subproblem`](super::Subproblem).
#[derive(Debug, Clone)]
pub struct NormalEquations<T, A, K = Identity> {
    pub(super) operator: A,
    pub(super) data_term: Option<(K, Vec<T>)>,
}

impl<T: Real, A: LinearOperator<T>> NormalEquations<T, A> {
    /// For `g = 0`.
    pub fn new(operator: A) -> Self {
        Self { operator, data_term: None }
    }
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>> NormalEquations<T, A, K> {
    /// For `g(x) = |k x - data|^2 / 2`.
    pub fn least_squares(k: K, data: Vec<T>, operator: A) -> Result<Self, Error> {
        linop::Error::check_len("the data operator's input", operator.input_len(), k.input_len())?;
        check_vector("the data", k.output_len(), &data)?;
        Ok(Self { operator, data_term: Some((k, data)) })
    }

    /// Solves exactly, by a dense Cholesky factorisation. For up to 4096 unknowns.
    pub fn cholesky(self) -> Cholesky<T, A, K> {
        Cholesky::new(self)
    }

    /// Solves exactly with the `inverse` of `M`, such as a [`Diagonalised`](super::Diagonalised) one.
    pub fn direct<M: Inverse<T>>(self, inverse: M) -> Direct<T, A, K, M> {
        Direct::new(self, inverse)
    }

    /// Takes conjugate-gradient steps from the previous `x`, until the preconditioned residual has fallen by
    /// the factor `accuracy.tolerance()` or the steps are used up.
    pub fn pcg<M: Inverse<T>>(self, preconditioner: M, accuracy: Accuracy) -> Pcg<T, A, K, M> {
        Pcg::new(self, preconditioner, accuracy, None)
    }

    /// Proximal ADMM with `R = N - M`, given the `inverse` of a matrix `N >= M`, such as a circulant one.
    ///
    /// The step is `x <- x + N^-1 (right side - M x)`. Each step measures `M` along its own direction at no
    /// cost. If that shows that `N` is too small, `N` is scaled up from then on.
    pub fn majorised<M: Inverse<T>>(self, inverse: M) -> Pcg<T, A, K, M> {
        Pcg::new(self, inverse, Accuracy::steps(1), Some(1.0))
    }

    /// `K^T f`, or nothing for `g = 0`.
    pub(super) fn back_projection(&self) -> Result<Option<Vec<T>>, Error> {
        Ok(self.data_term.as_ref().map(|(k, data)| k.try_adjoint(data)).transpose()?)
    }

    /// `out = back_projection + A^T weights target`, with `spare` as long as the target.
    pub(super) fn right_side(
        &self,
        back_projection: Option<&[T]>,
        weights: Step<'_, T>,
        (target, spare): (&[T], &mut [T]),
        out: &mut [T],
    ) {
        product(spare, weights, target);
        match back_projection {
            Some(back_projection) => {
                out.copy_from_slice(back_projection);
                self.operator.add_adjoint(spare, out);
            }
            None => self.operator.adjoint(spare, out),
        }
    }

    /// `out = A^T weights A x`.
    pub(super) fn penalty_product(&self, weights: Step<'_, T>, x: &[T], out: &mut [T]) {
        with_scratch(self.operator.output_len(), |image| {
            self.operator.apply(x, image);
            multiply(image, weights);
            self.operator.adjoint(image, out);
        });
    }

    /// `out += K^T K x`.
    pub(super) fn add_data_product(&self, x: &[T], out: &mut [T]) {
        if let Some((k, data)) = &self.data_term {
            with_scratch(data.len(), |image| {
                k.apply(x, image);
                k.add_adjoint(image, out);
            });
        }
    }
}
