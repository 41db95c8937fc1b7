//! Vectorised loops over slices. Sums accumulate in `f64`, in an order that is the same on every CPU.
//!
//! All of them panic if the slices differ in length.

use std::array::from_fn;

use crate::Real;
use crate::simd::vectorised;

/// Independent partial sums: enough to hide the latency of an addition.
const PARTIAL_SUMS: usize = 16;

/// `x[i] = rule(x[i], [inputs[0][i], inputs[1][i], ...])`.
///
/// ```
/// let mut x = [1.0, 2.0];
/// linop::vector::update(&mut x, [&[10.0, 20.0]], |x, [y]| x + 0.5 * y);
/// assert_eq!(x, [6.0, 12.0]);
/// ```
#[inline]
pub fn update<T: Real, const N: usize>(x: &mut [T], inputs: [&[T]; N], rule: impl Fn(T, [T; N]) -> T) {
    vectorised(
        #[inline(always)]
        move || update_loop(x, inputs, rule),
    );
}

// `x` is a parameter here so that the compiler knows that the stores touch nothing else.
#[inline(always)]
fn update_loop<T: Real, const N: usize>(x: &mut [T], inputs: [&[T]; N], rule: impl Fn(T, [T; N]) -> T) {
    for input in inputs {
        assert_eq!(input.len(), x.len(), "vectors differ in length");
    }
    let inputs: [&[T]; N] = from_fn(|k| &inputs[k][..x.len()]);
    for i in 0..x.len() {
        x[i] = rule(x[i], from_fn(|k| inputs[k][i]));
    }
}

/// The sum over `i` of `term([inputs[0][i], inputs[1][i], ...])`.
#[inline]
#[expect(clippy::needless_range_loop, reason = "the index goes into every input")]
pub fn sum<T: Real, const N: usize>(inputs: [&[T]; N], term: impl Fn([T; N]) -> f64) -> f64 {
    vectorised(
        #[inline(always)]
        move || {
            let len = inputs.first().map_or(0, |first| first.len());
            for input in inputs {
                assert_eq!(input.len(), len, "vectors differ in length");
            }
            let blocks: [&[[T; PARTIAL_SUMS]]; N] = from_fn(|k| inputs[k].as_chunks().0);
            let mut partial = [0.0; PARTIAL_SUMS];
            for b in 0..len / PARTIAL_SUMS {
                let block: [&[T; PARTIAL_SUMS]; N] = from_fn(|k| &blocks[k][b]);
                for (lane, partial) in partial.iter_mut().enumerate() {
                    *partial += term(from_fn(|k| block[k][lane]));
                }
            }
            let rest = (len - len % PARTIAL_SUMS..len).map(|i| term(from_fn(|k| inputs[k][i])));
            partial.into_iter().chain(rest).fold(0.0, |total, part| total + part)
        },
    )
}

/// `y += a x`.
pub fn axpy<T: Real>(y: &mut [T], a: T, x: &[T]) {
    update(y, [x], move |y, [x]| y + a * x);
}

/// `x *= a`.
pub fn scale<T: Real>(x: &mut [T], a: T) {
    update(x, [], move |x, []| a * x);
}

/// The inner product.
pub fn dot<T: Real>(x: &[T], y: &[T]) -> f64 {
    sum([x, y], |[x, y]| x.as_f64() * y.as_f64())
}

/// The Euclidean length.
pub fn norm<T: Real>(x: &[T]) -> f64 {
    dot(x, x).sqrt()
}

/// The Euclidean length of `x - y`.
pub fn distance<T: Real>(x: &[T], y: &[T]) -> f64 {
    sum([x, y], |[x, y]| (x - y).as_f64().powi(2)).sqrt()
}

/// `|x - reference| / |reference|`, and 0 if both are zero.
pub fn relative_distance<T: Real>(x: &[T], reference: &[T]) -> f64 {
    ratio(distance(x, reference), norm(reference))
}

/// `part / whole`, with `0 / 0 = 0`: the relative size of a residual that may vanish with its scale.
pub fn ratio(part: f64, whole: f64) -> f64 {
    if part == 0.0 && !whole.is_nan() { 0.0 } else { part / whole }
}
