use std::array::from_fn;

use fearless_simd::prelude::*;
use linop::Real;

/// A 128-bit vector: wider ones transpose no faster, because their shuffles stay within 128 bits.
type Block<T, S> = <<T as SimdFloatElement>::Native<S> as SimdBase<S>>::Block;

/// Writes, or with `ADD` adds, the transpose of a `rows x columns` block. Each slice comes with its row stride.
#[inline(always)]
pub(super) fn transpose<S: Simd, T: Real, const ADD: bool>(
    simd: S,
    (source, source_stride): (&[T], usize),
    (target, target_stride): (&mut [T], usize),
    [rows, columns]: [usize; 2],
) {
    let side = Block::<T, S>::LEN;
    let (whole_rows, whole_columns) = (rows - rows % side, columns - columns % side);
    for i in (0..whole_rows).step_by(side) {
        let from: [&[T]; 4] = from_fn(|k| &source[(i + k % side) * source_stride..][..whole_columns]);
        for j in (0..whole_columns).step_by(side) {
            let row = |k: usize| Block::<T, S>::from_slice(simd, &from[k][j..j + side]);
            let turned = if side == 4 {
                let ((a, b), (c, d)) = (row(0).interleave(row(2)), row(1).interleave(row(3)));
                let ((a, c), (b, d)) = (a.interleave(c), b.interleave(d));
                [a, c, b, d]
            } else {
                let (a, b) = row(0).interleave(row(1));
                [a, b, a, b]
            };
            for (k, &column) in turned[..side].iter().enumerate() {
                let to = &mut target[(j + k) * target_stride + i..][..side];
                let column = if ADD { column + Block::<T, S>::from_slice(simd, to) } else { column };
                column.store_slice(to);
            }
        }
    }
    for i in 0..rows {
        for j in if i < whole_rows { whole_columns } else { 0 }..columns {
            let to = &mut target[j * target_stride + i];
            *to = source[i * source_stride + j] + if ADD { *to } else { T::ZERO };
        }
    }
}
