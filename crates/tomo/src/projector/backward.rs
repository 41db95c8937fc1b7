//! The backward kernel: the sums for a few rows of a line stay in registers while a batch of sweeps goes by.

use fearless_simd::prelude::*;
use linop::{Real, vector, with_scratch, with_simd};
use rayon::prelude::*;

use super::fold::Fold;
use super::sweep::{Lines, Sweep, odd_cache_lines, with_tables};
use super::transpose::add_transposed;
use super::{join_if, worth_threads};

/// The most sweeps whose cells are laid out at one time.
const BATCH: usize = 32;
/// Lines that go through a batch together. The cells under one tile of them fit the first-level cache.
const BAND: usize = 16;
/// Rows of cells whose three sums are held in registers.
const TILE: usize = 4;
/// A line meets this many more cells than it has pixels. Its first cell reaches as far before its first pixel.
const OVERHANG: usize = 2;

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
    let threads = worth_threads(image.len() * (through_rows.len() + through_columns.len()));
    let [by_rows, by_columns] = [Lines::Rows, Lines::Columns].map(|lines| Plane::new::<T>(shape, lines));
    let add_rows = |image: &mut [T]| {
        with_scratch(by_rows.len(), |sums: &mut [T]| {
            by_rows.sum::<T, PHASED>(sums, through_rows, &fill);
            let bands = sums.par_chunks_mut(BAND * by_rows.line_len).zip(image.par_chunks_mut(BAND * columns));
            bands.with_min_len(by_rows.grain(2)).for_each(|(sums, band)| {
                by_rows
                    .unfold(sums, |row, _, gains| vector::axpy(&mut band[row * columns..][..columns], T::ONE, gains));
            });
        });
    };
    if through_columns.is_empty() {
        return add_rows(image);
    }
    let stride = by_columns.line_len;
    with_scratch(by_columns.len(), |turned: &mut [T]| {
        let sum_columns = || {
            by_columns.sum::<T, PHASED>(turned, through_columns, &fill);
            turned.par_chunks_mut(BAND * stride).with_min_len(by_columns.grain(2)).for_each(|sums| {
                by_columns.unfold(sums, |_, line, gains| line[..rows].copy_from_slice(gains));
            });
        };
        join_if(threads, || add_rows(image), sum_columns);
        let grain = if threads { rows.div_ceil(BAND * rayon::current_num_threads()) } else { usize::MAX };
        let bands = image.par_chunks_mut(BAND * columns).enumerate().with_min_len(grain);
        bands.for_each(|(index, band)| add_transposed((&turned[BAND * index..], stride), band, columns));
    });
}

/// The layout of the sums on every line, folded. Row 0 lies [`OVERHANG`] pixels before the start of a line.
#[derive(Clone, Copy)]
struct Plane {
    fold: Fold,
    count: usize,
    width: usize,
    line_len: usize,
}

impl Plane {
    fn new<T: Real>(shape: [usize; 2], lines: Lines) -> Self {
        let [count, width] = lines.count_and_width(shape);
        let fold = Fold::covering::<T>(width + OVERHANG, 1);
        Self { fold, count, width, line_len: odd_cache_lines(fold.lanes * fold.rows(OVERHANG)) }
    }

    fn len(self) -> usize {
        self.count * self.line_len
    }

    /// The fewest bands for a thread, when there is as much to do as for this many sweeps.
    fn grain(self, sweeps: usize) -> usize {
        // A plane is already one of two tasks, so it splits only if the pieces are worth it again.
        if worth_threads(self.len() * sweeps / 4) { 1 } else { usize::MAX }
    }

    /// Writes the backprojection of `sweeps` to `sums`.
    fn sum<T: Real, const PHASED: bool>(
        self,
        sums: &mut [T],
        sweeps: &[Sweep],
        fill: &(impl Fn(&Sweep, &mut [T], &mut [T]) + Sync),
    ) {
        let Self { fold, count, line_len, .. } = self;
        // A row of a sweep's table holds values, and then any phases.
        let row_len = fold.lanes * (1 + usize::from(PHASED));
        let write_table = |sweep: &Sweep, table: &mut [T], cells: &mut [T]| {
            cells.fill(T::ZERO);
            let (phases, values) = cells.split_at_mut(fold.entries(count));
            fill(sweep, phases, values);
            let table = &mut table[..row_len * fold.rows(sweep.view.greatest_offset)];
            if PHASED {
                with_simd!(simd => fold.fold::<_, T, 2>(simd, values, table, 0));
                with_simd!(simd => fold.fold::<_, T, 2>(simd, phases, table, 1));
            } else {
                with_simd!(simd => fold.fold::<_, T, 1>(simd, values, table, 0));
            }
        };
        sums.fill(T::ZERO);
        let batches = sweeps.len().div_ceil(BATCH).max(1);
        for sweeps in sweeps.chunks(sweeps.len().div_ceil(batches).max(1)) {
            let grain = self.grain(sweeps.len());
            with_tables(sweeps, (fold, row_len), count, |tables: &mut [T], sweep_len| {
                let each = (sweeps, tables.par_chunks_exact_mut(sweep_len)).into_par_iter().with_min_len(grain.max(8));
                each.for_each(|(sweep, table)| {
                    with_scratch(2 * fold.entries(count), |cells| write_table(sweep, table, cells));
                });
                let batch = Batch::<T, PHASED> { sweeps, tables, sweep_len, plane: self };
                sums.par_chunks_mut(BAND * line_len).enumerate().with_min_len(grain).for_each(|(index, band)| {
                    with_simd!(simd => batch.add_to(simd, band, index * BAND));
                });
            });
        }
    }

