use linop::{LinearOperator, Real, vector, with_scratch};

use crate::error::{check_argument, require};
use crate::scalar::{indicator, slack};
use crate::symmetric::probe;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `f(A x)` for an operator with `A A^T = nu I`: an orthogonal transform, a selection of entries, or the
/// synthesis operator of a tight frame. For the analysis operator of a redundant frame no such rule exists.
///
/// The prox is `x + A^T (prox_{nu t f}(A x) - A x) / nu`. The conjugate is `f*(A p / nu)` on the range of `A^T`.
#[derive(Debug, Clone)]
pub struct OnTightFrame<F, A> {
    function: F,
    operator: A,
    nu: f64,
    len: usize,
}

impl<F: Function, A> OnTightFrame<F, A> {
    /// `function` after `operator`. A seeded vector measures `nu`, and exposes an operator that has none.
    pub fn new<T: Real>(function: F, operator: A) -> Result<Self, Error>
    where
        A: LinearOperator<T>,
    {
        function.check_len(operator.output_len())?;
        let mut y = probe::<T>(operator.output_len(), 1);
        let image = operator.try_apply(&operator.try_adjoint(&y)?)?;
        let nu = vector::dot(&image, &y) / vector::dot(&y, &y);
        vector::scale(&mut y, T::of(nu));
        let tight = nu > 0.0 && vector::relative_distance(&image, &y) <= slack::<T>();
        require(tight, "the operator times its transpose", "a positive multiple of the identity")?;
        Ok(Self { function, len: operator.input_len(), operator, nu })
    }

    /// Lends `job` the vector `factor A x`, and a copy of it.
    fn with_image<T: Real, R>(&self, x: &[T], factor: f64, job: impl FnOnce(&mut [T], &mut [T]) -> R) -> R
    where
        A: LinearOperator<T>,
    {
        with_scratch(2 * self.operator.output_len(), |buffer| {
            let (image, copy) = buffer.split_at_mut(self.operator.output_len());
            self.operator.apply(x, image);
            vector::scale(image, T::of(factor));
            copy.copy_from_slice(image);
            job(image, copy)
        })
    }
}

/// `value(z)`, or the value at the nearest point of the domain if only rounding at the size `size` keeps `z` out of it.
/// A prox with a tiny step finds that point.
fn value_up_to_rounding<T: Real>(
    (z, copy): (&[T], &mut [T]),
    size: f64,
    value: impl Fn(&[T]) -> f64,
    prox: impl FnOnce(&mut [T], Step<'_, T>),
) -> f64 {
    match value(z) {
        f64::INFINITY => {
            prox(copy, Step::UNIT.scaled(T::MIN_POSITIVE.as_f64().sqrt()));
            indicator::<T>(vector::distance(z, copy), size) + value(copy)
        }
        finite => finite,
    }
}

impl<F: Function, A: Send + Sync> Function for OnTightFrame<F, A> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.len, len)
    }
}

impl<T: Real, F: Value<T> + Prox<T>, A: LinearOperator<T>> Value<T> for OnTightFrame<F, A> {
    fn value(&self, x: &[T]) -> f64 {
        let (f, size) = (&self.function, self.nu.sqrt() * vector::norm(x));
        self.with_image(x, 1.0, |z, copy| value_up_to_rounding((z, copy), size, |z| f.value(z), |z, t| f.prox(z, t)))
    }
}

impl<T: Real, F: Conjugate<T> + Prox<T>, A: LinearOperator<T>> Conjugate<T> for OnTightFrame<F, A> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let (f, length) = (&self.function, vector::norm(p));
        self.with_image(p, 1.0 / self.nu, |q, copy| {
            let off_range = with_scratch(p.len(), |back| {
                self.operator.adjoint(q, back);
                vector::distance(back, p)
            });
            let (value, prox) = (|q: &[T]| f.conjugate_value(q), |q: &mut [T], t: Step<'_, T>| f.conjugate_prox(q, t));
            indicator::<T>(off_range, length) + value_up_to_rounding((q, copy), length / self.nu.sqrt(), value, prox)
        })
    }
}

impl<T: Real, F: Prox<T>, A: LinearOperator<T>> Prox<T> for OnTightFrame<F, A> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let (rows, inverse) = (self.operator.output_len(), T::of(1.0 / self.nu));
        with_scratch(2 * rows, |buffer| {
            let (target, change) = buffer.split_at_mut(rows);
            self.operator.apply(x, change);
            target.copy_from_slice(change);
            self.function.prox(target, Step::UNIT.scaled(self.nu * step.shared()));
            if rows == x.len() {
                // Nothing of `x` is left over, so nothing needs to cancel.
                vector::scale(target, inverse);
                return self.operator.adjoint(target, x);
            }
            let length = vector::norm(x);
            let mut correct = |x: &mut [T], again: bool| {
                if again {
                    self.operator.apply(x, change);
                }
                vector::update(change, [target], move |image, [target]| (target - image) * inverse);
                self.operator.add_adjoint(change, x);
            };
            correct(x, false);
            // A much shorter result carries the rounding of the argument, which a second pass removes.
            if 8.0 * vector::norm(x) < length {
                correct(x, true);
            }
        });
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(self.operator.output_len(), |q| {
            self.operator.apply(p, q);
            vector::scale(q, T::of(1.0 / self.nu));
            self.function.conjugate_prox(q, Step::UNIT.scaled(step.shared() / self.nu));
            self.operator.adjoint(q, p);
        });
    }
}

impl<T: Real, F: Smooth<T>, A: LinearOperator<T>> Smooth<T> for OnTightFrame<F, A> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.with_image(x, 1.0, |image, gradient| {
            self.function.gradient(image, gradient);
            self.operator.adjoint(gradient, out);
        });
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.nu * self.function.lipschitz()?)
    }
}
