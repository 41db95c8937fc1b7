//! The forward kernel: a few rows of cells stay in registers while a band of lines goes by.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::prelude::*;
use linop::{Real, with_scratch, with_simd};

use super::band::{BAND, Band, MARGIN};
use super::fold::Fold;
use super::sweep::{Lines, Sweep, with_tables};

/// The most sweeps that share one pass over the image.
pub(super) const GROUP: usize = 48;
/// Rows of cells held in registers, and how many are taken at a time where fewer are left.
const TILE: usize = 6;
const SMALL_TILE: usize = 2;

/// Projects `image` along at most [`GROUP`] sweeps, which all step through `lines`.
/// `emit(sweep, sums)` receives the sum of the samples in each cell.
pub(super) fn project<T: Real>(
    image: &[T],
    shape: [usize; 2],
    lines: Lines,
    sweeps: &[Sweep],
    mut emit: impl FnMut(&Sweep, &[T]),
) {
    let [count, width] = lines.count_and_width(shape);
    let fold = Fold::covering::<T>(width + MARGIN, SMALL_TILE);
    // A row of a sweep's table holds phases and sums.
    let (row_len, len) = (2 * fold.lanes, |sweep: &Sweep| 2 * fold.lanes * fold.rows(sweep.view.greatest_offset));
    with_tables(sweeps, (fold, row_len), count, |tables: &mut [T], sweep_len| {
        with_scratch(fold.entries(count) + Band::<T>::room(fold), |scratch: &mut [T]| {
            let (room, cells) = scratch.split_at_mut(Band::<T>::room(fold));
            for (sweep, table) in sweeps.iter().zip(tables.chunks_exact_mut(sweep_len)) {
                let table = &mut table[..len(sweep)];
                cells.fill(T::ZERO);
                table.fill(T::ZERO);
                sweep.rays().for_each(|(_, cell, phase)| cells[cell] = phase);
                with_simd!(simd => fold.fold::<_, T, 2>(simd, cells, table, 0));
            }
            let mut band = Band::new(fold, room);
            for first in (0..count).step_by(BAND) {
                let numbers = first..count.min(first + BAND);
                band.load(image, shape, lines, numbers.clone());
                with_simd!(simd => add_band(simd, &band, numbers, sweeps, (tables, sweep_len)));
            }
            for (sweep, table) in sweeps.iter().zip(tables.chunks_exact(sweep_len)) {
                cells.fill(T::ZERO);
                with_simd!(simd => fold.unfold::<_, T, 2, true>(simd, &table[..len(sweep)], cells));
                emit(sweep, cells);
            }
        });
    });
}

/// Adds the samples on the lines with these `numbers` to the sums of every sweep.
#[inline(always)]
fn add_band<S: Simd, T: Real>(
    simd: S,
    band: &Band<'_, T>,
    numbers: Range<usize>,
    sweeps: &[Sweep],
    (tables, sweep_len): (&mut [T], usize),
) {
    let (lanes, height, length) = (T::Native::<S>::LEN, numbers.len(), band.fold.length);
    // For each sweep: its first row that meets the band, and on each line the slope left of that row and the lag.
    let mut starts = [0; GROUP];
    let mut crossings = [[(0u32, T::ZERO); BAND]; GROUP];
    for (k, sweep) in sweeps.iter().enumerate() {
        let least = sweep.view.shift::<T>(numbers.start).0.min(sweep.view.shift::<T>(numbers.end - 1).0);
        starts[k] = k * sweep_len + 2 * lanes * least;
        for (line, crossing) in crossings[k][..height].iter_mut().enumerate() {
            let (offset, lag) = sweep.view.shift(numbers.start + line);
            let row = MARGIN - 2 + least - offset;
            *crossing = ((line * band.line_len + (2 * row + 1) * lanes) as u32, lag);
        }
    }
    // All sweeps advance along the band together, so the part of it in use stays in the first-level cache.
    let mut row = 0;
    while row < length {
        let (whole, along) = (row + TILE <= length, 2 * lanes * row);
        for (start, crossings) in starts.iter().zip(&crossings).take(sweeps.len()) {
            let (crossings, lines, cells) = (&crossings[..height], &band.tables[along..], &mut tables[start + along..]);
            if whole {
                add_tile::<S, T, TILE>(simd, crossings, lines, cells);
            } else {
                add_tile::<S, T, SMALL_TILE>(simd, crossings, lines, cells);
            }
        }
        row += if whole { TILE } else { SMALL_TILE };
    }
}

/// Adds every line's samples to the sums in the first `N` rows of `cells`.
#[inline(always)]
fn add_tile<S: Simd, T: Real, const N: usize>(simd: S, crossings: &[(u32, T)], lines: &[T], cells: &mut [T]) {
    let lanes = T::Native::<S>::LEN;
    let load = |values: &[T], vector: usize| T::Native::<S>::from_slice(simd, &values[vector * lanes..][..lanes]);
    let cells = &mut cells[..2 * N * lanes];
    let phase: [_; N] = from_fn(|row| load(cells, 2 * row));
    let mut sum: [_; N] = from_fn(|row| load(cells, 2 * row + 1));
    for &(place, lag) in crossings {
        let window = &lines[place as usize..place as usize + (2 * N + 1) * lanes];
        for row in 0..N {
            let position = phase[row] - lag;
            let slope = position.is_sign_negative().select(load(window, 2 * row), load(window, 2 * row + 2));
            sum[row] += position.mul_add(slope, load(window, 2 * row + 1));
        }
    }
    (0..N).for_each(|row| sum[row].store_slice(&mut cells[(2 * row + 1) * lanes..][..lanes]));
}
