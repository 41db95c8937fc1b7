//! The ratio of the primal to the dual step, found without reference to any unit.

use std::fmt;
use std::sync::Arc;

use linop::{Real, with_scratch};
use prox_core::{Prox, Step};

use crate::passes::spread;
use crate::sweep::{square, sweep};

type SumAcross = dyn Fn(&mut [f64]) + Send + Sync;

/// Completes sums over vectors of which this process holds only a part.
#[derive(Clone, Default)]
pub(crate) struct Reduction(pub(crate) Option<Arc<SumAcross>>);

impl Reduction {
    pub(crate) fn total<const N: usize>(&self, mut sums: [f64; N]) -> [f64; N] {
        if let Some(sum_across) = &self.0 {
            sum_across(&mut sums);
        }
        sums
    }
}

impl fmt::Debug for Reduction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.0.is_some() { "Distributed" } else { "Local" })
    }
}

/// The factor on `step` at which the prox of `f` takes `point` half as far as an endless step would.
///
/// It has the unit of a step, whatever the units of the argument and the value. There is none if `point`
/// minimises `f`, if `f` is an indicator, or if `f` has no minimiser.
pub(crate) fn natural_step<T: Real>(
    f: &dyn Prox<T>,
    point: &[T],
    step: Step<'_, T>,
    reduction: &Reduction,
) -> Option<f64> {
    let squared_move = |exponent: f64| {
        with_scratch(point.len(), |moved| {
            moved.copy_from_slice(point);
            f.prox(moved, step.scaled(exponent.exp2()));
            step.update(moved, [point], |moved, t, [point]| (moved - point) / t.sqrt());
            reduction.total(sweep([], [moved], |[], [d]| ([], [square(d)])))[0]
        })
    };
    // Proxes may square their step, so stay well within the square root of the range of `T`.
    let limit = -T::MIN_POSITIVE.as_f64().log2() * 0.375;
    let half_way = squared_move(limit) / 4.0;
    let (mut low, mut high) = (-limit, limit);
    while high - low > 0.02 {
        let middle = (low + high) / 2.0;
        *(if squared_move(middle) < half_way { &mut low } else { &mut high }) = middle;
    }
    (half_way.is_normal() && high.abs() < limit - 2.0).then(|| high.exp2())
}

/// The iterations in the first epochs of a deterministic algorithm.
pub(crate) const SHORTEST_EPOCH: usize = 4;
const GROWTH: f64 = 1.3;
const FIRST_GAIN: f64 = 0.5;
/// The gains fall geometrically, so the changes of the steps are summable and convergence is kept.
const GAIN_DECAY: f64 = 0.98;
const LARGEST_IMBALANCE: f64 = 1e4;

/// Steers the steps so that the primal and the dual iterate travel equally far, each in its own metric.
///
/// This is the primal weight of PDLP, updated at the ends of epochs of growing length.
#[derive(Debug, Clone)]
pub(crate) struct Balance<T> {
    /// The primal iterate at the start of the epoch.
    pub(crate) primal: Vec<T>,
    /// The dual iterate at the start of the epoch.
    pub(crate) dual: Vec<T>,
    iterations: usize,
    shortest_epoch: usize,
    epoch_end: usize,
    gain: f64,
}

impl<T: Real> Balance<T> {
    pub(crate) fn new(primal: &[T], dual: &[T], shortest_epoch: usize) -> Self {
        let (primal, dual) = (primal.to_vec(), dual.to_vec());
        Self { primal, dual, iterations: 0, shortest_epoch, epoch_end: shortest_epoch, gain: FIRST_GAIN }
    }

    /// Counts an iteration, and tells whether it ends an epoch.
    pub(crate) fn due(&mut self) -> bool {
        self.iterations += 1;
        let due = self.iterations >= self.epoch_end;
        if due {
            self.epoch_end = (self.iterations + self.shortest_epoch).max((self.iterations as f64 * GROWTH) as usize);
        }
        due
    }

    /// The factor by which the primal step should grow and the dual step shrink, from each side's [`travel`].
    pub(crate) fn factor(&mut self, primal: [f64; 2], dual: [f64; 2]) -> f64 {
        // A move within rounding counts as that large: it may be all that a far too short step can show.
        let rounding = |length: f64| square(T::EPSILON) * length;
        let noise = 1e3 * rounding(primal[1] + dual[1]);
        let imbalance = ((primal[0] + rounding(primal[1])) / (dual[0] + rounding(dual[1]))).sqrt();
        if imbalance.is_nan() || primal[0] + dual[0] <= noise {
            return 1.0;
        }
        let factor = imbalance.clamp(1.0 / LARGEST_IMBALANCE, LARGEST_IMBALANCE).powf(self.gain);
        self.gain *= GAIN_DECAY;
        factor
    }
}

/// The squares of `now - anchor` and of `now`, divided by the steps. Moves the anchor to `now`.
pub(crate) fn travel<T: Real>(anchor: &mut [T], now: &[T], step: Step<'_, T>) -> [f64; 2] {
    with_scratch(now.len(), |steps| {
        spread(steps, step);
        sweep([anchor], [now, steps], |[anchor], [now, t]| {
            ([now], [square(now - anchor) / t.as_f64(), square(now) / t.as_f64()])
        })
    })
}

/// Whether a step that was found automatically, and its square, are well within the range of `T`.
pub(crate) fn usable<T: Real>(step: f64) -> bool {
    let least = T::MIN_POSITIVE.as_f64().sqrt();
    (least..1.0 / least).contains(&step)
}
