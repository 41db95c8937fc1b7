//! The passes over memory that several algorithms share.
//!
//! They are generic in the scalar alone. A loop written inside a solver would be compiled again, for each
//! instruction set, for every combination of functions and operators.

use linop::Real;
use prox_core::Step;

use crate::sweep::{square, sweep};

/// `slope = base + sign step slope`.
pub(crate) fn step_from<T: Real>(base: &[T], sign: f64, step: Step<'_, T>, slope: &mut [T]) {
    let sign = T::of(sign);
    step.update(slope, [base], |slope, t, [base]| base + sign * t * slope);
}

/// `v = weights v`.
pub(crate) fn multiply<T: Real>(v: &mut [T], weights: Step<'_, T>) {
    weights.update(v, [], |v, weight, []| weight * v);
}

/// `out = weights v`.
pub(crate) fn product<T: Real>(out: &mut [T], weights: Step<'_, T>, v: &[T]) {
    weights.update(out, [v], |_, weight, [v]| weight * v);
}

/// `out = weights (u - v)`.
pub(crate) fn difference<T: Real>(out: &mut [T], weights: Step<'_, T>, u: &[T], v: &[T]) {
    weights.update(out, [u, v], |_, weight, [u, v]| weight * (u - v));
}

/// `old = new`. Returns the squares of the move and of `new`.
pub(crate) fn replace<T: Real>(old: &mut [T], new: &[T]) -> [f64; 2] {
    sweep([old], [new], |[old], [new]| ([new], [square(new - old), square(new)]))
}

/// Writes the entries of `step` out.
pub(crate) fn spread<T: Real>(out: &mut [T], step: Step<'_, T>) {
    step.update(out, [], |_, t, []| t);
}

/// `sum weights v^2`.
pub(crate) fn weighted_square<T: Real>(weights: Step<'_, T>, v: &[T]) -> f64 {
    match weights.as_scalar() {
        Some(weight) => weight.as_f64() * linop::vector::dot(v, v),
        None => linop::with_scratch(v.len(), |diagonal| {
            spread(diagonal, weights);
            sweep([], [diagonal, v], |[], [weight, v]| ([], [weight.as_f64() * square(v)]))[0]
        }),
    }
}
