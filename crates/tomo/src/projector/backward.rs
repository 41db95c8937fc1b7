//! The backward kernel: a few vectors of pixels stay in registers while a batch of sweeps goes by.

use fearless_simd::prelude::*;
use linop::{Real, with_scratch, with_simd};
use rayon::prelude::*;

use super::sweep::{Lines, Sweep, odd_cache_lines};
use super::transpose::transpose;
use super::{join_if, worth_threads};

/// Sweeps whose cells are laid out at one time.
const BATCH: usize = 32;
/// Lines that go through a batch together. The cells under one tile of them fit the first-level cache.
const BAND: usize = 16;
/// Vectors of pixels held in registers, each with three sums.
pub(super) const TILE: usize = 3;

/// Adds the backprojection of the sweeps through rows and through columns to `image`.
///
/// `fill(sweep, phases, values)` writes the rays into cells that start at zero.
/// Without `PHASED`, every ray lies at the start of its cell and the phases go unread.
pub(super) fn backproject<T: Real, const PHASED: bool>(
    image: &mut [T],
    shape @ [rows, columns]: [usize; 2],
    [through_rows, through_columns]: [&[Sweep]; 2],
    fill: impl Fn(&Sweep, &mut [T], &mut [T]) + Sync,
) {
    if through_columns.is_empty() {
        return add_sweeps::<T, PHASED>(image, columns, shape, Lines::Rows, through_rows, &fill);
    }
    let stride = odd_cache_lines(rows);
    let threads = worth_threads(image.len() * (through_rows.len() + through_columns.len()));
    with_scratch(columns * stride, |turned: &mut [T]| {
        join_if(
            threads,
            || add_sweeps::<T, PHASED>(image, columns, shape, Lines::Rows, through_rows, &fill),
            || {
                turned.fill(T::ZERO);
                add_sweeps::<T, PHASED>(turned, stride, shape, Lines::Columns, through_columns, &fill);
            },
        );
        let grain = if threads { rows.div_ceil(BAND * rayon::current_num_threads()) } else { usize::MAX };
        image.par_chunks_mut(BAND * columns).enumerate().with_min_len(grain).for_each(|(index, band)| {
            let block = [columns, band.len() / columns];
            with_simd!(simd => transpose::<_, T, true>(simd, (&turned[BAND * index..], stride), (band, columns), block));
        });
    });
}

/// Adds `sweeps` to a plane that holds one line every `stride` entries.
fn add_sweeps<T: Real, const PHASED: bool>(
    plane: &mut [T],
    stride: usize,
    shape: [usize; 2],
    lines: Lines,
    sweeps: &[Sweep],
    fill: &(impl Fn(&Sweep, &mut [T], &mut [T]) + Sync),
) {
    let (cells, [_, width]) = (lines.cells(shape), lines.count_and_width(shape));
    for batch in sweeps.chunks(BATCH) {
        // This call is already one of two tasks, so it splits only if the pieces are worth it again.
        let grain = if worth_threads(plane.len() * batch.len() / 4) { 1 } else { usize::MAX };
        with_scratch(2 * cells * batch.len(), |arrays: &mut [T]| {
            let (phases, values) = arrays.split_at_mut(cells * batch.len());
            let each = (batch, phases.par_chunks_exact_mut(cells), values.par_chunks_exact_mut(cells));
            each.into_par_iter().with_min_len(grain.max(8)).for_each(|(sweep, phases, values)| {
                phases.fill(T::ZERO);
                values.fill(T::ZERO);
                fill(sweep, phases, values);
            });
            let batch = Batch { sweeps: batch, cells, phases, values };
            plane.par_chunks_mut(BAND * stride).enumerate().with_min_len(grain).for_each(|(index, band)| {
                with_simd!(simd => batch.add_to::<_, PHASED>(simd, band, stride, width, index * BAND));
            });
        });
    }
}

struct Batch<'a, T> {
    sweeps: &'a [Sweep],
    cells: usize,
    phases: &'a [T],
    values: &'a [T],
}

/// What a vector of cells gives to the pixels left of their own, to their own, and to those on the right.
#[derive(Clone, Copy)]
struct Shares<V> {
    left: V,
    own: V,
    right: V,
}

impl<T: Real> Batch<'_, T> {
    #[inline(always)]
    fn add_to<S: Simd, const PHASED: bool>(
        &self,
        simd: S,
        band: &mut [T],
        stride: usize,
        width: usize,
        first_line: usize,
    ) {
        let (lanes, height) = (T::Native::<S>::LEN, band.len() / stride);
        let mut crossings = [[(0u32, T::ZERO); BATCH]; BAND];
        for (k, sweep) in self.sweeps.iter().enumerate() {
            for (line, crossings) in crossings[..height].iter_mut().enumerate() {
                let (offset, lag) = sweep.view.shift(first_line + line);
                crossings[k] = ((k * self.cells + offset) as u32, lag);
            }
        }
        let zero = T::Native::<S>::splat(simd, T::ZERO);
        let mut carried = [Shares { left: zero, own: zero, right: zero }; BAND];
        // The cells at `along` meet the pixels from `along - 1`, so they complete the vector of pixels before them.
        for along in (0..width + lanes).step_by(TILE * lanes) {
            for ((line, crossings), carried) in band.chunks_exact_mut(stride).zip(&crossings).zip(&mut carried) {
                let tile = self.shares::<S, PHASED>(simd, &crossings[..self.sweeps.len()], along);
                let mut before = *carried;
                for (v, next) in tile.into_iter().enumerate() {
                    let gain = before.left.slide::<2>(next.left) + before.own.slide::<1>(next.own) + before.right;
                    let end = along + v * lanes;
                    if (lanes..=width).contains(&end) {
                        let pixels = &mut line[end - lanes..end];
                        (T::Native::<S>::from_slice(simd, pixels) + gain).store_slice(pixels);
                    } else if (lanes..width + lanes).contains(&end) {
                        line[end - lanes..width]
                            .iter_mut()
                            .zip(gain.to_array())
                            .for_each(|(pixel, gain)| *pixel += gain);
                    }
                    before = next;
                }
                *carried = before;
            }
        }
    }

    #[inline(always)]
    fn shares<S: Simd, const PHASED: bool>(
        &self,
        simd: S,
        crossings: &[(u32, T)],
        along: usize,
    ) -> [Shares<T::Native<S>>; TILE] {
        let lanes = T::Native::<S>::LEN;
        let load = |values: &[T], v: usize| T::Native::<S>::from_slice(simd, &values[v * lanes..][..lanes]);
        let zero = T::Native::<S>::splat(simd, T::ZERO);
        let (mut left, mut total, mut right) = ([zero; TILE], [zero; TILE], [zero; TILE]);
        let values = &self.values[along..];
        let phases = &self.phases[along..][..values.len()];
        for &(place, lag) in crossings {
            let window = place as usize..place as usize + TILE * lanes;
            let (phases, values, lag) = (&phases[window.clone()], &values[window], T::Native::<S>::splat(simd, lag));
            for v in 0..TILE {
                let value = load(values, v);
                total[v] += value;
                if PHASED {
                    let behind = lag - load(phases, v);
                    let to_left = behind.max(zero);
                    left[v] = to_left.mul_add(value, left[v]);
                    right[v] = (to_left - behind).mul_add(value, right[v]);
                } else {
                    left[v] = lag.mul_add(value, left[v]);
                }
            }
        }
        let mut tile = [Shares { left: zero, own: zero, right: zero }; TILE];
        for v in 0..TILE {
            tile[v] = Shares { left: left[v], own: total[v] - left[v] - right[v], right: right[v] };
        }
        tile
    }
}
