//! Solves with, and probes of, symmetric positive semidefinite operators.

use linop::{ConjugateGradient, LinearOperator, Real, norm_for_steps, vector, with_scratch};

use crate::Error;
use crate::error::require;
use crate::scalar::slack;

/// `out = M v`.
type Matrix<'a, T> = &'a dyn Fn(&[T], &mut [T]);

const PROBE_STEPS: usize = 200;

/// Runs conjugate gradients from 0 and returns the relative residual.
fn solve<T: Real>(matrix: &mut dyn FnMut(&[T], &mut [T]), b: &[T], x: &mut [T], steps: usize, tolerance: f64) -> f64 {
    x.fill(T::ZERO);
    ConjugateGradient::new(b.len(), steps, tolerance).solve(matrix, b, x).map_or(f64::NAN, |outcome| outcome.residual)
}

/// Without rounding `len` steps would do.
fn ample_steps(len: usize) -> usize {
    1000 + 20 * len
}

/// Replaces `b` by `(M + shift I)^-1 b`, or by NaN if the iteration fails.
pub(crate) fn solve_shifted<T: Real>(matrix: Matrix<'_, T>, shift: f64, b: &mut [T]) {
    let mut shifted = |v: &[T], out: &mut [T]| {
        matrix(v, out);
        vector::axpy(out, T::of(shift), v);
    };
    with_scratch(b.len(), |x| {
        if solve(&mut shifted, b, x, ample_steps(b.len()), T::EPSILON.as_f64()) <= slack::<T>() {
            b.copy_from_slice(x);
        } else {
            b.fill(T::of(f64::NAN));
        }
    });
}

/// `<b, M^+ b> / 2`, and infinity if `b` is outside the range of `M` by more than rounding at the size `size`.
pub(crate) fn half_inverse_form<T: Real>(matrix: Matrix<'_, T>, b: &[T], size: f64) -> f64 {
    let length = vector::norm(b);
    if length == 0.0 || !length.is_finite() {
        return length;
    }
    let tolerance = slack::<T>() * size / length;
    with_scratch(2 * b.len(), |buffer| {
        let (x, product) = buffer.split_at_mut(b.len());
        solve(&mut |v, out| matrix(v, out), b, x, ample_steps(b.len()), tolerance);
        // The solver's own residual drifts away from the true one when there is no solution.
        matrix(x, product);
        let solved = vector::relative_distance(product, b) <= 10.0 * tolerance;
        if solved { vector::dot(b, x) - 0.5 * vector::dot(product, x) } else { f64::INFINITY }
    })
}

/// A seeded vector in no special direction.
pub(crate) fn probe<T: Real>(len: usize, seed: u64) -> Vec<T> {
    let mut random = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| T::of(2.0 * random.f64() - 1.0)).take(len).collect()
}

/// Checks that `operator` is square and symmetric. Returns its norm, and the least curvature `<v, Q v> / |v|^2` that
/// conjugate gradients meet: they seek out the flat and the negative directions.
pub(crate) fn norm_and_least_curvature<T: Real>(
    name: &'static str,
    operator: &dyn LinearOperator<T>,
) -> Result<(f64, f64), Error> {
    let len = operator.input_len();
    require(operator.output_len() == len, name, "square")?;
    let b = probe(len, 1);
    let (mut image, back) = (operator.try_apply(&b)?, operator.try_adjoint(&b)?);
    require(vector::relative_distance(&image, &back) <= slack::<T>(), name, "symmetric")?;
    let mut least = f64::INFINITY;
    let mut watched = |v: &[T], out: &mut [T]| {
        operator.apply(v, out);
        // `min` skips the NaN of the start at 0.
        least = least.min(vector::dot(v, out) / vector::dot(v, v));
    };
    solve(&mut watched, &b, &mut image, PROBE_STEPS, slack::<T>());
    Ok((norm_for_steps(&operator), least))
}
