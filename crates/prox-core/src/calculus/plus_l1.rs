use linop::{Real, vector, with_scratch};

use crate::delegate::inherit;
use crate::error::{check_argument, require};
use crate::{Conjugate, Coupling, Error, Function, L1Norm, Prox, Step, Value};

/// `g(x) + mu |x|_1` for a separable `g` that is least at 0.
///
/// The prox is `prox_{t g}` after soft shrinkage by `t mu`. The paper asks for `g'(0) = 0`, but a kink at 0 does
/// no harm, so `g` may be a box around 0. The conjugate is `g*` after soft shrinkage by `mu`.
#[derive(Debug, Clone)]
pub struct PlusL1<G> {
    function: G,
    norm: L1Norm,
    len: usize,
}

impl<G> PlusL1<G> {
    /// The sum on vectors of length `len`, for `mu >= 0`. Both conditions on `function` are checked.
    pub fn new<T: Real>(function: G, mu: f64, len: usize) -> Result<Self, Error>
    where
        G: Prox<T>,
    {
        let norm = L1Norm::new(mu)?;
        require(function.coupling() == Coupling::Separable, "the function", "separable")?;
        let fixes_zero = function.try_prox(&vec![T::ZERO; len], 1.0)?.iter().all(|&y| y == T::ZERO);
        require(fixes_zero, "the function", "least at 0")?;
        Ok(Self { function, norm, len })
    }
}

impl<G: Function> Function for PlusL1<G> {
    inherit!(coupling, strong_convexity);

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.len, len)
    }
}

impl<T: Real, G: Value<T>> Value<T> for PlusL1<G> {
    fn value(&self, x: &[T]) -> f64 {
        self.function.value(x) + self.norm.value(x)
    }
}

impl<T: Real, G: Conjugate<T>> Conjugate<T> for PlusL1<G> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        with_scratch(p.len(), |shrunk| {
            shrunk.copy_from_slice(p);
            self.norm.prox(shrunk, Step::UNIT);
            self.function.conjugate_value(shrunk)
        })
    }
}

impl<T: Real, G: Prox<T>> Prox<T> for PlusL1<G> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.norm.prox(x, step);
        self.function.prox(x, step);
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(p.len(), |shrunk| {
            shrunk.copy_from_slice(p);
            self.norm.prox(shrunk, Step::UNIT);
            self.function.conjugate_prox(shrunk, step);
            self.norm.conjugate_prox(p, step);
            vector::axpy(p, T::ONE, shrunk);
        });
    }
}