    /// Calls `take(index, line, pixels)` for each line of `sums`, which is free for other uses from then on.
    fn unfold<T: Real>(self, sums: &mut [T], mut take: impl FnMut(usize, &mut [T], &[T])) {
        #[inline(always)]
        fn unfold_line<S: Simd, T: Real>(simd: S, fold: Fold, line: &mut [T], flat: &mut [T]) {
            let lanes = T::Native::<S>::LEN;
            // What hangs over the end of one lane's piece belongs to the start of the next.
            for row in 0..OVERHANG {
                let over = T::Native::<S>::from_slice(simd, &line[(fold.length + row) * lanes..][..lanes]);
                let own = &mut line[row * lanes..][..lanes];
                (T::Native::<S>::from_slice(simd, own) + over.shift_elements_right::<1>(T::ZERO)).store_slice(own);
            }
            fold.unfold::<S, T, 1, false>(simd, &line[..lanes * fold.rows(0)], flat);
        }
        with_scratch(self.fold.entries(0), |flat: &mut [T]| {
            for (index, line) in sums.chunks_exact_mut(self.line_len).enumerate() {
                with_simd!(simd => unfold_line(simd, self.fold, line, flat));
                take(index, line, &flat[OVERHANG..][..self.width]);
            }
        });
    }
}

/// The tables of some sweeps.
struct Batch<'a, T, const PHASED: bool> {
    sweeps: &'a [Sweep],
    tables: &'a [T],
    sweep_len: usize,
    plane: Plane,
}

impl<T: Real, const PHASED: bool> Batch<'_, T, PHASED> {
    const FIELDS: usize = 1 + PHASED as usize;

    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, band: &mut [T], first_line: usize) {
        let (lanes, length, line_len) = (T::Native::<S>::LEN, self.plane.fold.length, self.plane.line_len);
        let height = band.len() / line_len;
        let mut crossings = [[(0u32, T::ZERO); BATCH]; BAND];
        for (k, sweep) in self.sweeps.iter().enumerate() {
            for (line, crossings) in crossings[..height].iter_mut().enumerate() {
                let (offset, lag) = sweep.view.shift(first_line + line);
                crossings[k] = ((k * self.sweep_len + Self::FIELDS * lanes * offset) as u32, lag);
            }
        }
        let mut row = 0;
        while row < length {
            let (whole, tables) = (row + TILE <= length, &self.tables[Self::FIELDS * lanes * row..]);
            for (line, crossings) in band.chunks_exact_mut(line_len).zip(&crossings) {
                let (crossings, pixels) = (&crossings[..self.sweeps.len()], &mut line[lanes * row..]);
                if whole {
                    Self::add_tile::<S, TILE>(simd, crossings, tables, pixels);
                } else {
                    Self::add_tile::<S, 1>(simd, crossings, tables, pixels);
                }
            }
            row += if whole { TILE } else { 1 };
        }
    }

    /// Backprojects `N` rows of cells, each to its row of `pixels` and the two after it.
    #[inline(always)]
    fn add_tile<S: Simd, const N: usize>(simd: S, crossings: &[(u32, T)], tables: &[T], pixels: &mut [T]) {
        let lanes = T::Native::<S>::LEN;
        let load = |values: &[T], vector: usize| T::Native::<S>::from_slice(simd, &values[vector * lanes..][..lanes]);
        let zero = T::Native::<S>::splat(simd, T::ZERO);
        // The sums of the values, times 1, times how far each ray passes left of its pixel, and times the size of that.
        let (mut total, mut signed, mut unsigned) = ([zero; N], [zero; N], [zero; N]);
        for &(place, lag) in crossings {
            let window = &tables[place as usize..place as usize + Self::FIELDS * N * lanes];
            let lag = T::Native::<S>::splat(simd, lag);
            for row in 0..N {
                let value = load(window, Self::FIELDS * row);
                let behind = if PHASED { lag - load(window, 2 * row + 1) } else { lag };
                total[row] += value;
                signed[row] = behind.mul_add(value, signed[row]);
                if PHASED {
                    unsigned[row] = behind.abs().mul_add(value, unsigned[row]);
                }
            }
        }
        let pixels = &mut pixels[..(N + OVERHANG) * lanes];
        let (mut next, mut after_next) = (load(pixels, 0), load(pixels, 1));
        for row in 0..N {
            let unsigned = if PHASED { unsigned[row] } else { signed[row] };
            let left = (unsigned + signed[row]) * T::of(0.5);
            (next + left).store_slice(&mut pixels[row * lanes..][..lanes]);
            (next, after_next) = (after_next + (total[row] - unsigned), load(pixels, row + 2) + (unsigned - left));
        }
        next.store_slice(&mut pixels[N * lanes..][..lanes]);
        after_next.store_slice(&mut pixels[(N + 1) * lanes..][..lanes]);
    }
}
