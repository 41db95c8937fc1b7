use std::ops::ControlFlow;
use std::time::Duration;

use fixedpoint::{Driver, Iteration, Picard, Regularity, Status, Stop};

use crate::{Boxed, affine, map, series};

/// The iterates `2 - 2^(1 - k)`, with the residuals `2^-k`.
fn halving() -> Picard<Boxed> {
    Picard::new(affine(0.5), vec![0.0]).unwrap()
}

fn ending(stop: Stop) -> (Status, usize) {
    let outcome = halving().run(&stop);
    (outcome.status, outcome.progress.iterations)
}

#[test]
fn each_rule_stops_at_the_first_step_that_meets_it() {
    assert_eq!(ending(Stop::after(99).residual(0.125)), (Status::Converged, 3));
    assert_eq!(ending(Stop::after(99).relative_change(0.1)), (Status::Converged, 4));
    assert_eq!(ending(Stop::after(3).residual(0.125)), (Status::Converged, 3));
    let outcome = Driver::new(&mut halving(), &Stop::after(99)).measure(|a| 2.0 - a.solution()[0], 0.04).run();
    assert_eq!((outcome.status, outcome.progress.iterations), (Status::Converged, 6));
}

#[test]
fn a_limit_is_never_called_convergence() {
    assert_eq!(ending(Stop::after(2).residual(0.125)), (Status::IterationLimit, 2));
    assert_eq!(ending(Stop::after(0)), (Status::IterationLimit, 0));
    assert_eq!(ending(Stop::after(99).residual(0.125).time_limit(Duration::ZERO)), (Status::TimeLimit, 1));
    assert_eq!(ending(Stop::after(9).residual(f64::NAN)), (Status::IterationLimit, 9));
}

#[test]
fn overflow_and_nan_end_the_run() {
    for operator in [affine(1e30), map(1, Regularity::UNKNOWN, |x| x[0] = (x[0] - 1.0).sqrt())] {
        let outcome = Picard::new(operator, vec![5.0]).unwrap().run(&Stop::default());
        assert!(outcome.status == Status::NotFinite && outcome.progress.iterations < 20);
    }
}

#[test]
fn an_interrupted_run_keeps_its_history_and_resumes() {
    let (mut picard, mut progress, mut iterates) = (halving(), Vec::new(), Vec::new());
    let outcome = Driver::new(&mut picard, &Stop::after(99))
        .observe(
            |progress, _| if progress.iterations == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) },
        )
        .record(&mut progress)
        .record_with(&mut iterates, |_, picard| picard.solution()[0])
        .run();
    assert_eq!((outcome.status, iterates), (Status::Interrupted, vec![1.0, 1.5]));
    assert_eq!((progress[0].residual, progress[1]), (0.5, outcome.progress));
    assert_eq!(picard.run(&Stop::after(1)).progress.residual, 0.125);
}

#[test]
fn the_default_rule_waits_for_slow_convergence() {
    let mut slow = Picard::new(affine(0.999), vec![0.0]).unwrap();
    assert_eq!(slow.run(&Stop::default()).status, Status::Converged);
    assert!((slow.solution()[0] / 1000.0 - 1.0).abs() < 0.005);
}

#[test]
fn the_harmonic_sums_fool_the_relative_change_but_not_the_default_rule() {
    assert_eq!(series(1.0).run(&Stop::after(100_000).relative_change(1e-4)).status, Status::Converged);
    assert_eq!(series(1.0).run(&Stop::default()).status, Status::IterationLimit);
}

/// Approaches 1 with the given error, and reports an infinite residual at step `change`.
struct Scripted {
    error: fn(f64) -> f64,
    change: f64,
    steps: f64,
    x: [f64; 1],
}

impl Iteration for Scripted {
    type Scalar = f64;

    fn step(&mut self) -> f64 {
        self.steps += 1.0;
        self.x = [1.0 - (self.error)(self.steps)];
        if self.steps == self.change { f64::INFINITY } else { 1.0 }
    }

    fn solution(&self) -> &[f64] {
        &self.x
    }
}

#[test]
fn the_distance_rule_stops_within_its_tolerance_and_not_far_past_it() {
    let errors: [fn(f64) -> f64; 5] = [
        |r| 0.5 / r.sqrt(),
        |r| 0.5 / r,
        |r| 0.5 / (r * r),
        |r| 0.999f64.powf(r),
        |r| 0.3 * 0.5f64.powf(r) + 0.3 * 0.97f64.powf(r),
    ];
    for error in errors {
        let mut run = Scripted { error, change: 0.0, steps: 0.0, x: [0.0] };
        assert_eq!(run.run(&Stop::after(1_000_000).distance(0.005)).status, Status::Converged);
        assert!(error(run.steps) <= 0.005 && error(run.steps / 6.0) > 0.005, "after {} steps", run.steps);
    }
}

#[test]
fn a_change_to_a_slower_method_is_not_taken_for_convergence() {
    let error = |r: f64| if r < 6.0 { 1.0 - 0.1 * r } else { 0.5 * 0.9999f64.powf(r - 5.0) };
    let ending =
        |change| Scripted { error, change, steps: 0.0, x: [0.0] }.run(&Stop::after(100).distance(0.005)).status;
    assert_eq!([ending(0.0), ending(6.0)], [Status::Converged, Status::IterationLimit]);
}

#[test]
fn a_cycle_is_not_taken_for_convergence() {
    let cycles: [fn(f64) -> f64; 3] = [|r| r % 2.0, |r| r % 3.0, |r| r % 10.0];
    for error in cycles {
        let outcome = Scripted { error, change: 0.0, steps: 0.0, x: [0.0] }.run(&Stop::after(100_000).distance(0.005));
        assert_eq!(outcome.status, Status::IterationLimit);
    }
}
