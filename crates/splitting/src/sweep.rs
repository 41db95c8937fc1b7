//! One pass over memory that updates several vectors and takes several sums.

use std::array::from_fn;

use linop::Real;
use linop::simd::vectorised;

const LANES: usize = 16;

/// Calls `rule(outputs[..][i], inputs[..][i])` for each `i`, stores the new outputs and adds up the terms.
#[inline]
pub(crate) fn sweep<T: Real, const W: usize, const N: usize, const M: usize>(
    outputs: [&mut [T]; W],
    inputs: [&[T]; N],
    rule: impl Fn([T; W], [T; N]) -> ([T; W], [f64; M]),
) -> [f64; M] {
    vectorised(
        #[inline(always)]
        move || {
            let mut lengths = outputs.iter().map(|v| v.len()).chain(inputs.iter().map(|v| v.len()));
            let len = lengths.next().unwrap_or(0);
            assert!(lengths.all(|other| other == len), "vectors differ in length");
            let whole = len - len % LANES;
            let mut partial = [[0.0; LANES]; M];
            for start in (0..whole).step_by(LANES) {
                // Local copies cannot alias, so the lanes vectorise.
                let mut written: [[T; LANES]; W] = from_fn(|k| block(outputs[k], start));
                let read: [[T; LANES]; N] = from_fn(|k| block(inputs[k], start));
                for lane in 0..LANES {
                    let (new, terms) = rule(from_fn(|k| written[k][lane]), from_fn(|k| read[k][lane]));
                    (0..W).for_each(|k| written[k][lane] = new[k]);
                    (0..M).for_each(|k| partial[k][lane] += terms[k]);
                }
                (0..W).for_each(|k| outputs[k][start..start + LANES].copy_from_slice(&written[k]));
            }
            let mut sums = partial.map(|lanes| lanes.iter().sum::<f64>());
            for i in whole..len {
                let (new, terms) = rule(from_fn(|k| outputs[k][i]), from_fn(|k| inputs[k][i]));
                (0..W).for_each(|k| outputs[k][i] = new[k]);
                (0..M).for_each(|k| sums[k] += terms[k]);
            }
            sums
        },
    )
}

#[inline(always)]
fn block<T: Real>(v: &[T], start: usize) -> [T; LANES] {
    let lanes = &v[start..start + LANES];
    from_fn(|lane| lanes[lane])
}

/// `v^2` in `f64`.
#[inline(always)]
pub(crate) fn square<T: Real>(v: T) -> f64 {
    v.as_f64() * v.as_f64()
}

/// The residual of a step from the squares of its length and of the iterate's. NaN if either has overflowed.
pub(crate) fn residual(moved: f64, length: f64) -> f64 {
    if (moved + length).is_finite() { linop::vector::ratio(moved, length).sqrt() } else { f64::NAN }
}

/// The residual of the step from `old` to `new`.
pub(crate) fn relative_move<T: Real>(old: &[T], new: &[T]) -> f64 {
    let [moved, length] = sweep([], [old, new], |[], [old, new]| ([], [square(new - old), square(new)]));
    residual(moved, length)
}
