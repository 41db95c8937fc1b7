use std::sync::{Mutex, PoisonError};

use linop::{LinearOperator, Real, with_scratch};
use prox_core::{Function, Smooth};

use crate::error::check_vector;
use crate::passes::step_from;
use crate::scaled::{scalar, squared_norm};
use crate::{Backward, Error};

/// `x -> min_y h(y) + <p, A x - y> + gamma |A x - y|^2 / 2`. For `p = 0` it is the Moreau envelope of `h` at `A x`.
pub(crate) struct Envelope<T, H, A> {
    /// A gradient takes `&self`, but an inexact prox has a warm start to update.
    h: Mutex<H>,
    operator: A,
    pub(crate) p: Vec<T>,
    pub(crate) gamma: f64,
    pub(crate) squared_norm: f64,
}

impl<T: Real, H: Backward<T>, A: LinearOperator<T>> Envelope<T, H, A> {
    pub(crate) fn new(mut h: H, operator: A, gamma: f64, start: &[T]) -> Result<Self, Error> {
        check_vector("the start", operator.input_len(), start)?;
        h.prepare(operator.output_len())?;
        let (p, squared_norm) = (vec![T::ZERO; operator.output_len()], squared_norm(scalar(1.0), &operator)?);
        Ok(Self { h: Mutex::new(h), operator, p, gamma, squared_norm })
    }

    /// `out = prox_{gamma h*}(p + gamma A x)`, which is `p + gamma (A x - y)` at the best `y`.
    pub(crate) fn multiplier(&self, x: &[T], out: &mut [T]) {
        self.operator.apply(x, out);
        step_from(&self.p, 1.0, scalar(self.gamma), out);
        self.h.lock().unwrap_or_else(PoisonError::into_inner).conjugate_backward(out, scalar(self.gamma));
    }
}

impl<T: Real, H: Backward<T>, A: LinearOperator<T>> Function for Envelope<T, H, A> {}

impl<T: Real, H: Backward<T>, A: LinearOperator<T>> Smooth<T> for Envelope<T, H, A> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        with_scratch(self.p.len(), |multiplier| {
            self.multiplier(x, multiplier);
            self.operator.adjoint(multiplier, out);
        });
    }
}
