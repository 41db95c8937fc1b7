//! Accelerated projected gradient ascent on the dual of the weighted TV prox (Beck and Teboulle's FGP),
//! one pass over memory for each step.
//!
//! A *slab* is a row of an image or a slice of a volume. Threads take bands of slabs. A step on a slab
//! needs the primal of the next, so each band's first primal slab is computed before any band starts.

use linop::{Real, with_scratch, with_simd};
use prox_core::Step;
use rayon::prelude::*;

use super::lines::{self, Constants};
use crate::Grid;
use crate::axes::per_axis;

/// The most lanes of any vector, and the padding after each line.
const PAD: usize = 16;
/// Below this many pixels for each band, handing work to another thread costs more than it saves.
const BAND_PIXELS: usize = 1 << 14;

/// How a grid lies in the state: as padded lines, so that no loop has a remainder.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    axes: usize,
    slabs: usize,
    lines_per_slab: usize,
    width: usize,
    /// The width in whole vectors.
    len: usize,
    stride: usize,
}

impl Layout {
    pub(super) fn new(grid: &Grid) -> Self {
        let [slices, rows, width] = grid.sides();
        let (axes, slabs, lines_per_slab) = if grid.shape().len() == 3 { (3, slices, rows) } else { (2, rows, 1) };
        let len = width.next_multiple_of(PAD);
        Self { axes, slabs, lines_per_slab, width, len, stride: len + PAD }
    }

    /// Room for the data, the steps, the dual field and its extrapolation, a line of zeros, and alignment.
    pub(super) fn state_len(self) -> usize {
        (2 + 2 * self.axes) * self.slabs * self.slab_len() + self.stride + 2 * PAD
    }

    fn slab_len(self) -> usize {
        self.lines_per_slab * self.stride
    }

    fn slabs_per_band(self) -> usize {
        let most = (self.slabs * self.lines_per_slab * self.width / BAND_PIXELS).min(self.slabs / 4);
        self.slabs.div_ceil(if most > 1 { most.min(rayon::current_num_threads()) } else { 1 })
    }
}

/// The half of the state that a step only reads.
#[derive(Clone, Copy)]
struct Inputs<'a, T> {
    layout: Layout,
    constants: Constants<T>,
    zeros: &'a [T],
    /// For each line: the data, then the steps.
    lines: &'a [T],
    /// From the processes that share a volume: the dual across the slab before the first, and the steps after the last.
    dual_before: Option<&'a [T]>,
    steps_after: Option<&'a [T]>,
}

/// A view of the state of one prox.
pub(super) struct Ascent<'a, T> {
    grid: &'a Grid,
    steps_after: Option<Vec<T>>,
    layout: Layout,
    constants: Constants<T>,
    zeros: &'a [T],
    inputs: &'a mut [T],
    /// For each line: the dual field `p` by axis, then its extrapolation `q` by axis.
    duals: &'a mut [T],
}

impl<'a, T: Real> Ascent<'a, T> {
    pub(super) fn new(grid: &'a Grid, constants: Constants<T>, state: &'a mut [T]) -> Self {
        let layout = Layout::new(grid);
        assert_eq!(state.len(), layout.state_len(), "the state does not fit the grid");
        // Aligned vectors load faster. Entry 0 remembers the start, in case the state has moved since.
        let (len, old_start) = (state.len() - 2 * PAD, state[0].as_f64() as usize);
        let start = 1 + state[1..].as_ptr().align_offset(PAD * size_of::<f32>()).min(PAD);
        if old_start != 0 && old_start != start {
            state.copy_within(old_start..old_start + len, start);
        }
        state[0] = T::of(start as f64);
        let (zeros, rest) = state[start..start + len].split_at_mut(layout.stride);
        let (inputs, duals) = rest.split_at_mut(2 * layout.slabs * layout.slab_len());
        Self { grid, steps_after: None, layout, constants, zeros, inputs, duals }
    }

