use linop::vector;

use super::rounding;
use super::trend::{Rate, Trend};
use crate::error::require;
use crate::{Error, Iteration};

const STEPS: std::ops::RangeInclusive<usize> = 20..=100_000_000;

/// What the iterates of an [`Orbit`] appear to do.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Behaviour {
    /// They have stopped moving, up to rounding.
    Converged,
    /// The steps fall fast enough to have a finite sum, however slow that is.
    Converging,
    /// The steps vanish, but too slowly to promise a limit, like those of the harmonic sums.
    Undecided,
    /// They repeat. Averaging a nonexpansive operator cures that.
    Cycle {
        /// The steps from one visit to the next.
        period: usize,
    },
    /// They keep moving in a bounded region without repeating, as under most rotations.
    Wandering,
    /// They move off at a steady speed. A nonexpansive operator that does this for ever has no fixed point.
    Drift {
        /// The distance gained in each step.
        speed: f64,
    },
    /// The steps grow or are not finite: the operator is not nonexpansive.
    Diverging,
}

/// The record of a run, which tells slow convergence from a cycle or a drift.
///
/// It judges by the second half of the run, so it cannot see what begins later: a long straight approach to a
/// fixed point is a drift until it arrives. It keeps two vectors, and two numbers for each step.
///
/// ```
/// use fixedpoint::{Behaviour, Map, Orbit, Picard, Regularity};
///
/// let shift = Map::new(1, Regularity::FIRMLY_NONEXPANSIVE, |x: &mut [f64]| x[0] += 2.0);
/// let orbit = Orbit::follow(&mut Picard::new(shift, vec![0.0])?, 100)?;
/// assert_eq!(orbit.behaviour(), Behaviour::Drift { speed: 2.0 });
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Orbit {
    steps: Vec<f64>,
    /// The distances of the later iterates from the one half way through.
    excursions: Vec<f64>,
    /// The length of a step that is all rounding.
    floor: f64,
}

impl Orbit {
    /// Takes 20 to 100 million steps of `iteration`, or fewer if one fails.
    pub fn follow<A: Iteration + ?Sized>(iteration: &mut A, steps: usize) -> Result<Self, Error> {
        require(STEPS.contains(&steps), "the number of steps", "from 20 to 100 million", steps as f64)?;
        let mut previous = iteration.solution().to_vec();
        let mut half_way = Vec::new();
        let mut orbit = Self { steps: Vec::new(), excursions: Vec::new(), floor: 0.0 };
        for step in 1..=steps {
            let failed = iteration.step().is_nan();
            let x = iteration.solution();
            let length = if failed { f64::NAN } else { vector::distance(x, &previous) };
            orbit.steps.push(length);
            if !length.is_finite() {
                break;
            }
            previous.copy_from_slice(x);
            if step == steps / 2 {
                half_way = x.to_vec();
            } else if step > steps / 2 {
                orbit.excursions.push(vector::distance(x, &half_way));
            }
        }
        orbit.floor = rounding::<A::Scalar>() * vector::norm(&previous);
        Ok(orbit)
    }

    /// `|x_k - x_{k-1}|` for each step.
    pub fn step_lengths(&self) -> &[f64] {
        &self.steps
    }

    /// Whether the steps tend to 0. That alone does not imply convergence.
    pub fn is_asymptotically_regular(&self) -> bool {
        matches!(self.behaviour(), Behaviour::Converged | Behaviour::Converging | Behaviour::Undecided)
    }

    /// How the steps fell before rounding took over. `None` if they did not fall, or ended within four steps.
    pub fn rate(&self) -> Option<Rate> {
        if self.failed() {
            return None;
        }
        // Steps that end in rounding are cut off well above it. Squares of steps below 1e-150 underflow.
        let floor = if self.converged() { (100.0 * self.floor).max(1e-150) } else { 0.0 };
        let clean = &self.steps[..=self.steps.iter().rposition(|&step| step > floor)?];
        (clean.len() >= 4).then(|| Trend::new(clean).rate(self.floor / clean[clean.len() - 1]))?
    }

    /// The verdict.
    pub fn behaviour(&self) -> Behaviour {
        if self.failed() {
            return Behaviour::Diverging;
        }
        if self.converged() {
            return Behaviour::Converged;
        }
        let longest = largest(&self.steps[self.steps.len() / 2..]);
        let returned = |&distance: &f64| distance <= (1e-6 * longest + self.floor).min(1e-3 * longest);
        if let Some(index @ 1..) = self.excursions.iter().position(returned) {
            return Behaviour::Cycle { period: index + 1 };
        }
        let count = self.excursions.len();
        match self.rate() {
            Some(Rate::Sublinear { exponent }) if exponent < 1.1 => Behaviour::Undecided,
            Some(_) => Behaviour::Converging,
            None if Trend::new(&self.steps).grows() => Behaviour::Diverging,
            // Rounding hides any trend in steps this short.
            None if longest < 100.0 * self.floor => Behaviour::Undecided,
            None if largest(&self.excursions) > 1.7 * largest(&self.excursions[..count / 2]) => {
                Behaviour::Drift { speed: self.excursions[count - 1] / count as f64 }
            }
            None => Behaviour::Wandering,
        }
    }

    fn failed(&self) -> bool {
        self.steps.last().is_some_and(|step| !step.is_finite())
    }

    fn converged(&self) -> bool {
        largest(&self.steps[self.steps.len() * 9 / 10..]) <= self.floor
    }
}

fn largest(lengths: &[f64]) -> f64 {
    lengths.iter().copied().fold(0.0, f64::max)
}
