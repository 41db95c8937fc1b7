//! One thread's share of the image. A *slab* is a row of an image or a slice of a volume.
//!
//! A step carries information one slab far. A band therefore also holds and updates some slabs of its neighbours, and
//! its own come out exactly as they would in one piece.

use std::ops::Range;

use fearless_simd::prelude::*;
use linop::{Real, with_simd};

use crate::Grid;
use crate::axes::per_axis;

/// The most lanes of any vector, and the padding after each field of a line.
const PAD: usize = 16;

/// What all bands and steps share.
#[derive(Clone, Copy)]
pub(super) struct Model<T> {
    /// A signal counts as an image of one row.
    axes: usize,
    lines_per_slab: usize,
    width: usize,
    /// The room for one field of a line. A line holds `u`, `f`, and `p` by axis.
    stride: usize,
    slice_weight: T,
    alpha: T,
    isotropic: bool,
    floor: T,
}

impl<T: Real> Model<T> {
    pub(super) fn new(grid: &Grid, alpha: T, isotropic: bool, floor: T) -> Self {
        let [_, rows, width] = grid.sides();
        let (axes, lines_per_slab) = if grid.shape().len() == 3 { (3, rows) } else { (2, 1) };
        let slice_weight = T::of(grid.axes().next().map_or(1.0, |(.., weight)| weight));
        let stride = width.next_multiple_of(PAD) + PAD;
        Self { axes, lines_per_slab, width, stride, slice_weight, alpha, isotropic, floor }
    }

    pub(super) fn slab_pixels(&self) -> usize {
        self.lines_per_slab * self.width
    }

    fn line_len(&self) -> usize {
        (2 + self.axes) * self.stride
    }
}

#[derive(Clone, Copy)]
pub(super) struct Steps<T> {
    pub(super) sigma: T,
    /// `tau / (1 + tau)`.
    pub(super) share: T,
}

pub(super) struct Band<T> {
    held: Range<usize>,
    own: Range<usize>,
    /// From `start` on: a line of zeros, and then the lines of the held slabs.
    store: Vec<T>,
    start: usize,
}

impl<T: Real> Band<T> {
    /// `data` are the pixels of the `held` slabs.
    pub(super) fn new(model: &Model<T>, data: &[T], held: Range<usize>, own: Range<usize>) -> Self {
        let (width, line_len) = (model.width, model.line_len());
        let mut store = vec![T::ZERO; (1 + data.len() / width) * line_len + PAD];
        let start = store.as_ptr().align_offset(PAD * size_of::<f32>()).min(PAD);
        for (line, data) in store[start + line_len..].chunks_exact_mut(line_len).zip(data.chunks_exact(width)) {
            line[..width].copy_from_slice(data);
            line[model.stride..][..width].copy_from_slice(data);
        }
        Self { held, own, store, start }
    }

    fn slabs(&mut self, model: &Model<T>, slabs: Range<usize>) -> &mut [T] {
        let place = |slab: usize| self.start + (1 + (slab - self.held.start) * model.lines_per_slab) * model.line_len();
        let range = place(slabs.start)..place(slabs.end);
        &mut self.store[range]
    }

    /// Renews the copies that two neighbours hold of each other's slabs.
    pub(super) fn exchange(model: &Model<T>, before: &mut Self, after: &mut Self) {
        let (first, second) = (after.held.start..after.own.start, before.own.end..before.held.end);
        after.slabs(model, first.clone()).copy_from_slice(before.slabs(model, first));
        before.slabs(model, second.clone()).copy_from_slice(after.slabs(model, second));
    }

    /// Takes the steps and replaces `image` by the band's own pixels. Returns the squares of their move and length.
    pub(super) fn advance(&mut self, model: &Model<T>, steps: &[Steps<T>], image: &mut [T]) -> [f64; 2] {
        let (slabs, mut sums) = (self.held.len(), [0.0; 2]);
        let lines = &mut self.store[self.start..];
        // Each step follows one slab behind the one before, while that is still in the cache.
        for front in 0..slabs + steps.len() - 1 {
            for (lag, &steps) in steps.iter().enumerate().filter(|&(lag, _)| (lag..lag + slabs).contains(&front)) {
                match model.axes {
                    2 => with_simd!(simd => step_slab::<_, T, 2>(simd, model, steps, lines, front - lag, slabs)),
                    _ => with_simd!(simd => step_slab::<_, T, 3>(simd, model, steps, lines, front - lag, slabs)),
                }
            }
            let done = (self.held.start + front).wrapping_sub(steps.len() - 1);
            if self.own.contains(&done) {
                let first = 1 + (done - self.held.start) * model.lines_per_slab;
                let pixels = &mut image[(done - self.own.start) * model.slab_pixels()..][..model.slab_pixels()];
                for (line, pixels) in (first..).zip(pixels.chunks_exact_mut(model.width)) {
                    let u = &lines[line * model.line_len()..][..model.width];
                    sums[0] += linop::vector::distance(u, pixels).powi(2);
                    sums[1] += linop::vector::dot(u, u);
                    pixels.copy_from_slice(u);
                }
            }
        }
        sums
    }
}

