use std::f64::consts::SQRT_2;

/// How the lengths of the steps fall.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Rate {
    /// Like `factor^k`.
    Linear {
        /// The ratio of successive steps.
        factor: f64,
    },
    /// Like `k^-exponent`. The steps have a finite sum if the exponent exceeds 1.
    Sublinear {
        /// The power of the iteration count.
        exponent: f64,
    },
}

/// A change of the logarithm over one stretch that is taken for growth or decay even if it is slowing down.
const CLEAR_CHANGE: f64 = 0.01;

/// What the step lengths do over two late stretches, the second `sqrt 2` times as long as the first.
///
/// The logarithm of a geometric sequence falls `sqrt 2` times as much over the second, that of a power law
/// as much, and that of a sequence with a positive limit less.
pub(super) struct Trend {
    falls: [f64; 2],
    /// The iteration counts at the ends of the second stretch.
    ends: [f64; 2],
}

impl Trend {
    /// Needs at least four steps.
    pub(super) fn new(steps: &[f64]) -> Self {
        // The largest step of a window, because steps need not fall monotonically.
        let window = steps.len() / 10;
        let envelope = |k: f64| steps[k as usize - 1..][..=window].iter().copied().fold(0.0, f64::max);
        let last = (steps.len() - window) as f64;
        let [first, middle] = [(last / 2.0).round(), (last / SQRT_2).round()];
        let fall = |from: f64, to: f64| (envelope(from) / envelope(to)).ln();
        // Rounding to whole steps has changed the stretches; make them equal in the logarithm of the count again.
        let evened = (last / middle).ln() / (middle / first).ln();
        Self { falls: [fall(first, middle) * evened, fall(middle, last)], ends: [middle, last] }
    }

    pub(super) fn grows(&self) -> bool {
        self.falls.iter().all(|&fall| fall < -CLEAR_CHANGE)
    }

    /// The rate, unless the steps level off or fall by no more than the relative error `noise`.
    pub(super) fn rate(&self, noise: f64) -> Option<Rate> {
        let ([early, late], [from, to]) = (self.falls, self.ends);
        let falling = early > 0.0 && late > noise && (late > CLEAR_CHANGE || late > 0.85 * early);
        falling.then(|| match late > 1.2 * early {
            true => Rate::Linear { factor: (-late / (to - from)).exp() },
            false => Rate::Sublinear { exponent: late / (to / from).ln() },
        })
    }
}
