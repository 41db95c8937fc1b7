//! The forward kernel: a few vectors of cells stay in registers while a band of lines goes by.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::prelude::*;
use linop::{Real, vector, with_scratch, with_simd};

use super::sweep::{Lines, MAX_LANES, Sweep, odd_cache_lines};
use super::transpose::transpose;

/// The most sweeps that share one pass over the image.
pub(super) const GROUP: usize = 32;
/// Lines copied out together: as columns, they fill whole cache lines of the image.
const BAND: usize = 16;
/// Vectors of cells held in registers.
const TILE: usize = 4;
/// Zeros on each side of a copied line, which replace the edge tests.
const MARGIN: usize = BAND + 2 * MAX_LANES;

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
    let (stride, cells) = (odd_cache_lines(width + 2 * MARGIN), lines.cells(shape));
    with_scratch(2 * BAND * stride + 2 * cells * sweeps.len(), |scratch: &mut [T]| {
        scratch.fill(T::ZERO);
        let (band, arrays) = scratch.split_at_mut(2 * BAND * stride);
        let (pixels, slopes) = band.split_at_mut(BAND * stride);
        let (phases, sums) = arrays.split_at_mut(cells * sweeps.len());
        for (sweep, phases) in sweeps.iter().zip(phases.chunks_exact_mut(cells)) {
            sweep.rays().for_each(|(_, cell, phase)| phases[cell] = phase);
        }
        for first in (0..count).step_by(BAND) {
            let numbers = first..count.min(first + BAND);
            copy_lines(image, shape, lines, numbers.clone(), &mut pixels[MARGIN..], stride);
            let (before, after) = (&pixels[..pixels.len() - 1], &pixels[1..]);
            vector::update(&mut slopes[..before.len()], [before, after], |_, [before, after]| after - before);
            let band = Band { pixels, slopes, stride, width, numbers };
            with_simd!(simd => band.add_to(simd, sweeps, cells, phases, sums));
        }
        sweeps.iter().zip(sums.chunks_exact(cells)).for_each(|(sweep, sums)| emit(sweep, sums));
    });
}

fn copy_lines<T: Real>(
    image: &[T],
    [rows, columns]: [usize; 2],
    lines: Lines,
    numbers: Range<usize>,
    band: &mut [T],
    stride: usize,
) {
    match lines {
        Lines::Rows => {
            for (row, line) in numbers.zip(band.chunks_mut(stride)) {
                line[..columns].copy_from_slice(&image[row * columns..][..columns]);
            }
        }
        Lines::Columns => with_simd!(simd => {
            transpose::<_, T, false>(simd, (&image[numbers.start..], columns), (band, stride), [rows, numbers.len()])
        }),
    }
}

/// Some lines of the image between margins, and the difference from each pixel to the next.
struct Band<'a, T> {
    pixels: &'a [T],
    slopes: &'a [T],
    stride: usize,
    width: usize,
    numbers: Range<usize>,
}

impl<T: Real> Band<'_, T> {
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, sweeps: &[Sweep], cells: usize, phases: &[T], sums: &mut [T]) {
        let (lanes, height) = (T::Native::<S>::LEN, self.numbers.len());
        // For each sweep: the cells that meet the band, and on each line the lag and the place of the first cell.
        let mut spans = [(0, 0); GROUP];
        let mut crossings = [[(0u32, T::ZERO); BAND]; GROUP];
        for (k, sweep) in sweeps.iter().enumerate() {
            let [top, bottom] = [self.numbers.start, self.numbers.end - 1].map(|line| sweep.view.shift::<T>(line).0);
            let occupied = sweep.occupied();
            let start = top.min(bottom).max(occupied.start) / lanes * lanes;
            let end = (top.max(bottom) + self.width + 2).min(occupied.end);
            spans[k] = (k * cells + start, end.saturating_sub(start).div_ceil(lanes));
            for (line, crossing) in crossings[k][..height].iter_mut().enumerate() {
                let (offset, lag) = sweep.view.shift(self.numbers.start + line);
                *crossing = ((line * self.stride + MARGIN + start).wrapping_sub(offset + 2) as u32, lag);
            }
        }
        // All sweeps advance along the band together, so the part of it in use stays in the first-level cache.
        let longest = spans.iter().fold(0, |longest, span| span.1.max(longest));
        for done in (0..longest).step_by(TILE) {
            for (&(start, vectors), crossings) in spans.iter().zip(&crossings).take(sweeps.len()) {
                let crossings = &crossings[..height];
                if done + TILE <= vectors {
                    let at = start + done * lanes;
                    self.add_tile::<S, TILE>(simd, crossings, done * lanes, &phases[at..], &mut sums[at..]);
                    continue;
                }
                for vector in done..vectors {
                    let at = start + vector * lanes;
                    self.add_tile::<S, 1>(simd, crossings, vector * lanes, &phases[at..], &mut sums[at..]);
                }
            }
        }
    }

    /// Adds every line's samples to the first `N` vectors of `sums`, which lie `along` cells into their span.
    #[inline(always)]
    fn add_tile<S: Simd, const N: usize>(
        &self,
        simd: S,
        crossings: &[(u32, T)],
        along: usize,
        phases: &[T],
        sums: &mut [T],
    ) {
        let lanes = T::Native::<S>::LEN;
        let load = |values: &[T], at: usize| T::Native::<S>::from_slice(simd, &values[at..at + lanes]);
        let (phases, sums) = (&phases[..N * lanes], &mut sums[..N * lanes]);
        let phase: [_; N] = from_fn(|v| load(phases, v * lanes));
        let mut sum: [_; N] = from_fn(|v| load(sums, v * lanes));
        let pixels = &self.pixels[along..];
        let slopes = &self.slopes[along..][..pixels.len()];
        for &(place, lag) in crossings {
            // The window begins at the left neighbour of the first cell's pixel.
            let window = place as usize..place as usize + N * lanes + 1;
            let (pixels, slopes) = (&pixels[window.clone()], &slopes[window]);
            for v in 0..N {
                let position = phase[v] - lag;
                let slope = position.is_sign_negative().select(load(slopes, v * lanes), load(slopes, v * lanes + 1));
                sum[v] += position.mul_add(slope, load(pixels, v * lanes + 1));
            }
        }
        (0..N).for_each(|v| sum[v].store_slice(&mut sums[v * lanes..][..lanes]));
    }
}