    /// Takes the argument of the prox and its steps.
    pub(super) fn load(&mut self, x: &[T], step: Step<'_, T>) {
        let Layout { width, stride, .. } = self.layout;
        let lines = self.layout.slabs_per_band() * self.layout.lines_per_slab;
        self.inputs.par_chunks_mut(2 * stride * lines).enumerate().for_each(|(band, inputs)| {
            for (line, inputs) in (band * lines..).zip(inputs.chunks_exact_mut(2 * stride)) {
                let (z, t) = inputs.split_at_mut(stride);
                z[..width].copy_from_slice(&x[line * width..][..width]);
                step.slice(line * width..(line + 1) * width).update(&mut t[..width], [], |_, t, []| t);
                repeat_last(t, width);
            }
        });
        let first_slab = self.inputs.chunks_exact(2 * stride).take(self.layout.lines_per_slab);
        self.steps_after = self.grid.pass_back(first_slab.map(|line| &line[stride..]));
    }

    /// The previous process's last dual across slabs, from index `field` of each line.
    fn dual_before(&self, field: usize) -> Option<Vec<T>> {
        let Layout { axes, slabs, lines_per_slab, stride, .. } = self.layout;
        let last_slab = self.duals.chunks_exact(2 * axes * stride).skip((slabs - 1) * lines_per_slab);
        self.grid.pass_on(last_slab.map(|line| &line[field * stride..][..stride]))
    }

    /// One step. With a momentum of zero it writes no extrapolation, and the next step starts from `p`.
    pub(super) fn step(&mut self, momentum: f64) {
        let fresh = std::mem::replace(&mut self.constants.momentum, T::of(momentum)) == T::ZERO;
        match self.layout.axes {
            2 => self.step_in::<2>(fresh),
            _ => self.step_in::<3>(fresh),
        }
    }

    fn step_in<const D: usize>(&mut self, fresh: bool) {
        let Self { layout, constants, zeros, .. } = *self;
        let (slab_len, per_band, field) = (layout.slab_len(), layout.slabs_per_band(), if fresh { 0 } else { D });
        let dual_before = self.dual_before(field);
        let (dual_before, steps_after) = (dual_before.as_deref(), self.steps_after.as_deref());
        let inputs = Inputs { layout, constants, zeros, lines: self.inputs, dual_before, steps_after };
        with_scratch(layout.slabs.div_ceil(per_band) * slab_len, |firsts: &mut [T]| {
            for (band, u) in firsts.chunks_exact_mut(slab_len).enumerate() {
                inputs.primal::<D>(band * per_band, (self.duals, 0), field, u);
            }
            let after = self.grid.pass_back([&firsts[..slab_len]]);
            self.duals.par_chunks_mut(2 * D * slab_len * per_band).enumerate().for_each(|(band, duals)| {
                with_scratch(2 * slab_len, |slabs: &mut [T]| {
                    let (first, end) = (band * per_band, layout.slabs.min((band + 1) * per_band));
                    let (mut u, mut next) = slabs.split_at_mut(slab_len);
                    u.copy_from_slice(&firsts[band * slab_len..][..slab_len]);
                    for slab in first..end {
                        if slab + 1 < end {
                            inputs.primal::<D>(slab + 1, (duals, first), field, next);
                        } else {
                            next.copy_from_slice(
                                firsts.chunks_exact(slab_len).nth(band + 1).or(after.as_deref()).unwrap_or(u),
                            );
                        }
                        let duals = &mut duals[2 * D * slab_len * (slab - first)..][..2 * D * slab_len];
                        inputs.dual::<D>(slab, u, next, duals, fresh);
                        std::mem::swap(&mut u, &mut next);
                    }
                });
            });
        });
    }

    /// Writes the primal point of the dual field `p`.
    pub(super) fn store(&self, x: &mut [T]) {
        let Self { layout, constants, zeros, .. } = *self;
        let dual_before = self.dual_before(0);
        let inputs = Inputs {
            layout,
            constants,
            zeros,
            lines: self.inputs,
            dual_before: dual_before.as_deref(),
            steps_after: None,
        };
        let (pixels, per_band) = (layout.lines_per_slab * layout.width, layout.slabs_per_band());
        x.par_chunks_mut(pixels * per_band).enumerate().for_each(|(band, x)| {
            with_scratch(layout.slab_len(), |u: &mut [T]| {
                for (slab, x) in (band * per_band..).zip(x.chunks_exact_mut(pixels)) {
                    match layout.axes {
                        2 => inputs.primal::<2>(slab, (self.duals, 0), 0, u),
                        _ => inputs.primal::<3>(slab, (self.duals, 0), 0, u),
                    }
                    for (x, u) in x.chunks_exact_mut(layout.width).zip(u.chunks_exact(layout.stride)) {
                        x.copy_from_slice(&u[..layout.width]);
                    }
                }
            });
        });
    }

