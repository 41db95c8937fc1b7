use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use linop::vector;

use crate::distance::DistanceEstimate;
use crate::{Iteration, Stop};

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A tolerance was met.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// The time ran out first.
    TimeLimit,
    /// An observer stopped the run.
    Interrupted,
    /// The iterates became NaN or infinite.
    NotFinite,
}

/// The state of a run after one step.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps taken in this run.
    pub iterations: usize,
    /// The latest step's residual.
    pub residual: f64,
    /// The estimate of [`Stop::distance`], if that rule is set.
    pub distance: Option<f64>,
    /// The time since the run began.
    pub elapsed: Duration,
}

/// How a run ended.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[must_use = "a run may have stopped without converging"]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// Its last state.
    pub progress: Progress,
}

type Measure<'a, A> = Box<dyn FnMut(&A) -> f64 + 'a>;
type Observer<'a, A> = Box<dyn FnMut(&Progress, &A) -> ControlFlow<()> + 'a>;

/// The loop around an [`Iteration`]: stopping rules, history and observers.
pub struct Driver<'a, A: ?Sized> {
    algorithm: &'a mut A,
    stop: Stop,
    measure: Option<(Measure<'a, A>, f64)>,
    observers: Vec<Observer<'a, A>>,
}

impl<'a, A: Iteration + ?Sized> Driver<'a, A> {
    /// A run of `algorithm` from its current state.
    pub fn new(algorithm: &'a mut A, stop: &Stop) -> Self {
        Self { algorithm, stop: stop.clone(), measure: None, observers: Vec::new() }
    }

    /// Also converged when `measure`, such as a duality gap, is at most `tolerance`.
    #[must_use]
    pub fn measure(mut self, measure: impl FnMut(&A) -> f64 + 'a, tolerance: f64) -> Self {
        self.measure = Some((Box::new(measure), tolerance));
        self
    }

    /// Calls `observer` after each step. `Break` ends the run as [`Status::Interrupted`].
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(&Progress, &A) -> ControlFlow<()> + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Appends the [`Progress`] of each step to `history`.
    #[must_use]
    pub fn record(self, history: &'a mut Vec<Progress>) -> Self {
        self.record_with(history, |progress, _| *progress)
    }

    /// Appends what `entry` makes of each step, such as the objective's value, to `history`.
    #[must_use]
    pub fn record_with<R>(self, history: &'a mut Vec<R>, mut entry: impl FnMut(&Progress, &A) -> R + 'a) -> Self {
        self.observe(move |progress, algorithm| {
            history.push(entry(progress, algorithm));
            ControlFlow::Continue(())
        })
    }

    /// Steps until a rule ends the run.
    pub fn run(self) -> Outcome {
        let Self { algorithm, stop, mut measure, mut observers } = self;
        let start = Instant::now();
        let mut previous = stop.relative_change.map(|_| algorithm.solution().to_vec());
        let mut estimate = stop.distance.map(|_| DistanceEstimate::new(algorithm.solution()));
        let mut progress = Progress { iterations: 0, residual: f64::INFINITY, distance: None, elapsed: Duration::ZERO };
        let met = |value: Option<f64>, tolerance: Option<f64>| value.zip(tolerance).is_some_and(|(v, t)| v <= t);
        let status = loop {
            if progress.iterations >= stop.max_iterations {
                break Status::IterationLimit;
            }
            progress.residual = algorithm.step();
            progress.iterations += 1;
            if progress.residual.is_nan() {
                break Status::NotFinite;
            }
            let x = algorithm.solution();
            progress.distance = estimate.as_mut().map(|estimate| estimate.update(algorithm, progress.residual));
            progress.elapsed = start.elapsed();
            let change = previous.as_mut().map(|previous| {
                let [moved, length] = algorithm.move_from(previous);
                previous.copy_from_slice(x);
                vector::ratio(moved, length)
            });
            let mut interrupted = false;
            for observer in &mut observers {
                interrupted |= observer(&progress, algorithm).is_break();
            }
            if met(Some(progress.residual), stop.residual)
                || met(change, stop.relative_change)
                || met(progress.distance, stop.distance)
                || measure.as_mut().is_some_and(|(measure, tolerance)| measure(algorithm) <= *tolerance)
            {
                break Status::Converged;
            }
            if interrupted {
                break Status::Interrupted;
            }
            if stop.time_limit.is_some_and(|limit| progress.elapsed >= limit) {
                break Status::TimeLimit;
            }
        };
        let finite = linop::Error::check_finite("the solution", algorithm.solution()).is_ok();
        Outcome { status: if finite { status } else { Status::NotFinite }, progress }
    }
}
