use std::sync::Arc;

use linop::{Real, with_scratch};

use crate::{Coupling, Error, Step};

/// What every function tells a solver about itself. The defaults are safe for any convex function.
///
/// Methods that take slices may panic on a length that [`check_len`](Self::check_len) refuses, like
/// the slice methods of `std`. Solvers check when they are built.
pub trait Function: Send + Sync {
    /// Whether the function is defined on vectors of this length.
    fn check_len(&self, _len: usize) -> Result<(), Error> {
        Ok(())
    }

    /// Which entries must share one step for the prox to be right.
    fn coupling(&self) -> Coupling {
        Coupling::Whole
    }

    /// A `mu >= 0` for which `f - mu/2 |.|^2` is convex.
    fn strong_convexity(&self) -> f64 {
        0.0
    }
}

/// A function that can be evaluated.
pub trait Value<T: Real>: Function {
    /// `f(x)`; infinite outside the domain.
    fn value(&self, x: &[T]) -> f64;
}

/// A function whose Fenchel conjugate can be evaluated.
pub trait Conjugate<T: Real>: Function {
    /// `f*(p) = sup_x <p, x> - f(x)`.
    fn conjugate_value(&self, p: &[T]) -> f64;
}

/// A function with an exact proximal map.
pub trait Prox<T: Real>: Function {
    /// Replaces `x` by `argmin_y f(y) + sum_i (y_i - x_i)^2 / (2 t_i)`.
    fn prox(&self, x: &mut [T], step: Step<'_, T>);

    /// The same for the conjugate `f*`. The default is Moreau's decomposition,
    /// `p - t prox_{f/t}(p / t)`; a closed form is faster and rounds less.
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(p.len(), |x| {
            step.update(x, [p], |_, t, [p]| p / t);
            self.prox(x, step.reciprocal());
            step.update(p, [x], |p, t, [x]| p - t * x);
        });
    }

    /// The prox with the scalar step `t` as a new vector, with `x` and `t` checked first.
    fn try_prox(&self, x: &[T], t: f64) -> Result<Vec<T>, Error> {
        self.check_len(x.len())?;
        linop::Error::check_finite("the argument", x)?;
        let mut y = x.to_vec();
        self.prox(&mut y, Step::scalar(t)?);
        Ok(y)
    }
}

/// A differentiable function.
pub trait Smooth<T: Real>: Function {
    /// Writes the gradient at `x` to `out`.
    fn gradient(&self, x: &[T], out: &mut [T]);

    /// A Lipschitz constant of the gradient, if one is known.
    fn lipschitz(&self) -> Option<f64> {
        None
    }
}

/// How hard an [`InexactProx`] works in one call.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Accuracy {
    tolerance: f64,
    max_steps: usize,
}

impl Accuracy {
    /// Stop once the prox's own relative error measure is at most `tolerance`, or after `max_steps`.
    pub fn new(tolerance: f64, max_steps: usize) -> Self {
        Self { tolerance, max_steps }
    }

    /// Take this many steps and spend no time on measuring the error.
    pub fn steps(count: usize) -> Self {
        Self::new(0.0, count)
    }

    /// The error to reach; 0 if only the steps count.
    pub fn tolerance(self) -> f64 {
        self.tolerance
    }

    /// The most steps to take.
    pub fn max_steps(self) -> usize {
        self.max_steps
    }
}

/// A function whose proximal map is itself found by iteration, such as total variation.
pub trait InexactProx<T: Real>: Function {
    /// The length of the warm-start state for an argument of length `len`.
    fn state_len(&self, len: usize) -> usize;

    /// Approximates the prox in place and returns the number of inner steps taken.
    ///
    /// The caller owns `state`, starts it at zero, and hands it back unchanged at the next call.
    fn inexact_prox(&self, x: &mut [T], step: Step<'_, T>, state: &mut [T], accuracy: Accuracy) -> usize;
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<F: Function + ?Sized> Function for $pointer {
            fn check_len(&self, len: usize) -> Result<(), Error> {
                (**self).check_len(len)
            }
            fn coupling(&self) -> Coupling {
                (**self).coupling()
            }
            fn strong_convexity(&self) -> f64 {
                (**self).strong_convexity()
            }
        }

        impl<T: Real, F: Value<T> + ?Sized> Value<T> for $pointer {
            fn value(&self, x: &[T]) -> f64 {
                (**self).value(x)
            }
        }

        impl<T: Real, F: Conjugate<T> + ?Sized> Conjugate<T> for $pointer {
            fn conjugate_value(&self, p: &[T]) -> f64 {
                (**self).conjugate_value(p)
            }
        }

        impl<T: Real, F: Prox<T> + ?Sized> Prox<T> for $pointer {
            fn prox(&self, x: &mut [T], step: Step<'_, T>) {
                (**self).prox(x, step);
            }
            fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
                (**self).conjugate_prox(p, step);
            }
        }

        impl<T: Real, F: Smooth<T> + ?Sized> Smooth<T> for $pointer {
            fn gradient(&self, x: &[T], out: &mut [T]) {
                (**self).gradient(x, out);
            }
            fn lipschitz(&self) -> Option<f64> {
                (**self).lipschitz()
            }
        }

        impl<T: Real, F: InexactProx<T> + ?Sized> InexactProx<T> for $pointer {
            fn state_len(&self, len: usize) -> usize {
                (**self).state_len(len)
            }
            fn inexact_prox(&self, x: &mut [T], step: Step<'_, T>, state: &mut [T], accuracy: Accuracy) -> usize {
                (**self).inexact_prox(x, step, state, accuracy)
            }
        }
    )*};
}

forward!(&F, Box<F>, Arc<F>);
