//! Non-linear operators, random draws, changing metrics, inexact proxes and distributed runs.

use std::sync::Mutex;
use std::sync::mpsc::channel;

use splitting::linop::{Diagonal, Identity, vector};
use splitting::prox_core::{L1Norm, WeightedSquares, Zero};
use splitting::subproblem::NormalEquations;
use splitting::*;

use crate::fixtures::*;

/// The exponential of each entry.
pub struct Exponential(pub usize);

impl NonlinearOperator<f64> for Exponential {
    fn input_len(&self) -> usize {
        self.0
    }
    fn output_len(&self) -> usize {
        self.0
    }
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        vector::update(y, [x], |_, [x]| x.exp());
    }
    fn derivative(&self, x: &[f64], v: &[f64], y: &mut [f64]) {
        vector::update(y, [x, v], |_, [x, v]| x.exp() * v);
    }
    fn add_derivative_adjoint(&self, x: &[f64], p: &[f64], v: &mut [f64]) {
        vector::update(v, [x, p], |v, [x, p]| v + x.exp() * p);
    }
}

#[test]
fn non_linear_pdhg_follows_a_growing_derivative_to_a_critical_point() {
    let data = vec![0.5, 2.0, 5.0, 12.0];
    let (g, h) = (L1Norm::new(0.1).unwrap(), WeightedSquares::new(data.clone()).unwrap());
    // The critical point solves u (u - data) + 0.1 sign(x) = 0 for u = exp(x).
    let root = |&f: &f64| (f / 2.0 + (f * f / 4.0 - 0.1 * (f - 1.0).signum()).sqrt()).ln();
    let solver = |options| NonlinearPdhg::with_options(&g, &h, Exponential(4), vec![0.0; 4], options);
    let solvers = vec![
        named("default", solver(PdhgOptions::default())),
        named("known norm", solver(PdhgOptions::default().norm(20.0))),
        named("first steps", solver(PdhgOptions::default().tau(0.1))),
    ];
    assert_all_reach(solvers, &data.iter().map(root).collect::<Vec<_>>(), 1e-6);
}

#[test]
fn arrow_hurwicz_circles_where_extrapolation_converges() {
    let point = prox_core::BoxSet::new(1.0, 1.0).unwrap();
    let status = |theta| {
        let options = PdhgOptions::default().theta(theta).tau(0.5).sigma(0.5);
        let mut solver = Pdhg::with_options(Zero, &point, Identity::new(1), vec![0.0], options).unwrap();
        solver.run(&Stop::after(2000).residual(1e-6)).status
    };
    assert_eq!([status(0.0), status(1.0)], [Status::IterationLimit, Status::Converged]);
}

