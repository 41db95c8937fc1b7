//! Folded arrays, in which a shift by any number of entries is a shift by whole vectors.
//!
//! Cut an array into one piece for each lane. *Row* `r` of its folded form holds entry `r` of every piece, and rows go
//! on past the end of a piece into the next. Any `length` consecutive rows then cover `lanes * length` consecutive
//! entries, an entry's neighbours lie in the rows before and after it, and every load is aligned.

use fearless_simd::prelude::*;
use linop::{Real, with_simd};

use super::transpose::{BLOCK, Block, columns, put};

#[derive(Debug, Clone, Copy)]
pub(super) struct Fold {
    pub(super) lanes: usize,
    /// The length of a piece.
    pub(super) length: usize,
}

impl Fold {
    /// The shortest fold that covers `entries`, with a length that is a multiple of `step`.
    pub(super) fn covering<T: Real>(entries: usize, step: usize) -> Self {
        fn lanes<S: Simd, T: Real>(_: S) -> usize {
            T::Native::<S>::LEN
        }
        let lanes = with_simd!(simd => lanes::<_, T>(simd));
        Self { lanes, length: entries.div_ceil(lanes).next_multiple_of(step).max(BLOCK) }
    }

    /// The rows that allow for shifts up to `shift`, in whole blocks.
    pub(super) fn rows(self, shift: usize) -> usize {
        (self.length + shift).next_multiple_of(BLOCK)
    }

    /// The entries that those rows reach.
    pub(super) fn entries(self, shift: usize) -> usize {
        self.rows(shift) + (self.lanes - 1) * self.length
    }

    /// Fills `table` from `flat`. A row of the table has `FIELDS` vectors, and this writes the one numbered `field`.
    #[inline(always)]
    pub(super) fn fold<S: Simd, T: Real, const FIELDS: usize>(
        self,
        simd: S,
        flat: &[T],
        table: &mut [T],
        field: usize,
    ) {
        let (lanes, side) = (T::Native::<S>::LEN, Block::<T, S>::LEN);
        let windows = flat.windows((lanes - 1) * self.length + side).step_by(side);
        for (from, rows) in windows.zip(table.chunks_exact_mut(side * FIELDS * lanes)) {
            for lane in (0..lanes / side).map(|block| block * side) {
                for (row, &block) in columns(simd, |k| &from[(lane + k) * self.length..])[..side].iter().enumerate() {
                    put::<S, T, false>(simd, block, &mut rows[(row * FIELDS + field) * lanes + lane..]);
                }
            }
        }
    }

    /// The reverse, for the last field. Where rows overlap in `flat` they add up, or without `ADD` the first one counts.
    #[inline(always)]
    pub(super) fn unfold<S: Simd, T: Real, const FIELDS: usize, const ADD: bool>(
        self,
        simd: S,
        table: &[T],
        flat: &mut [T],
    ) {
        let (lanes, side) = (T::Native::<S>::LEN, Block::<T, S>::LEN);
        for (index, rows) in table.chunks_exact(side * FIELDS * lanes).enumerate().rev() {
            let to = &mut flat[index * side..][..(lanes - 1) * self.length + side];
            for lane in (0..lanes / side).map(|block| block * side) {
                let blocks = columns(simd, |row| &rows[((row + 1) * FIELDS - 1) * lanes + lane..]);
                for (k, &block) in blocks[..side].iter().enumerate() {
                    put::<S, T, ADD>(simd, block, &mut to[(lane + k) * self.length..]);
                }
            }
        }
    }
}
