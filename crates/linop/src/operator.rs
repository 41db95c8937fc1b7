use std::sync::Arc;

use crate::{Error, Real};

/// A linear map `A`, known by what it and its transpose do to a vector.
///
/// Shapes belong to the operator: arrays arrive flat, in row-major order. Like the slice methods of
/// `std`, [`apply`](Self::apply) and the adjoints may panic on slices of the wrong length. Solvers
/// check lengths when they are built, and [`try_apply`](Self::try_apply) checks each call.
pub trait LinearOperator<T: Real>: Send + Sync {
    /// The length of `x` in `A x`: the number of columns.
    fn input_len(&self) -> usize;

    /// The length of `A x`: the number of rows.
    fn output_len(&self) -> usize;

    /// `y = A x`.
    fn apply(&self, x: &[T], y: &mut [T]);

    /// `x += A^T y`.
    fn add_adjoint(&self, y: &[T], x: &mut [T]);

    /// `x = A^T y`.
    fn adjoint(&self, y: &[T], x: &mut [T]) {
        x.fill(T::ZERO);
        self.add_adjoint(y, x);
    }

    /// A proven upper bound of the spectral norm, if one is known that is tight enough to set steps by.
    fn norm_bound(&self) -> Option<f64> {
        None
    }

    /// `sum_j |A_ij|` for each row `i`, or upper bounds of them, if known.
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        None
    }

    /// `sum_i |A_ij|` for each column `j`, or upper bounds of them, if known.
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        None
    }

    /// `A x` as a new vector, or an error if `x` has the wrong length or is not finite.
    fn try_apply(&self, x: &[T]) -> Result<Vec<T>, Error> {
        Error::check_len("the operator's input", self.input_len(), x.len())?;
        Error::check_finite("the operator's input", x)?;
        let mut y = vec![T::ZERO; self.output_len()];
        self.apply(x, &mut y);
        Ok(y)
    }

    /// `A^T y` as a new vector, or an error if `y` has the wrong length or is not finite.
    fn try_adjoint(&self, y: &[T]) -> Result<Vec<T>, Error> {
        Error::check_len("the adjoint's input", self.output_len(), y.len())?;
        Error::check_finite("the adjoint's input", y)?;
        let mut x = vec![T::ZERO; self.input_len()];
        self.adjoint(y, &mut x);
        Ok(x)
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<T: Real, A: LinearOperator<T> + ?Sized> LinearOperator<T> for $pointer {
            fn input_len(&self) -> usize {
                (**self).input_len()
            }
            fn output_len(&self) -> usize {
                (**self).output_len()
            }
            fn apply(&self, x: &[T], y: &mut [T]) {
                (**self).apply(x, y);
            }
            fn add_adjoint(&self, y: &[T], x: &mut [T]) {
                (**self).add_adjoint(y, x);
            }
            fn adjoint(&self, y: &[T], x: &mut [T]) {
                (**self).adjoint(y, x);
            }
            fn norm_bound(&self) -> Option<f64> {
                (**self).norm_bound()
            }
            fn abs_row_sums(&self) -> Option<Vec<T>> {
                (**self).abs_row_sums()
            }
            fn abs_column_sums(&self) -> Option<Vec<T>> {
                (**self).abs_column_sums()
            }
        }
    )*};
}

forward!(&A, Box<A>, Arc<A>);
