use linop::{Real, vector};

use super::point::Point;

/// The latest changes of `T x` and of `T x - x`, and the least-squares fit that extrapolates from them.
#[derive(Debug, Clone)]
pub(super) struct Secants<T> {
    image_changes: Vec<Vec<T>>,
    gap_changes: Vec<Vec<T>>,
    /// The inner products of the gap changes.
    gram: Vec<Vec<f64>>,
    cholesky: Vec<Vec<f64>>,
    weights: Vec<f64>,
    pushed: usize,
}

impl<T: Real> Secants<T> {
    pub(super) fn new(memory: usize, len: usize) -> Self {
        let (changes, square) = (vec![vec![T::ZERO; len]; memory], vec![vec![0.0; memory]; memory]);
        let weights = vec![0.0; memory];
        Self {
            image_changes: changes.clone(),
            gap_changes: changes,
            gram: square.clone(),
            cholesky: square,
            weights,
            pushed: 0,
        }
    }

    fn count(&self) -> usize {
        self.pushed.min(self.weights.len())
    }

    pub(super) fn clear(&mut self) {
        self.pushed = 0;
    }

    /// Remembers the move from `old` to `new` in place of the oldest.
    pub(super) fn push(&mut self, old: &Point<T>, new: &Point<T>) {
        let slot = self.pushed % self.weights.len();
        self.pushed += 1;
        vector::update(&mut self.image_changes[slot], [&new.image, &old.image], |_, [new, old]| new - old);
        let ends = [&new.image[..], &new.x, &old.image, &old.x];
        vector::update(&mut self.gap_changes[slot], ends, |_, [ty, y, tx, x]| (ty - y) - (tx - x));
        for other in 0..self.count() {
            let product = vector::dot(&self.gap_changes[slot], &self.gap_changes[other]);
            (self.gram[slot][other], self.gram[other][slot]) = (product, product);
        }
    }

    /// Writes the image of the combination with the shortest gap to `out`. False if there is nothing to go by.
    pub(super) fn extrapolate(&mut self, point: &Point<T>, out: &mut [T]) -> bool {
        let count = self.count();
        for (weight, change) in self.weights.iter_mut().zip(&self.gap_changes).take(count) {
            *weight = vector::sum([change, &point.image, &point.x], |[c, tx, x]| c.as_f64() * (tx - x).as_f64());
        }
        self.solve_normal_equations(count);
        out.copy_from_slice(&point.image);
        for (&weight, change) in self.weights[..count].iter().zip(&self.image_changes) {
            vector::axpy(out, T::of(-weight), change);
        }
        count > 0 && self.weights[..count].iter().all(|weight| weight.is_finite())
    }

    /// Cholesky's method, with the diagonal raised a little because successive changes are nearly parallel.
    fn solve_normal_equations(&mut self, count: usize) {
        let Self { gram, cholesky: lower, weights, .. } = self;
        let raised = 1.0 + (T::EPSILON.as_f64() / 100.0).max(1e-12);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for i in 0..count {
            for j in 0..i {
                lower[i][j] = (gram[i][j] - dot(&lower[i][..j], &lower[j])) / lower[j][j];
            }
            lower[i][i] = (raised * gram[i][i] - dot(&lower[i][..i], &lower[i])).sqrt();
            weights[i] = (weights[i] - dot(&lower[i][..i], weights)) / lower[i][i];
        }
        for i in (0..count).rev() {
            let known: f64 = (i + 1..count).map(|j| lower[j][i] * weights[j]).sum();
            weights[i] = (weights[i] - known) / lower[i][i];
        }
    }
}
