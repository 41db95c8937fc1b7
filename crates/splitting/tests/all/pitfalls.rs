//! Inputs on which solvers tend to go wrong.

use splitting::linop::{DenseMatrix, Identity, vector};
use splitting::prox_core::{BoxSet, L1Norm, LeastSquares, WeightedSquares, Zero};
use splitting::subproblem::{NormalEquations, Unpreconditioned};
use splitting::*;

use crate::agreement::{denoising_solvers, gradient_solvers};
use crate::fixtures::*;

#[test]
fn every_solver_denoises_two_pixels() {
    let (data, difference) = ([0.0, 1.0], DenseMatrix::new(1, 2, vec![-1.0, 1.0]).unwrap());
    let g = WeightedSquares::new(data.to_vec()).unwrap();
    for (alpha, minimiser) in [(0.2, [0.2, 0.8]), (0.5, [0.5, 0.5]), (0.0, data), (1e6, [0.5, 0.5])] {
        assert_all_reach(denoising_solvers(&data, &g, &L1Norm::new(alpha).unwrap(), &difference), &minimiser, 1e-6);
    }
}

#[test]
fn zero_data_and_zero_operators_give_no_nan() {
    let (h, zero) = (L1Norm::new(0.1).unwrap(), DenseMatrix::new(1, 2, vec![0.0; 2]).unwrap());
    for (data, a) in [([0.0, 0.0], DenseMatrix::new(1, 2, vec![-1.0, 1.0]).unwrap()), ([1.0, 2.0], zero)] {
        assert_all_reach(denoising_solvers(&data, &WeightedSquares::new(data.to_vec()).unwrap(), &h, &a), &data, 1e-9);
    }
    let g = LeastSquares::new(random_matrix(25, Lasso::LEN, 1), vec![0.0; 25]).unwrap();
    assert_all_reach(gradient_solvers(&g, &h), &Lasso::start(), 0.0);
}

#[test]
fn running_on_long_after_convergence_does_no_harm() {
    let (lasso, Denoising { data, g, h, gradient, minimiser }) = (Lasso::new(1), &Denoising::new());
    let families = [
        (denoising_solvers(data, g, h, gradient), minimiser),
        (gradient_solvers(&lasso.smooth, &lasso.l1), &lasso.minimiser),
    ];
    for (solvers, minimiser) in families {
        for (name, mut solver) in solvers {
            assert_eq!(solver.run(&Stop::after(10_000)).status, Status::IterationLimit, "{name}");
            assert!(vector::relative_distance(solver.solution(), minimiser) < 1e-5, "{name}");
        }
    }
}

/// `(x - 1)^2 / 2 + offset`, with no Lipschitz constant.
struct Lifted(f64);

impl Function for Lifted {}

impl Value<f64> for Lifted {
    fn value(&self, x: &[f64]) -> f64 {
        (x[0] - 1.0).powi(2) / 2.0 + self.0
    }
}

impl Smooth<f64> for Lifted {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = x[0] - 1.0;
    }
}

#[test]
fn a_large_constant_does_not_collapse_a_line_search() {
    let mut backtracking = ForwardBackward::new(Lifted(1e8), Zero, vec![1.00001]).unwrap();
    assert_eq!(backtracking.run(&Stop::after(100)).status, Status::IterationLimit);
    assert!(backtracking.eta() > 0.1);
    let solvers = vec![
        named("backtracking", Ok(backtracking)),
        named("FISTA", ForwardBackward::fista(Lifted(1e8), Zero, vec![1.00001])),
        named("Barzilai-Borwein", BarzilaiBorwein::new(Lifted(1e8), Zero, vec![1.00001])),
    ];
    assert_all_reach(solvers, &[1.0], 1e-8);
}

#[test]
fn gradient_reprojection_stays_in_its_set() {
    let mut solver = ForwardBackward::new(Lifted(0.0), BoxSet::new(2.0, 3.0).unwrap(), vec![10.0]).unwrap();
    for _ in 0..10 {
        solver.step();
        assert!((2.0..=3.0).contains(&solver.solution()[0]));
    }
    assert_eq!(solver.solution(), [2.0]);
}

