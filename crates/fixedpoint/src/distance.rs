use linop::{Real, vector};

use crate::Iteration;

/// Each checkpoint comes this much later than the one before.
const GROWTH: f64 = 1.2;
/// The extrapolated distance is multiplied by this, because the decay tends to slow down.
const MARGIN: f64 = 2.0;

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Whether the rest of the state, such as a dual variable, still moves. A solution at rest may then move again.
fn is_active<A: Iteration + ?Sized>(algorithm: &A, residual: f64) -> bool {
    let mut active = [f64::from(residual > A::Scalar::EPSILON.as_f64().sqrt())];
    algorithm.sum_across(&mut active);
    active[0] > 0.0
}

/// The stretch of a run between two checkpoints, in the logarithm of the iteration count.
#[derive(Clone, Copy, Default)]
struct Stretch {
    from: f64,
    to: f64,
    moved: f64,
}

impl Stretch {
    /// What is left to move after this stretch, if the error is `c / r^p` through it and an `earlier` one.
    fn remaining(self, earlier: Self) -> f64 {
        let speed = |stretch: Self| stretch.moved / (stretch.to - stretch.from);
        let power = (speed(earlier) / speed(self)).ln() / ((self.to - earlier.from) / 2.0);
        // Early on, a fast decay is the start's error dying out, and says nothing of what lies beneath.
        let power = power.min(self.to.exp() / 3.5);
        if speed(earlier) > speed(self) { self.moved / (power * (self.to - self.from)).exp_m1() } else { f64::INFINITY }
    }
}

/// Estimates the relative distance to the limit from the solution at geometrically spaced checkpoints.
pub(crate) struct DistanceEstimate<T> {
    iterations: usize,
    next_checkpoint: usize,
    /// The iterations from the last checkpoint to the next.
    gap: usize,
    /// The solution at the last two checkpoints, and the stretch over two checkpoints that ended there. Older first.
    snapshots: [(Vec<T>, Stretch); 2],
    latest: f64,
}

impl<T: Real> DistanceEstimate<T> {
    pub(crate) fn new(start: &[T]) -> Self {
        let snapshots = [(); 2].map(|()| (start.to_vec(), Stretch::default()));
        Self { iterations: 0, next_checkpoint: 1, gap: 1, snapshots, latest: f64::INFINITY }
    }

    /// The estimate after one more step; infinite until the moves shrink.
    pub(crate) fn update<A: Iteration<Scalar = T> + ?Sized>(&mut self, algorithm: &A, residual: f64) -> f64 {
        if residual == f64::INFINITY {
            (self.iterations, self.next_checkpoint, self.latest) = (0, 1, f64::INFINITY);
        }
        self.iterations += 1;
        if self.iterations < self.next_checkpoint {
            return self.latest;
        }
        // No cycle fits into two gaps that have no common divisor, so none can pass for standing still.
        let wanted = ((self.iterations as f64 * (GROWTH - 1.0)).round() as usize).max(1);
        self.gap = (wanted..).find(|&gap| gcd(gap, self.gap) == 1).unwrap_or(1);
        self.next_checkpoint += self.gap;
        let [moved_lately, _] = algorithm.move_from(&self.snapshots[1].0);
        let (snapshot, earlier) = &mut self.snapshots[0];
        let [moved, length] = algorithm.move_from(snapshot);
        let stretch = Stretch { from: earlier.to, to: (self.iterations as f64).ln(), moved };
        // The first two whole stretches end at checkpoint 5.
        if self.iterations >= 5 {
            let only_rounding = moved <= 8.0 * T::EPSILON.as_f64() * length;
            // A fast mode that has just died can hide a slow one: never promise less than the last move.
            let remaining = match only_rounding {
                true if is_active(algorithm, residual) => f64::INFINITY,
                true => moved,
                false => moved.max(MARGIN * stretch.remaining(*earlier)),
            };
            self.latest = vector::ratio(remaining.max(moved_lately), length);
        }
        snapshot.copy_from_slice(algorithm.solution());
        *earlier = stretch;
        self.snapshots.swap(0, 1);
        self.latest
    }
}
