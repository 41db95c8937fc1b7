//! The ADMM of [`admm`](super::admm) for isotropic TV on an image, with all work between two x-steps in one pass.
//!
//! The split variable `y` and the scaled multiplier `b` are the two parts of one field `a = y + b`, since `b` is the
//! projection of `a` onto discs of radius `alpha / gamma`. So a step reads and writes that field alone:
//!
//! ```text
//! a <- b + rho grad x + (1 - rho) y
//! x <- the x-step for the target y - b
//! ```

use linop::simd::vectorised;
use linop::{Real, vector, with_scratch};
use rayon::prelude::*;
use splitting::Iteration;

use super::admm::{RELAXATION, Tuning};
use super::cosine_step::{BAND_PIXELS, CosineStep};

pub(super) struct Fused<T> {
    x_step: CosineStep<T>,
    tuning: Tuning,
    alpha: f64,
    gamma: f64,
    width: usize,
    x: Vec<T>,
    /// For each row: the differences down, then those to the right.
    field: Vec<T>,
    /// `grad^T (y - b)`.
    pull: Vec<T>,
    /// For each band of rows: what its last row adds to the pull of the next.
    seams: Vec<T>,
}

/// `a <- keep b + rho grad x + (1 - rho) y`, with the radius of the discs before and after.
#[derive(Clone, Copy)]
struct Rule<T> {
    keep: T,
    rho: T,
    radii: [T; 2],
}

/// The factor that takes a vector of the field to its part `b`.
#[inline(always)]
fn share_of_b<T: Real>(down: T, right: T, radius: T) -> T {
    radius / (down * down + right * right).sqrt().at_least(radius).at_least(T::MIN_POSITIVE)
}

/// Updates a row of the field from its gradient, which becomes the target. Writes the squares of `grad x - y` and `a`.
#[inline(always)]
fn update_row<T: Real>(rule: Rule<T>, field: [&mut [T]; 2], gradient: [&mut [T]; 2], squares: [&mut [T]; 2]) {
    let len = field[0].len();
    let [[down, right], [slope_down, slope_right], [amiss, length]] =
        [field, gradient, squares].map(|rows| rows.map(|row| &mut row[..len]));
    for j in 0..len {
        let (old, slope) = ([down[j], right[j]], [slope_down[j], slope_right[j]]);
        let share = share_of_b(old[0], old[1], rule.radii[0]);
        let gap = [slope[0] - (T::ONE - share) * old[0], slope[1] - (T::ONE - share) * old[1]];
        let factor = T::ONE + (rule.keep - T::ONE) * share;
        let new = [factor * old[0] + rule.rho * gap[0], factor * old[1] + rule.rho * gap[1]];
        let reflect = T::ONE - T::of(2.0) * share_of_b(new[0], new[1], rule.radii[1]);
        (down[j], right[j], slope_down[j], slope_right[j]) = (new[0], new[1], reflect * new[0], reflect * new[1]);
        (amiss[j], length[j]) = (gap[0] * gap[0] + gap[1] * gap[1], new[0] * new[0] + new[1] * new[1]);
    }
}

impl<T: Real> Fused<T> {
    pub(super) fn new(
        x_step: CosineStep<T>,
        tuning: Tuning,
        [alpha, gamma]: [f64; 2],
        x: Vec<T>,
        width: usize,
    ) -> Self {
        let zeros = |len| vec![T::ZERO; len];
        let (field, pull) = (zeros(2 * x.len()), zeros(x.len()));
        let seams = zeros((x.len() / width).div_ceil(BAND_PIXELS.div_ceil(width)) * width);
        let mut fused = Self { x_step, tuning, alpha, gamma, width, x, field, pull, seams };
        fused.update(1.0, gamma);
        fused
    }

    /// Updates the field and the pull, and goes on with the penalty `gamma`. Returns the residual.
    fn update(&mut self, rho: f64, gamma: f64) -> f64 {
        let radii = [self.gamma, gamma].map(|gamma| T::of(self.alpha / gamma));
        let (rule, width, x) = (Rule { keep: T::of(self.gamma / gamma), rho: T::of(rho), radii }, self.width, &self.x);
        let band = BAND_PIXELS.div_ceil(width) * width;
        let one_band = |(index, parts): (usize, [&mut [T]; 3])| {
            let [field, pull, above] = parts;
            with_scratch(4 * width, |scratch: &mut [T]| {
                let ((down, rest), mut sums) = (scratch.split_at_mut(width), [0.0; 2]);
                let (right, rest) = rest.split_at_mut(width);
                let (amiss, length) = rest.split_at_mut(width);
                above.fill(T::ZERO);
                let rows = field.chunks_exact_mut(2 * width).zip(pull.chunks_exact_mut(width));
                for (start, (field, pull)) in (index * band..).step_by(width).zip(rows) {
                    let row = &x[start..start + width];
                    let below = x.get(start + width..start + 2 * width).unwrap_or(row);
                    vector::update(down, [below, row], |_, [below, here]| below - here);
                    vector::update(&mut right[..width - 1], [&row[1..], &row[..width - 1]], |_, [next, here]| {
                        next - here
                    });
                    right[width - 1] = T::ZERO;
                    vectorised(
                        #[inline(always)]
                        || update_row(rule, field.split_at_mut(width).into(), [down, right], [amiss, length]),
                    );
                    vector::update(pull, [above, down, right], |_, [above, down, right]| above - down - right);
                    vector::axpy(&mut pull[1..], T::ONE, &right[..width - 1]);
                    above.copy_from_slice(down);
                    sums[0] += vector::sum([amiss], |[square]| square.as_f64());
                    sums[1] += vector::sum([length], |[square]| square.as_f64());
                }
                sums
            })
        };
        let bands =
            (self.field.par_chunks_mut(2 * band), self.pull.par_chunks_mut(band), self.seams.par_chunks_mut(width));
        let [amiss, length] = bands
            .into_par_iter()
            .map(Into::into)
            .enumerate()
            .map(one_band)
            .reduce(|| [0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        for (pull, seam) in self.pull.chunks_mut(band).skip(1).zip(self.seams.chunks_exact(width)) {
            vector::axpy(&mut pull[..width], T::ONE, seam);
        }
        self.gamma = gamma;
        vector::ratio(amiss, length).sqrt()
    }

    /// The sums of the absolute values of `b` and of `y`.
    fn sizes(&self) -> [f64; 2] {
        let radius = T::of(self.alpha / self.gamma);
        self.field.chunks_exact(2 * self.width).fold([0.0; 2], |[b, y], row| {
            let rows = row.split_at(self.width).into();
            let own = vector::sum(rows, |[down, right]| {
                (share_of_b(down, right, radius) * (down.abs() + right.abs())).as_f64()
            });
            [b + own, y + (vector::sum([row], |[a]| a.abs().as_f64()) - own).max(0.0)]
        })
    }
}

impl<T: Real> Iteration for Fused<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        std::mem::swap(&mut self.x, &mut self.pull);
        self.x_step.solve_for_pull(self.gamma, &mut self.x);
        let residual = self.update(RELAXATION, self.gamma);
        if self.tuning.is_due() {
            self.update(0.0, self.tuning.penalty(self.gamma, self.sizes()));
        }
        residual
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
