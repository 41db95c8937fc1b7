//! PDHG's default steps need no tuning.

use splitting::PdhgOptions;

use crate::images::{Problem, Task, steps_to};

const SIDE: usize = 24;
const TASKS: [(Task, f64); 3] = [(Task::Denoise, 0.1), (Task::Deblur, 0.003), (Task::Poisson, 0.05)];

#[test]
fn the_iteration_count_does_not_depend_on_the_units() {
    for (task, alpha) in TASKS {
        let minimiser = Problem::new(task, SIDE, alpha, 1.0, 1.0).minimiser(4000);
        let count = |unit: f64, weight: f64| {
            let minimiser: Vec<_> = minimiser.iter().map(|x| unit * x).collect();
            let problem = Problem::new(task, SIDE, alpha, unit, weight);
            steps_to(&mut problem.pdhg(PdhgOptions::default()), &minimiser, 1e-3, 3000)
        };
        let usual = count(1.0, 1.0);
        assert!(usual < 1500, "{task:?}: {usual}");
        for (unit, weight) in [(1e6, 1.0), (1e-6, 1.0), (1.0, 1e7), (1e4, 1e-9)] {
            assert!(count(unit, weight).abs_diff(usual) <= 1 + usual / 50, "{task:?} at {unit}, {weight}");
        }
    }
}

#[test]
fn balancing_rivals_the_best_fixed_steps_and_recovers_from_bad_ones() {
    for (task, alpha) in TASKS {
        let problem = Problem::new(task, SIDE, alpha, 1.0, 1.0);
        let minimiser = problem.minimiser(4000);
        let count = |options, limit| steps_to(&mut problem.pdhg(options), &minimiser, 1e-3, limit);
        let balanced = count(PdhgOptions::default(), 3000);
        let best = (-10..6).map(|k| count(PdhgOptions::default().sigma(2f64.powi(k)), balanced)).min().unwrap();
        assert!(balanced <= 2 * best, "{task:?}: {balanced} against {best}");
        for sigma in [1e-5, 1e5] {
            let recovered = count(PdhgOptions::default().sigma(sigma).balanced(), 5000);
            assert!(recovered <= 5 * best + 200, "{task:?} from {sigma}: {recovered} against {best}");
        }
    }
}
