use linop::{Identity, LinearOperator, Real};
use prox_core::Steps;

use super::{Penalty, Subproblem};
use crate::error::require;
use crate::{Backward, Error};

/// The exact x-step for `A = I`: the prox of `g`.
#[derive(Debug, Clone)]
pub struct ProxStep<G> {
    g: G,
    identity: Identity,
}

impl<G> ProxStep<G> {
    /// For `g` on vectors of length `len`.
    pub fn new(g: G, len: usize) -> Self {
        Self { g, identity: Identity::new(len) }
    }
}

impl<T: Real, G: Backward<T>> Subproblem<T> for ProxStep<G> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.identity
    }

    fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        self.g.prepare(x.len())?;
        let metric = penalty.metric();
        let evened = Steps::diagonal((0..x.len()).map(|i| metric.at(i)).collect(), self.g.function())?;
        let even = (0..x.len()).all(|i| evened.view().at(i) == metric.at(i));
        require(even, "the prox of g", "a metric that is constant on each group of entries that g couples")
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        x.copy_from_slice(target);
        self.g.backward(x, penalty.weights().reciprocal());
        image.copy_from_slice(x);
        0.0
    }
}