    /// The lines of the dual field `p` along the last `axes` axes, in the order of the gradient's output.
    pub(super) fn dual_lines(&self, axes: usize) -> impl Iterator<Item = &[T]> {
        let Layout { width, stride, axes: stored, .. } = self.layout;
        (stored - axes..stored).flat_map(move |axis| {
            self.duals.chunks_exact(2 * stored * stride).map(move |line| &line[axis * stride..][..width])
        })
    }
}

/// Fills a line's padding with its last pixel, which makes the difference at the far edge zero.
#[inline(always)]
fn repeat_last<T: Real>(line: &mut [T], width: usize) {
    let last = line[width - 1];
    line[width..width + PAD].fill(last);
}

impl<T: Real> Inputs<'_, T> {
    #[inline(always)]
    fn steps(&self, line: usize) -> &[T] {
        &self.lines[(2 * line + 1) * self.layout.stride..]
    }

    /// The primal of a slab from the dual field at index `field` of each line. `duals` begins at slab `origin`.
    fn primal<const D: usize>(&self, slab: usize, (duals, origin): (&[T], usize), field: usize, u: &mut [T]) {
        let Layout { lines_per_slab, width, len, stride, .. } = self.layout;
        for (row, u) in u.chunks_exact_mut(stride).enumerate() {
            let line = slab * lines_per_slab + row;
            let place = |axis: usize| (2 * D * (line - origin * lines_per_slab) + field + axis) * stride;
            let before = per_axis(
                #[inline(always)]
                |axis| match axis {
                    // The entry before a line is padding, which stays zero.
                    _ if axis == D - 1 => &duals[place(axis) - 1..],
                    0 if slab > 0 => &duals[place(axis) - 2 * D * stride * lines_per_slab..],
                    0 => self.dual_before.map_or(self.zeros, |before| &before[row * stride..]),
                    1 if row > 0 => &duals[place(axis) - 2 * D * stride..],
                    _ => self.zeros,
                },
            );
            let inputs = [&self.lines[2 * line * stride..], self.steps(line)];
            let duals = (per_axis(|axis| &duals[place(axis)..]), before);
            with_simd!(simd => lines::primal::<_, T, D>(simd, self.constants, &mut u[..len], inputs, duals));
            repeat_last(u, width);
        }
    }

    fn dual<const D: usize>(&self, slab: usize, u: &[T], next: &[T], duals: &mut [T], fresh: bool) {
        let Layout { slabs, lines_per_slab, len, stride, .. } = self.layout;
        for (row, duals) in duals.chunks_exact_mut(2 * D * stride).enumerate() {
            let line = slab * lines_per_slab + row;
            let (next_slab, next_row) = (usize::from(slab + 1 < slabs), usize::from(row + 1 < lines_per_slab));
            let ahead: [_; D] = per_axis(
                #[inline(always)]
                |axis| match axis {
                    _ if axis == D - 1 => (&u[row * stride + 1..], &self.steps(line)[1..]),
                    0 => match self.steps_after {
                        Some(after) if next_slab == 0 => (&next[row * stride..], &after[row * stride..]),
                        _ => (&next[row * stride..], self.steps(line + next_slab * lines_per_slab)),
                    },
                    _ => (&u[(row + next_row) * stride..], self.steps(line + next_row)),
                },
            );
            let mut fields = duals.chunks_exact_mut(stride);
            let p = per_axis(|_| fields.next().unwrap_or_default());
            let q = per_axis(|_| fields.next().unwrap_or_default());
            let u = (&u[row * stride..][..len], per_axis(|axis| ahead[axis].0));
            let t = (self.steps(line), per_axis(|axis| ahead[axis].1));
            with_simd!(simd => lines::dual::<_, T, D>(simd, self.constants, u, t, (p, q), fresh));
        }
    }
}
