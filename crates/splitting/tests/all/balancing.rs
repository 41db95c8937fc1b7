//! The default steps need no tuning.

use splitting::linop::{DenseMatrix, Identity};
use splitting::prox_core::{L1Norm, WeightedSquares};
use splitting::subproblem::NormalEquations;
use splitting::*;

use crate::fixtures::*;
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

/// The default must take at most thrice the steps of the best fixed `gamma`, in any unit.
fn check_default(count: impl Fn(f64, Option<f64>) -> usize) {
    let best = (-6..7).map(|k| count(1.0, Some(2f64.powi(k)))).min().unwrap();
    for unit in [1e-5, 1.0, 1e5] {
        let default = count(unit, None);
        assert!(default <= 3 * best, "{default} against {best} at the unit {unit}");
    }
}

#[test]
fn the_penalty_of_admm_needs_no_tuning() {
    let side = 12;
    let problem = Problem::new(Task::Denoise, side, 0.2, 1.0, 1.0);
    let minimiser = problem.minimiser(4000);
    check_default(|unit, gamma| {
        // Scaling the operator and not the objective makes the best penalty depend on the unit.
        let (a, h) =
            (linop::Multiple::new(unit, &*problem.operator).unwrap(), prox_core::L21Norm::new(0.2 / unit, 2).unwrap());
        let equations =
            NormalEquations::least_squares(Identity::new(side * side), problem.start.clone(), &a as Operator<'_>);
        let inverse = Cosines::inverse(side, 0.0, unit * unit).with_data_term(vec![1.0; side * side]).unwrap();
        let options = gamma.into_iter().fold(AdmmOptions::default(), AdmmOptions::gamma);
        let mut admm =
            Admm::with_options(equations.unwrap().direct(inverse), &h as Exact<'_>, problem.start.clone(), options)
                .unwrap();
        steps_to(&mut admm, &minimiser, 1e-4, 500)
    });
}

#[test]
fn the_balance_of_spdhg_needs_no_tuning() {
    let Lasso { k, data, minimiser, .. } = &Lasso::new(1);
    check_default(|unit, gamma| {
        let rows = k.entries().chunks(Lasso::LEN).map(|row| DenseMatrix::new(1, Lasso::LEN, row.to_vec()).unwrap());
        let blocks = data.iter().map(|&f| WeightedSquares::weighted(vec![f], vec![unit]).unwrap()).zip(rows).collect();
        let options = gamma.into_iter().fold(SpdhgOptions::default(), SpdhgOptions::gamma);
        let l1 = L1Norm::new(0.7 * unit).unwrap();
        steps_to(&mut Spdhg::with_options(&l1, blocks, Lasso::start(), options).unwrap(), minimiser, 1e-4, 1000)
    });
}
