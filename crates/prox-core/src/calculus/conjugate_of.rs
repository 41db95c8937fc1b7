use linop::Real;

use crate::delegate::inherit;
use crate::{Conjugate, Function, Prox, Step, Value};

/// The Fenchel conjugate `f*` as a function of its own. Its conjugate is `f` again.
///
/// Its prox is the conjugate prox of `f`, which comes from Moreau's decomposition unless `f` has a closed form.
#[derive(Debug, Clone, Copy)]
pub struct ConjugateOf<F> {
    function: F,
}

impl<F: Function> ConjugateOf<F> {
    /// The conjugate of `function`.
    pub fn new(function: F) -> Self {
        Self { function }
    }
}

impl<F: Function> Function for ConjugateOf<F> {
    inherit!(check_len, coupling);
}

impl<T: Real, F: Conjugate<T>> Value<T> for ConjugateOf<F> {
    fn value(&self, p: &[T]) -> f64 {
        self.function.conjugate_value(p)
    }
}

impl<T: Real, F: Value<T>> Conjugate<T> for ConjugateOf<F> {
    fn conjugate_value(&self, x: &[T]) -> f64 {
        self.function.value(x)
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for ConjugateOf<F> {
    fn prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.function.conjugate_prox(p, step);
    }
    fn conjugate_prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.function.prox(x, step);
    }
}
