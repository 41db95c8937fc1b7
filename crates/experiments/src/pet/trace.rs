use linop::{Real, vector};
use serde::{Deserialize, Serialize};
use tomo::{Iteration, Pet, Tuning};

use crate::{Error, Stopwatch, on_one_thread};

/// The state of a run after one iteration.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Point {
    pub(super) iterations: usize,
    pub(super) projections: f64,
    pub(super) seconds: f64,
    pub(super) error: f64,
}

/// One run of a method, from the end of its set-up.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Trace {
    pub(super) setup_projections: f64,
    pub(super) points: Vec<Point>,
}

impl Trace {
    /// Runs until the relative distance to `minimiser` is `target`, the projections are used up, or the run blows up.
    pub(super) fn record<T: Real>(
        model: &Pet<T>,
        (tuning, alpha): (Tuning, f64),
        minimiser: &[T],
        (target, most_projections): (f64, usize),
    ) -> Result<Self, Error> {
        on_one_thread(|| {
            let mut solver = model.solver_by(tuning, alpha)?;
            let (setup_projections, mut stopwatch, mut points) =
                (solver.projections(), Stopwatch::default(), Vec::new());
            for iterations in 1.. {
                let failed = stopwatch.time(|| solver.step()).is_nan();
                let error = vector::relative_distance(solver.solution(), minimiser);
                if failed || !(0.0..100.0).contains(&error) {
                    break;
                }
                let projections = solver.projections() - setup_projections;
                points.push(Point { iterations, projections, seconds: stopwatch.seconds(), error });
                if error <= target || projections >= most_projections as f64 {
                    break;
                }
            }
            Ok(Self { setup_projections, points })
        })
    }

    /// The first point within `epsilon`.
    pub(super) fn reaching(&self, epsilon: f64) -> Option<Point> {
        self.points.iter().copied().find(|point| point.error <= epsilon)
    }

    pub(super) fn least_error(&self) -> f64 {
        self.points.iter().map(|point| point.error).fold(f64::INFINITY, f64::min)
    }
}
