use linop::{Real, vector};

/// Each checkpoint comes this much later than the one before.
const GROWTH: f64 = 1.2;

/// Estimates the relative distance to the limit from the solution at geometrically spaced checkpoints.
pub(crate) struct DistanceEstimate<T> {
    next_checkpoint: usize,
    /// The solution at the last two checkpoints, older first.
    snapshots: [Vec<T>; 2],
    /// How far the solution had moved over two checkpoints, at the last two, older first.
    moves: [f64; 2],
    checkpoints: usize,
    latest: f64,
}

impl<T: Real> DistanceEstimate<T> {
    pub(crate) fn new(start: &[T]) -> Self {
        let snapshots = [start.to_vec(), start.to_vec()];
        Self { next_checkpoint: 1, snapshots, moves: [0.0; 2], checkpoints: 0, latest: f64::INFINITY }
    }

    /// The estimate after `iteration` steps; infinite until the moves shrink.
    pub(crate) fn update(&mut self, iteration: usize, x: &[T]) -> f64 {
        if iteration < self.next_checkpoint {
            return self.latest;
        }
        self.next_checkpoint = (iteration + 1).max((iteration as f64 * GROWTH).round() as usize);
        self.checkpoints += 1;
        let (moved, length) = (vector::distance(x, &self.snapshots[0]), vector::norm(x));
        let shrinkage = vector::ratio(moved, self.moves[0]);
        let remaining = if moved <= 8.0 * T::EPSILON.as_f64() * length {
            // What is left is rounding, which does not shrink.
            moved
        } else if shrinkage < 1.0 {
            // A fast mode that has just died can hide a slow one: never promise less than the last move.
            moved * (shrinkage / (1.0 - shrinkage)).max(1.0)
        } else {
            f64::INFINITY
        };
        if self.checkpoints >= 4 {
            self.latest = vector::ratio(remaining, length);
        }
        self.moves = [self.moves[1], moved];
        self.snapshots.swap(0, 1);
        self.snapshots[1].copy_from_slice(x);
        self.latest
    }
}
