use fearless_simd::prelude::*;
use linop::{Real, with_simd};

/// A 128-bit vector: wider ones transpose no faster, because their shuffles stay within 128 bits.
pub(super) type Block<T, S> = <<T as SimdFloatElement>::Native<S> as SimdBase<S>>::Block;

/// The most entries of a [`Block`].
pub(super) const BLOCK: usize = 4;

/// The columns of the square of blocks that begin at `row(0)`, `row(1)` and so on. Any past its side are spare.
#[inline(always)]
pub(super) fn columns<'a, S: Simd, T: Real>(simd: S, row: impl Fn(usize) -> &'a [T]) -> [Block<T, S>; BLOCK] {
    let side = Block::<T, S>::LEN;
    let (first, second) =
        (Block::<T, S>::from_slice(simd, &row(0)[..side]), Block::<T, S>::from_slice(simd, &row(1)[..side]));
    if side == 2 {
        let (a, b) = first.interleave(second);
        return [a, b, a, b];
    }
    let (a, b) = first.interleave(Block::<T, S>::from_slice(simd, &row(2)[..side]));
    let (c, d) = second.interleave(Block::<T, S>::from_slice(simd, &row(3)[..side]));
    let ((a, c), (b, d)) = (a.interleave(c), b.interleave(d));
    [a, c, b, d]
}

/// Writes `block` to the start of `to`, or with `ADD` adds it there.
#[inline(always)]
pub(super) fn put<S: Simd, T: Real, const ADD: bool>(simd: S, block: Block<T, S>, to: &mut [T]) {
    let to = &mut to[..Block::<T, S>::LEN];
    (if ADD { block + Block::<T, S>::from_slice(simd, to) } else { block }).store_slice(to);
}

/// Adds to each row of `target`, which has `width` entries, the column of that number in `source`.
pub(super) fn add_transposed<T: Real>((source, stride): (&[T], usize), target: &mut [T], width: usize) {
    #[inline(always)]
    fn add<S: Simd, T: Real>(simd: S, (source, stride): (&[T], usize), target: &mut [T], width: usize) {
        let (side, height) = (Block::<T, S>::LEN, target.len() / width);
        let (whole_width, whole_height) = (width - width % side, height - height % side);
        for j in (0..whole_width).step_by(side) {
            let windows = source[j * stride..].windows((side - 1) * stride + side).step_by(side);
            for (from, to) in windows.zip(target.chunks_exact_mut(side * width)) {
                for (k, &row) in columns(simd, |k| &from[k * stride..])[..side].iter().enumerate() {
                    put::<S, T, true>(simd, row, &mut to[k * width + j..]);
                }
            }
        }
        for (i, row) in target.chunks_exact_mut(width).enumerate() {
            (if i < whole_height { whole_width } else { 0 }..width).for_each(|j| row[j] += source[j * stride + i]);
        }
    }
    with_simd!(simd => add(simd, (source, stride), target, width));
}
