use linop::{LinearOperator, Real, with_scratch};
use prox_core::{Prox, Smooth, Steps};

use crate::Error;

/// One term `h(A x)` of a sum, for [`StochasticGradient`](crate::StochasticGradient).
pub trait Term<T: Real>: Send {
    /// `A`.
    fn operator(&self) -> &dyn LinearOperator<T>;

    /// Replaces `y = A x` by the derivative of `h` there. `remembered` is the last derivative that was kept,
    /// or zero. Any rule will do whose result is `remembered` only when that is a subgradient at `y`.
    fn derivative(&mut self, y: &mut [T], remembered: &[T]);
}

/// A term whose derivative is the gradient of `h`.
#[derive(Debug, Clone)]
pub struct SmoothTerm<H, A> {
    h: H,
    operator: A,
}

impl<H, A> SmoothTerm<H, A> {
    /// The term `h(operator x)`.
    pub fn new<T: Real>(h: H, operator: A) -> Result<Self, Error>
    where
        H: Smooth<T>,
        A: LinearOperator<T>,
    {
        h.check_len(operator.output_len())?;
        Ok(Self { h, operator })
    }
}

impl<T: Real, H: Smooth<T>, A: LinearOperator<T>> Term<T> for SmoothTerm<H, A> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn derivative(&mut self, y: &mut [T], _remembered: &[T]) {
        with_scratch(y.len(), |point| {
            point.copy_from_slice(y);
            self.h.gradient(point, y);
        });
    }
}

/// A term whose derivative is taken implicitly: `w' = prox_{sigma h*}(w + sigma y)`.
///
/// That is the gradient of `h` at `y - (w' - w) / sigma`. It tends to the plain gradient as `sigma` grows,
/// but stays bounded where that one does not, as for a Poisson likelihood with few counts. With it, SAGA
/// takes the steps of [`Spdhg`](crate::Spdhg).
#[derive(Debug, Clone)]
pub struct ImplicitTerm<T, H, A> {
    h: H,
    operator: A,
    sigma: Steps<T>,
}

impl<T: Real, H: Prox<T>, A: LinearOperator<T>> ImplicitTerm<T, H, A> {
    /// The term `h(operator x)`, with a positive `sigma` for each row.
    pub fn new(h: H, operator: A, sigma: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_len("sigma", operator.output_len(), sigma.len())?;
        Ok(Self { sigma: Steps::diagonal(sigma, &h)?, h, operator })
    }

    /// Lets `write` change `sigma`.
    #[doc(hidden)]
    pub fn rewrite_sigma(&mut self, write: impl FnOnce(&mut [T])) -> Result<(), Error> {
        Ok(self.sigma.rewrite(write)?)
    }
}

impl<T: Real, H: Prox<T>, A: LinearOperator<T>> Term<T> for ImplicitTerm<T, H, A> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn derivative(&mut self, y: &mut [T], remembered: &[T]) {
        self.sigma.view().update(y, [remembered], |y, sigma, [w]| w + sigma * y);
        self.h.conjugate_prox(y, self.sigma.view());
    }
}