/// One step in place: a line's `p` needs the old `u` ahead, and its `u` the new `p` behind.
#[inline(always)]
fn step_slab<S: Simd, T: Real, const D: usize>(
    simd: S,
    model: &Model<T>,
    steps: Steps<T>,
    lines: &mut [T],
    slab: usize,
    slabs: usize,
) {
    let Model { lines_per_slab, width, stride, .. } = *model;
    let (line_len, len) = (model.line_len(), stride - PAD);
    for row in 0..lines_per_slab {
        let (earlier, rest) = lines.split_at_mut((1 + slab * lines_per_slab + row) * line_len);
        let (line, later) = rest.split_at_mut(line_len);
        let (u, rest) = line.split_at_mut(stride);
        let (f, p) = rest.split_at_mut(stride);
        // This makes the difference at the far edge zero, and cuts the padding off from the image.
        u[width] = u[width - 1];
        let ahead: [&[T]; D] = per_axis(
            #[inline(always)]
            |axis| match axis {
                _ if axis == D - 1 => &u[1..],
                0 if slab + 1 < slabs => &later[(lines_per_slab - 1) * line_len..],
                1 if row + 1 < lines_per_slab => &later[..],
                _ => &u[..],
            },
        );
        let mut fields = p.chunks_exact_mut(stride);
        ascend(simd, model, steps.sigma, &u[..len], ahead, per_axis(|_| fields.next().unwrap_or_default()));
        let behind: [&[T]; D] = per_axis(
            #[inline(always)]
            |axis| match axis {
                // The entry before a field is padding that is never written.
                _ if axis == D - 1 => &p[axis * stride - 1..],
                0 if slab > 0 => &earlier[earlier.len() - lines_per_slab * line_len + 2 * stride..],
                1 if row > 0 => &earlier[earlier.len() - line_len + 3 * stride..],
                _ => &earlier[..],
            },
        );
        descend(simd, model, steps.share, &mut u[..len], f, (per_axis(|axis| &p[axis * stride..]), behind));
    }
}

#[inline(always)]
fn ascend<S: Simd, T: Real, const D: usize>(
    simd: S,
    model: &Model<T>,
    sigma: T,
    u: &[T],
    ahead: [&[T]; D],
    p: [&mut [T]; D],
) {
    let (lanes, len) = (T::Native::<S>::LEN, u.len());
    let (ahead, p): ([&[T]; D], _) = (per_axis(|axis| &ahead[axis][..len]), p.map(|p| &mut p[..len]));
    let splat = |value: T| T::Native::<S>::splat(simd, value);
    let (alpha, isotropic) = (splat(model.alpha), model.isotropic);
    let steps: [T; D] =
        std::array::from_fn(|axis| if D == 3 && axis == 0 { sigma * model.slice_weight } else { sigma });
    let mut at = 0;
    while at + lanes <= len {
        let load = |values: &[T]| T::Native::<S>::from_slice(simd, &values[at..at + lanes]);
        let (mut moved, mut length_squared) = ([splat(T::ZERO); D], splat(T::MIN_POSITIVE));
        for axis in 0..D {
            moved[axis] = (load(ahead[axis]) - load(u)).mul_add(steps[axis], load(p[axis]));
            length_squared = moved[axis].mul_add(moved[axis], length_squared);
        }
        let scale = if isotropic { alpha / length_squared.sqrt().max(alpha) } else { alpha };
        for axis in 0..D {
            let new = if isotropic { scale * moved[axis] } else { moved[axis].max(-alpha).min(alpha) };
            new.store_slice(&mut p[axis][at..at + lanes]);
        }
        at += lanes;
    }
}

#[inline(always)]
fn descend<S: Simd, T: Real, const D: usize>(
    simd: S,
    model: &Model<T>,
    share: T,
    u: &mut [T],
    f: &[T],
    (p, behind): ([&[T]; D], [&[T]; D]),
) {
    let (lanes, len) = (T::Native::<S>::LEN, u.len());
    let (p, behind): ([&[T]; D], [&[T]; D]) = (per_axis(|a| &p[a][..len]), per_axis(|a| &behind[a][..len]));
    let (f, floor, slice_weight) = (&f[..len], T::Native::<S>::splat(simd, model.floor), model.slice_weight);
    let mut at = 0;
    while at + lanes <= len {
        let load = |values: &[T]| T::Native::<S>::from_slice(simd, &values[at..at + lanes]);
        let mut pull = load(f) - load(u);
        for axis in 0..D {
            let change = load(p[axis]) - load(behind[axis]);
            pull += if D == 3 && axis == 0 { change * slice_weight } else { change };
        }
        floor.max(pull.mul_add(share, load(u))).store_slice(&mut u[at..at + lanes]);
        at += lanes;
    }
}
