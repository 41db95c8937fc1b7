//! Some lines of the image, folded for the forward kernel.

use std::ops::Range;

use fearless_simd::prelude::*;
use linop::{Real, with_simd};

use super::fold::Fold;
use super::sweep::{Lines, odd_cache_lines};
use super::transpose::{BLOCK, Block, columns, put};

/// Lines taken together: as columns, they fill whole cache lines of the image.
pub(super) const BAND: usize = 16;
/// Zeros before a line. With those after it, they replace the edge tests.
pub(super) const MARGIN: usize = BAND + 1;
/// How far the kernel reads past the length of the fold.
const SHIFT: usize = MARGIN + 1;

pub(super) struct Band<'a, T> {
    pub(super) fold: Fold,
    /// A table for each line. A row holds pixels, and their differences to the next row.
    pub(super) tables: &'a mut [T],
    pub(super) line_len: usize,
    padded: &'a mut [T],
}

impl<'a, T: Real> Band<'a, T> {
    fn line_len(fold: Fold) -> usize {
        odd_cache_lines(2 * fold.lanes * fold.rows(SHIFT))
    }

    pub(super) fn room(fold: Fold) -> usize {
        BAND * Self::line_len(fold) + fold.entries(SHIFT)
    }

    pub(super) fn new(fold: Fold, room: &'a mut [T]) -> Self {
        let line_len = Self::line_len(fold);
        let (tables, padded) = room.split_at_mut(BAND * line_len);
        padded.fill(T::ZERO);
        Self { fold, tables, line_len, padded }
    }

    pub(super) fn load(&mut self, image: &[T], shape: [usize; 2], lines: Lines, numbers: Range<usize>) {
        match lines {
            Lines::Rows => with_simd!(simd => self.load_rows(simd, image, shape[1], numbers)),
            Lines::Columns => with_simd!(simd => self.load_columns(simd, image, shape, numbers.start)),
        }
    }

    #[inline(always)]
    fn load_rows<S: Simd>(&mut self, simd: S, image: &[T], width: usize, numbers: Range<usize>) {
        for (row, table) in numbers.zip(self.tables.chunks_exact_mut(self.line_len)) {
            self.padded[MARGIN..][..width].copy_from_slice(&image[row * width..][..width]);
            self.fold.fold::<S, T, 2>(simd, self.padded, table, 0);
            write_slopes(simd, self.fold, table);
        }
    }

    /// Takes a whole band. Past the last column that gives lines of no meaning, which nobody reads.
    #[inline(always)]
    fn load_columns<S: Simd>(&mut self, simd: S, image: &[T], [height, width]: [usize; 2], first: usize) {
        let (lanes, side, line_len) = (T::Native::<S>::LEN, Block::<T, S>::LEN, self.line_len);
        let (zeros, mut cut_short) = ([T::ZERO; BAND], [[T::ZERO; BAND]; BLOCK]);
        for row in 0..self.fold.length + SHIFT {
            for lane in (0..lanes / side).map(|block| block * side) {
                let mut pieces = [&zeros; BLOCK];
                for (k, (piece, spare)) in pieces.iter_mut().zip(&mut cut_short).enumerate().take(side) {
                    let pixel = (row + (lane + k) * self.fold.length).wrapping_sub(MARGIN);
                    if pixel < height {
                        let rest = &image[pixel * width + first..];
                        *piece = rest.first_chunk().unwrap_or_else(|| {
                            spare[..rest.len()].copy_from_slice(rest);
                            spare
                        });
                    }
                }
                let to = &mut self.tables[2 * lanes * row + lane..][..(BAND - 1) * line_len + side];
                for line in (0..BAND / side).map(|block| block * side) {
                    for (k, &block) in columns(simd, |k| &pieces[k][line..])[..side].iter().enumerate() {
                        put::<S, T, false>(simd, block, &mut to[(line + k) * line_len..]);
                    }
                }
            }
        }
        for table in self.tables.chunks_exact_mut(line_len) {
            write_slopes(simd, self.fold, table);
        }
    }
}

#[inline(always)]
fn write_slopes<S: Simd, T: Real>(simd: S, fold: Fold, table: &mut [T]) {
    let lanes = T::Native::<S>::LEN;
    let (first, rest) = table[..2 * lanes * (fold.length + SHIFT)].split_at_mut(lanes);
    let mut before = T::Native::<S>::from_slice(simd, first);
    for row in rest.chunks_exact_mut(2 * lanes) {
        let (slopes, after) = row.split_at_mut(lanes);
        let after = T::Native::<S>::from_slice(simd, after);
        (after - before).store_slice(slopes);
        before = after;
    }
}
