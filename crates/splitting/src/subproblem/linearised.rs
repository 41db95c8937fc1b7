use linop::{LinearOperator, Real, with_scratch};

use super::{Penalty, Subproblem};
use crate::error::positive;
use crate::passes::{replace, step_from};
use crate::scaled::{scalar, squared_norm};

use crate::{Backward, Error};

/// The x-step of linearised ADMM: proximal ADMM with `R = I / tau - gamma A^T D A`, for any `g` with a prox.
///
/// ```text
/// x <- prox_{tau g}(x - tau gamma A^T D (A x - target)),    tau = 1 / (gamma |D^(1/2) A|^2)
/// ```
///
/// It applies `A` and `A^T` once each, and turns [`Admm`](crate::Admm) into PDHGMp.
#[derive(Debug, Clone)]
pub struct Linearised<G, A> {
    g: G,
    operator: A,
    given_norm: Option<f64>,
    squared_norm: f64,
}

impl<G, A> Linearised<G, A> {
    /// For the function `g` and the operator `A`.
    pub fn new(g: G, operator: A) -> Self {
        Self { g, operator, given_norm: None, squared_norm: f64::NAN }
    }

    /// Takes `|D^(1/2) A|`, or an upper bound, on trust, so that no power iteration runs.
    #[must_use]
    pub fn with_norm(self, norm: f64) -> Self {
        Self { given_norm: Some(norm), ..self }
    }
}

impl<T: Real, G: Backward<T>, A: LinearOperator<T>> Subproblem<T> for Linearised<G, A> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        self.squared_norm = match self.given_norm {
            Some(norm) => positive::<f64>("the norm", norm)?.powi(2),
            None => squared_norm(penalty.metric(), &self.operator)?,
        };
        self.g.prepare(x.len())
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        let tau = 1.0 / (penalty.gamma() * self.squared_norm);
        penalty.weights().update(image, [target], |image, weight, [target]| weight * (image - target));
        let [moved, _] = with_scratch(x.len(), |next| {
            self.operator.adjoint(image, next);
            step_from(x, -1.0, scalar(tau), next);
            self.g.backward(next, scalar(tau));
            replace(x, next)
        });
        self.operator.apply(x, image);
        moved / tau
    }
}
