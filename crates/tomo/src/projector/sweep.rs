//! Joseph's model, rearranged so that it needs no gather and no lane permute.
//!
//! A ray crosses the image's *lines* (its rows, or its columns), and on line `i` it lies at
//! `x = t - shift(i) - 1`, where `t` belongs to the ray and `shift(i)` to the line. Split both into whole
//! and fractional parts: `t = cell + phase` and `shift = offset + lag`. The ray then passes at
//! `phase - lag`, which is between -1 and 1, from pixel `cell - offset - 1`. So consecutive cells meet
//! consecutive pixels on every line, whatever the angle and the bin size, and plain vector loads suffice.
//!
//! A cell holds one ray at most. Bins finer than that are dealt out to several *sweeps* of the view.

use linop::{Real, with_scratch};

use super::fold::Fold;
use crate::Geometry;
use crate::geometry::sin_cos;
use crate::interpolate::fraction;

/// Positions are fixed-point numbers: splitting them is cheap, and both directions split them alike.
const FRACTION_BITS: u32 = 45;
const ONE: i64 = 1 << FRACTION_BITS;

/// The most lanes of any vector.
const MAX_LANES: usize = 16;

/// A stride of at least `len`. Rows a power of two apart would all fall into the same few cache sets.
pub(super) fn odd_cache_lines(len: usize) -> usize {
    (len.div_ceil(MAX_LANES) | 1) * MAX_LANES
}

fn fixed(value: f64) -> i64 {
    (value * ONE as f64).round() as i64
}

#[inline(always)]
fn split<T: Real>(position: i64) -> (usize, T) {
    ((position >> FRACTION_BITS) as usize, fraction(position, FRACTION_BITS))
}

/// What the rays of a view step through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lines {
    Rows,
    Columns,
}

impl Lines {
    /// The number of lines and the length of each.
    pub(super) fn count_and_width(self, [rows, columns]: [usize; 2]) -> [usize; 2] {
        match self {
            Self::Rows => [rows, columns],
            Self::Columns => [columns, rows],
        }
    }
}

/// The rays of a view in pixel units.
#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    pub(super) lines: Lines,
    /// A ray's length from one line to the next.
    pub(super) step_length: f64,
    /// The position `t` of bin 0, and its growth from bin to bin.
    pub(super) origin: f64,
    pub(super) spacing: f64,
    /// Rays at or past this position miss the image.
    pub(super) end: f64,
    pub(super) greatest_offset: usize,
    first_shift: i64,
    shear: i64,
}

impl View {
    pub(super) fn new(geometry: &Geometry, degrees: f64) -> Self {
        let (sin, cos) = sin_cos(degrees);
        let (lines, along, shear) =
            if cos.abs() >= sin.abs() { (Lines::Rows, cos, -sin / cos) } else { (Lines::Columns, -sin, -cos / sin) };
        let [count, width] = lines.count_and_width(geometry.image_shape());
        let spacing = geometry.bin_size() / (geometry.pixel_size() * along);
        let total_shift = fixed(shear) * (count as i64 - 1);
        let middle_shift = total_shift.abs() as f64 / ONE as f64 / 2.0;
        let middle = middle_shift + 1.0 + (width as f64 - 1.0) / 2.0;
        Self {
            lines,
            step_length: geometry.pixel_size() / along.abs(),
            origin: middle - geometry.center() * spacing,
            spacing,
            end: 2.0 * middle,
            greatest_offset: (total_shift.abs() >> FRACTION_BITS) as usize,
            first_shift: (-total_shift).max(0),
            shear: fixed(shear),
        }
    }

    /// The offset and the lag of a line.
    #[inline(always)]
    pub(super) fn shift<T: Real>(&self, line: usize) -> (usize, T) {
        split(self.first_shift + self.shear * line as i64)
    }
}

/// Rays of one view that lie at least a cell apart.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sweep {
    pub(super) view: View,
    /// The view's row in the sinogram.
    pub(super) index: usize,
    first_bin: usize,
    bin_stride: usize,
    rays: usize,
    first_position: i64,
    position_stride: i64,
}

impl Sweep {
    /// The sweeps that hold all those rays of view `index` that meet the image.
    pub(super) fn of_view(geometry: &Geometry, index: usize) -> impl Iterator<Item = Self> {
        let view = View::new(geometry, geometry.angles()[index]);
        // The margin drops only rays whose weight is lost in rounding, and keeps positions positive.
        let [from, to] = [1e-9, view.end - 1e-9].map(|position| (position - view.origin) / view.spacing);
        let first = from.min(to).ceil().max(0.0) as usize;
        let end = ((from.max(to).floor() + 1.0).max(0.0) as usize).min(geometry.bins());
        let bin_stride = (ONE as u64).div_ceil(fixed(view.spacing).unsigned_abs()) as usize;
        (first..end.min(first + bin_stride)).map(move |first_bin| Self {
            view,
            index,
            first_bin,
            bin_stride,
            rays: (end - first_bin).div_ceil(bin_stride),
            first_position: fixed(view.origin + view.spacing * first_bin as f64).max(0),
            position_stride: fixed(view.spacing) * bin_stride as i64,
        })
    }

    /// Each ray's bin, cell and phase.
    #[inline(always)]
    pub(super) fn rays<T: Real>(&self) -> impl Iterator<Item = (usize, usize, T)> {
        (0..self.rays).map(move |ray| {
            let (cell, phase) = split((self.first_position + self.position_stride * ray as i64).max(0));
            (self.first_bin + ray * self.bin_stride, cell, phase)
        })
    }
}

/// Lends `job` a table of folded cells for each sweep through `count` lines, and tells it the length of one.
pub(super) fn with_tables<T: Real>(
    sweeps: &[Sweep],
    (fold, row_len): (Fold, usize),
    count: usize,
    job: impl FnOnce(&mut [T], usize),
) {
    let len = |shift: usize| odd_cache_lines(row_len * fold.rows(shift));
    let sweep_len = len(sweeps.iter().map(|sweep| sweep.view.greatest_offset).max().unwrap_or(0));
    // Asking for the most that any angle needs keeps the buffer from growing, and from being paged in, again and again.
    let room = len(count) * sweeps.len().next_multiple_of(8);
    with_scratch(room, |tables: &mut [T]| job(&mut tables[..sweep_len * sweeps.len()], sweep_len));
}