#[test]
fn spdhg_repeats_with_its_seed() {
    let Lasso { k, squares, l1, .. } = &Lasso::new(1);
    let run = |seed| {
        let options = SpdhgOptions::default().seed(seed);
        let mut solver = Spdhg::with_options(l1, vec![(squares, k); 4], Lasso::start(), options).unwrap();
        (0..3).for_each(|_| _ = solver.step());
        solver.solution().to_vec()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_warm_start_at_the_saddle_point_stays_there() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let mut cold = Pdhg::new(g, h, gradient, data.clone()).unwrap();
    assert_eq!(cold.run(&Stop::after(10_000).residual(1e-13)).status, Status::Converged);
    let (x, p) = (|| cold.solution().to_vec(), || cold.dual().to_vec());
    let x_step = NormalEquations::least_squares(Identity::new(25), data.clone(), gradient).unwrap().cholesky();
    for (name, mut warm) in [
        named("PDHG", Pdhg::with_options(g, h, gradient, x(), PdhgOptions::default().dual_start(p()))),
        named("SPDHG", Spdhg::with_options(g, vec![(h, gradient)], x(), SpdhgOptions::default().dual_start(p()))),
        named("ADMM", Admm::with_options(x_step, h, x(), AdmmOptions::default().dual_start(p()))),
    ] {
        assert!(warm.step() < 1e-10, "{name}");
    }
}

#[test]
fn admm_keeps_its_multiplier_when_the_penalty_or_the_metric_changes() {
    let Denoising { data, h, gradient, minimiser, .. } = &Denoising::new();
    let x_step = NormalEquations::least_squares(Identity::new(25), data.clone(), gradient).unwrap().cholesky();
    let mut admm = Admm::with_options(x_step, h, data.clone(), AdmmOptions::default().gamma(2.0)).unwrap();
    assert_eq!(admm.run(&Stop::after(10_000).residual(1e-11)).status, Status::Converged);
    let p = admm.dual();
    admm.set_gamma(20.0).unwrap();
    assert!(admm.step() < 1e-9);
    admm.set_metric(random(50, 1).iter().map(|u| 2.0 + u).collect()).unwrap();
    assert!(admm.step() < 1e-9);
    assert_close(&admm.dual(), &p, 1e-8);
    assert_close(admm.solution(), minimiser, 1e-5);
}

#[test]
fn a_falling_tolerance_removes_the_floor_that_a_fixed_one_leaves() {
    /// The identity, wrong by the tolerance.
    struct Sloppy;
    impl Function for Sloppy {}
    impl InexactProx<f64> for Sloppy {
        fn state_len(&self, _: usize) -> usize {
            0
        }
        fn inexact_prox(&self, x: &mut [f64], _: Step<'_, f64>, _: &mut [f64], accuracy: Accuracy) -> usize {
            x[0] += accuracy.tolerance();
            2
        }
    }
    let error = |decay| {
        let h = Inexact::new(Sloppy, Accuracy::new(0.1, 2)).falling(decay);
        let mut solver = ForwardBackward::new(WeightedSquares::new(vec![1.0]).unwrap(), h, vec![0.0]).unwrap();
        (0..100).for_each(|_| _ = solver.step());
        assert_eq!(solver.h().inner_steps(), 200);
        solver.solution()[0] - 1.0
    };
    assert!(error(0.0) > 0.09 && error(2.0) < 2e-5);
}

#[test]
fn two_processes_take_the_steps_of_one() {
    let (data, entries) = (random(30, 1), random(30, 2));
    let solve = |part: std::ops::Range<usize>, options: PdhgOptions<f64>| {
        let (g, h) = (WeightedSquares::new(data[part.clone()].to_vec()).unwrap(), L1Norm::new(0.5).unwrap());
        let a = Diagonal::new(entries[part.clone()].to_vec()).unwrap();
        let mut solver = Pdhg::with_options(g, h, a, data[part].to_vec(), options.norm(1.0)).unwrap();
        let residuals: Vec<_> = (0..25).map(|_| solver.step()).collect();
        (solver.solution().to_vec(), [residuals, vec![solver.duality_gap()]].concat())
    };
    let ((to_left, left_inbox), (to_right, right_inbox)) = (channel::<Vec<f64>>(), channel::<Vec<f64>>());
    let ranks = [(0..11, to_right, Mutex::new(left_inbox)), (11..30, to_left, Mutex::new(right_inbox))];
    let [left, right] = std::thread::scope(|scope| {
        let threads = ranks.map(|(part, outbox, inbox)| {
            let sum_across = move |sums: &mut [f64]| {
                outbox.send(sums.to_vec()).unwrap();
                vector::axpy(sums, 1.0, &inbox.lock().unwrap().recv().unwrap());
            };
            scope.spawn(|| solve(part, PdhgOptions::default().distributed(sum_across)))
        });
        threads.map(|thread| thread.join().unwrap())
    });
    let whole = solve(0..30, PdhgOptions::default());
    assert_close(&[left.0, right.0].concat(), &whole.0, 1e-12);
    assert_close(&left.1, &whole.1, 1e-12);
    assert_eq!(left.1, right.1);
}
