use fourier::Dct;
use linop::{LinearOperator, Real, vector, with_scratch};
use nalgebra::DMatrix;
use rayon::prelude::*;
use splitting::subproblem::{Penalty, Subproblem};

/// `matrix kron I`: mixes the materials in each pixel.
pub(super) struct Mixing {
    pub(super) matrix: DMatrix<f64>,
    pub(super) pixels: usize,
}

impl Mixing {
    fn add<T: Real>(&self, entry: impl Fn(usize, usize) -> f64, from: &[T], to: &mut [T]) {
        for (i, to) in to.chunks_mut(self.pixels).enumerate() {
            from.chunks(self.pixels).enumerate().for_each(|(j, from)| vector::axpy(to, T::of(entry(i, j)), from));
        }
    }
}

impl<T: Real> LinearOperator<T> for Mixing {
    fn input_len(&self) -> usize {
        self.matrix.ncols() * self.pixels
    }
    fn output_len(&self) -> usize {
        self.matrix.nrows() * self.pixels
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        y.fill(T::ZERO);
        self.add(|i, j| self.matrix[(i, j)], x, y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.add(|i, j| self.matrix[(j, i)], y, x);
    }
}

/// The x-step of proximal ADMM with `R = gamma (M - A^T D A)`, which is `x <- x - M^-1 A^T D (A x - target)`.
///
/// ADMM needs `R` to be positive along its moves. Each move shows whether it is, and if not, `M` grows by at least 5% and
/// the move shrinks to match. That can happen only a finite number of times.
pub(super) struct ConeStep<T> {
    /// `A`.
    pub(super) operator: Box<dyn LinearOperator<T>>,
    /// `M^-1` is `rotation softness DCT^T gains DCT softness rotation^T / caution`.
    pub(super) rotation: Mixing,
    pub(super) softness: Vec<T>,
    pub(super) dct: Dct<T>,
    pub(super) gains: Vec<T>,
    pub(super) caution: f64,
}

impl<T: Real> ConeStep<T> {
    /// Writes the move against `slope`, which is overwritten, and returns its square in the metric `M`.
    fn precondition(&self, slope: &mut [T], step: &mut [T]) -> f64 {
        let pixels = self.rotation.pixels;
        self.rotation.adjoint(slope, step);
        let each = slope.par_chunks_mut(pixels).zip(step.par_chunks(pixels)).zip(self.gains.par_chunks(pixels));
        each.for_each(|((x, rotated), gains)| {
            vector::update(x, [rotated, &self.softness], |_, [x, softness]| x * softness);
            self.dct.filter(x, gains);
            vector::update(x, [&self.softness], |x, [softness]| x * softness);
        });
        let square = vector::dot(slope, step) / self.caution;
        self.rotation.apply(slope, step);
        vector::scale(step, T::of(-1.0 / self.caution));
        square
    }
}

/// `|new - old|^2` in the metric `D`, leaving out what rounding explains.
fn clear_square<T: Real>(penalty: Penalty<'_, T>, new: &[T], old: &[T]) -> f64 {
    const PIECE: usize = 4096;
    let (mut terms, mut total) = ([T::ZERO; PIECE], 0.0);
    let rounding = T::of(30.0) * T::EPSILON;
    for start in (0..new.len()).step_by(PIECE) {
        let range = start..new.len().min(start + PIECE);
        let terms = &mut terms[..range.len()];
        penalty.metric().slice(range.clone()).update(terms, [&new[range.clone()], &old[range]], |_, d, [new, old]| {
            let change = ((new - old).abs() - rounding * new.abs()).at_least(T::ZERO);
            d * change * change
        });
        total += vector::sum([terms], |[term]| term.as_f64());
    }
    total
}

impl<T: Real> Subproblem<T> for ConeStep<T> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        with_scratch(image.len() + 2 * x.len(), |room: &mut [T]| {
            let (rows, room) = room.split_at_mut(image.len());
            let (slope, step) = room.split_at_mut(x.len());
            penalty.metric().update(rows, [image, target], |_, d, [image, target]| d * (image - target));
            self.operator.adjoint(rows, slope);
            let assumed = self.precondition(slope, step);
            vector::axpy(x, T::ONE, step);
            self.operator.apply(x, rows);

            let above_rounding = vector::norm(step) > 100.0 * T::EPSILON.as_f64() * vector::norm(x);
            let excess = if above_rounding { clear_square(penalty, rows, image) / assumed } else { 0.0 };
            let share = if excess > 1.0 { 1.0 / (1.05 * excess) } else { 1.0 };
            self.caution /= share;
            let back = T::of(share - 1.0);
            vector::axpy(x, back, step);
            vector::update(image, [rows], move |old, [new]| new + back * (new - old));
            penalty.gamma() * assumed.max(0.0) * share
        })
    }
}
