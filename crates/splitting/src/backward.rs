use linop::{Real, with_scratch};
use prox_core::{Accuracy, Function, InexactProx, Prox, Step};

use crate::Error;
use crate::error::{check_accuracy, parameter};
use crate::passes::{product, step_from};

/// The backward step of an algorithm: any exact [`Prox`], or an [`InexactProx`] wrapped in [`Inexact`].
pub trait Backward<T: Real>: Send {
    /// The function whose prox this is.
    type Function: Function;

    /// The function whose prox this is.
    fn function(&self) -> &Self::Function;

    /// Checks the length of the argument and allocates what the steps need.
    fn prepare(&mut self, len: usize) -> Result<(), Error>;

    /// Replaces `x` by its prox.
    fn backward(&mut self, x: &mut [T], step: Step<'_, T>);

    /// Replaces `p` by the prox of the conjugate. The default is Moreau's decomposition.
    fn conjugate_backward(&mut self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(p.len(), |x| {
            product(x, step.reciprocal(), p);
            self.backward(x, step.reciprocal());
            step_from(p, -1.0, step, x);
            p.copy_from_slice(x);
        });
    }

    /// The square of the latest move of a state that the prox's result does not show, in the metric of the step.
    #[doc(hidden)]
    fn hidden_move(&self) -> f64 {
        0.0
    }

    /// The prox if it is exact, so that a solver may probe it without disturbing a warm start.
    fn exact(&self) -> Option<&dyn Prox<T>> {
        None
    }
}

impl<T: Real, F: Function + Prox<T>> Backward<T> for F {
    type Function = F;

    fn function(&self) -> &F {
        self
    }
    fn prepare(&mut self, len: usize) -> Result<(), Error> {
        Ok(self.check_len(len)?)
    }
    fn backward(&mut self, x: &mut [T], step: Step<'_, T>) {
        self.prox(x, step);
    }
    fn conjugate_backward(&mut self, p: &mut [T], step: Step<'_, T>) {
        self.conjugate_prox(p, step);
    }
    fn exact(&self) -> Option<&dyn Prox<T>> {
        Some(self)
    }
}

/// An iterative prox together with its warm start and the accuracy to ask of it.
#[derive(Debug, Clone)]
pub struct Inexact<T, F> {
    function: F,
    accuracy: Accuracy,
    decay: f64,
    state: Vec<T>,
    calls: usize,
    inner_steps: usize,
}

impl<T: Real, F: InexactProx<T>> Inexact<T, F> {
    /// Asks for the same accuracy at every call. The outer iterates then settle near the minimiser,
    /// or on it if the warm starts keep improving the prox.
    pub fn new(function: F, accuracy: Accuracy) -> Self {
        Self { function, accuracy, decay: 0.0, state: Vec::new(), calls: 0, inner_steps: 0 }
    }

    /// Divides the tolerance of call `r = 1, 2, ...` by `r^decay`. Above 1, the errors are summable.
    #[must_use]
    pub fn falling(self, decay: f64) -> Self {
        Self { decay, ..self }
    }

    /// Asks for another accuracy from now on.
    pub fn set_accuracy(&mut self, accuracy: Accuracy) -> Result<(), Error> {
        self.accuracy = check_accuracy(accuracy)?;
        Ok(())
    }

    /// The inner steps of all calls so far.
    pub fn inner_steps(&self) -> usize {
        self.inner_steps
    }
}

impl<T: Real, F: InexactProx<T>> Backward<T> for Inexact<T, F> {
    type Function = F;

    fn function(&self) -> &F {
        &self.function
    }
    fn prepare(&mut self, len: usize) -> Result<(), Error> {
        self.function.check_len(len)?;
        check_accuracy(self.accuracy)?;
        parameter("the decay of the tolerance", "at least 0", self.decay, self.decay >= 0.0)?;
        self.state.resize(self.function.state_len(len), T::ZERO);
        Ok(())
    }
    fn backward(&mut self, x: &mut [T], step: Step<'_, T>) {
        self.calls += 1;
        let tolerance = self.accuracy.tolerance() / (self.calls as f64).powf(self.decay);
        let accuracy = Accuracy::new(tolerance, self.accuracy.max_steps());
        self.inner_steps += self.function.inexact_prox(x, step, &mut self.state, accuracy);
    }
}