#[test]
fn failures_end_a_run_as_not_finite() {
    let Lasso { k, smooth, squares, l1, .. } = &Lasso::new(1);
    let negative = ForwardBackwardOptions::default().metric(|_: &mut [f64], steps: &mut [f64]| steps.fill(-1.0));
    let indefinite = NormalEquations::new(k).pcg(|_, x: &mut [f64]| vector::scale(x, -1.0), Accuracy::steps(2));
    let false_norm = PdhgOptions::default().norm(0.01).sigma(1.0);
    for (name, mut solver) in [
        named("metric", ForwardBackward::with_options(smooth, l1, Lasso::start(), negative)),
        named("preconditioner", Admm::new(indefinite, squares, Lasso::start())),
        named("norm", Pdhg::with_options(l1, squares, k, Lasso::start(), false_norm)),
    ] {
        assert_eq!(solver.run(&Stop::after(10_000).residual(1e-6)).status, Status::NotFinite, "{name}");
    }
}

#[test]
fn single_precision_reaches_its_rounding_level_in_any_unit() {
    let Denoising { data, gradient, minimiser, .. } = &Denoising::new();
    for unit in [1e-6, 1.0, 1e6] {
        let narrow = |v: &[f64], factor: f64| v.iter().map(|v| (factor * v) as f32).collect::<Vec<_>>();
        let (a, data) = (&DenseMatrix::new(50, 25, narrow(gradient.entries(), 1.0)).unwrap(), narrow(data, unit));
        let (g, h) = (&WeightedSquares::new(data.clone()).unwrap(), &prox_core::L21Norm::new(0.1 * unit, 2).unwrap());
        let equations = NormalEquations::least_squares(Identity::new(25), data.clone(), a).unwrap();
        let solvers: [&mut dyn Iteration<Scalar = f32>; 5] = [
            &mut Pdhg::new(g, h, a, data.clone()).unwrap(),
            &mut Spdhg::new(g, vec![(h, a)], data.clone()).unwrap(),
            &mut Admm::new(equations.clone().cholesky(), h, data.clone()).unwrap(),
            &mut Admm::new(equations.pcg(Unpreconditioned, Accuracy::steps(2)), h, data.clone()).unwrap(),
            &mut Uzawa::new(g, h, a, vec![0.0; 50]).unwrap(),
        ];
        for (i, solver) in solvers.into_iter().enumerate() {
            (0..20_000).for_each(|_| _ = solver.step());
            let error = vector::relative_distance(solver.solution(), &narrow(minimiser, unit));
            assert!(error < 3e-5, "solver {i} at the unit {unit}: {error}");
        }
    }
}

#[test]
fn a_solution_at_rest_has_not_converged_while_its_dual_moves() {
    let a = DenseMatrix::new(1, 2, vec![1.0, 0.5]).unwrap();
    let mut solver = LinearisedBregman::new(L1Norm::new(1.0).unwrap(), a, vec![2.0], 10.0).unwrap();
    assert_eq!(solver.run(&Stop::default()).status, Status::Converged);
    assert!(vector::distance(solver.solution(), &[2.0, 0.0]) < 0.01, "{:?}", solver.solution());
}

#[test]
fn admm_sees_y_drift_in_the_null_space_of_b() {
    // min x^2 / 2 + |y|_1 subject to x + y_1 + 2 y_2 = 3.
    let y_step =
        subproblem::Linearised::new(L1Norm::new(1.0).unwrap(), DenseMatrix::new(1, 2, vec![1.0, 2.0]).unwrap());
    let constraint = Constrained::new(y_step, vec![3.0], vec![203.0, -100.0]).unwrap();
    let (x_step, options) =
        (subproblem::ProxStep::new(prox_core::HalfSquaredNorm, 1), AdmmOptions::default().gamma(1.0));
    let mut solver = Admm::with_options(x_step, constraint, vec![0.0], options).unwrap();
    assert_eq!(solver.run(&Stop::after(100_000).residual(1e-9)).status, Status::Converged);
    assert!(vector::distance(solver.h().y(), &[0.0, 1.25]) < 1e-6, "{:?}", solver.h().y());
}

#[test]
fn bregman_iteration_from_the_data_takes_its_steps_and_then_no_more() {
    let (shrinkage, data) = (subproblem::ProxStep::new(L1Norm::new(1.0).unwrap(), 2), vec![3.0, 0.1]);
    let mut solver = BregmanIteration::new(shrinkage, data.clone(), data, 1.0).unwrap();
    let steps = [(); 2].map(|()| solver.run_to_discrepancy(0.2, &Stop::after(100)).unwrap().progress.iterations);
    assert_eq!((steps, solver.solution()), ([2, 0], &[3.0, 0.0][..]));
}
