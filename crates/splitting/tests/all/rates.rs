//! The proven bounds hold at every iterate, and the accelerations accelerate.

use splitting::linop::{Diagonal, vector};
use splitting::prox_core::{L1Norm, LeastSquares, Zero};
use splitting::*;

use crate::fixtures::*;
use crate::images::{Problem, Task, steps_to};

/// `|D x - D 1|^2 / 2` with singular values that crowd towards 0, on which first-order methods are slow.
fn ill_conditioned(smallest: f64) -> (LeastSquares<f64, Diagonal<f64>>, Vec<f64>) {
    let values: Vec<_> = (0..50).map(|i| smallest.powf(f64::from(i) / 49.0)).collect();
    (LeastSquares::new(Diagonal::new(values.clone()).unwrap(), values).unwrap(), vec![1.0; 50])
}

/// Checks `f(x_r) - f* <= bound(r) |x_0 - x*|^2 / eta`, and returns the greatest share of the bound that was used.
fn check_bound(options: impl Fn() -> ForwardBackwardOptions<f64>, bound: impl Fn(f64) -> f64) -> f64 {
    let mut tightest: f64 = 0.0;
    let mut check = |g: &dyn Smooth<f64>, h: Exact<'_>, objective: &dyn Fn(&[f64]) -> f64, minimiser: &[f64]| {
        let mut solver = ForwardBackward::with_options(g, h, vec![0.0; minimiser.len()], options()).unwrap();
        for r in 1..400 {
            solver.step();
            let excess = objective(solver.solution()) - objective(minimiser);
            let share = excess / (bound(f64::from(r)) * vector::dot(minimiser, minimiser) / solver.eta());
            assert!(share <= 1.0, "at step {r} the excess is {share} of the bound");
            tightest = tightest.max(share);
        }
    };
    for lasso in (1..4).map(Lasso::new) {
        check(&lasso.smooth, &lasso.l1, &|x| lasso.objective(x), &lasso.minimiser);
    }
    let (g, minimiser) = ill_conditioned(1e-3);
    check(&g, &Zero, &|x| g.value(x), &minimiser);
    tightest
}

#[test]
fn forward_backward_meets_the_one_over_r_bound() {
    assert!(check_bound(ForwardBackwardOptions::default, |r| 0.5 / r) > 0.05);
}

#[test]
fn momentum_meets_the_one_over_r_squared_bound() {
    for momentum in [Momentum::Nesterov, Momentum::Fista] {
        let options = || ForwardBackwardOptions::default().momentum(momentum);
        assert!(check_bound(options, |r| 2.0 / (r + 1.0).powi(2)) > 0.05);
        check_bound(|| options().backtracking().eta(100.0), |r| 2.0 / (r + 1.0).powi(2));
    }
}

#[test]
fn restarts_spectral_steps_and_cycles_beat_the_plain_forms() {
    let (g, minimiser) = &ill_conditioned(0.03);
    let start = || vec![0.0; 50];
    let count = |(_, mut solver): Named<'_>| steps_to(&mut solver, minimiser, 1e-8, 100_000);
    let plain = count(named("plain", ForwardBackward::new(g, Zero, start())));
    let options = ForwardBackwardOptions::default().momentum(Momentum::Fista);
    let fista = count(named("FISTA", ForwardBackward::with_options(g, Zero, start(), options)));
    let restarted = count(named("restarted", ForwardBackward::fista(g, Zero, start())));
    let spectral = count(named("spectral", BarzilaiBorwein::new(g, Zero, start())));
    let cyclic = 64 * count(named("cyclic", CyclicProximalGradient::new(g, Zero, start(), 64)));
    assert!(3 * restarted < fista, "{restarted} against {fista}");
    assert!(10 * restarted.max(spectral).max(cyclic) < plain, "{restarted}, {spectral}, {cyclic} against {plain}");
}

#[test]
fn the_proximal_point_algorithm_meets_the_one_over_r_bound() {
    let (f, start) = (L1Norm::new(1.0).unwrap(), random(30, 1));
    let mut solver = ProximalPoint::new(&f, start.clone(), 0.03).unwrap();
    for r in 1..40 {
        solver.step();
        assert!(f.value(solver.solution()) <= vector::dot(&start, &start) / (2.0 * 0.03 * f64::from(r)));
    }
    assert_eq!(solver.step(), 0.0);
}

#[test]
fn pdhgmp_stays_within_the_bound_of_its_proof() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let (tau, sigma) = (0.1, 0.6);
    let options = PdhgOptions::default().extrapolate_dual().tau(tau).sigma(sigma);
    let solver = || Pdhg::with_options(g, h, gradient, data.clone(), options.clone()).unwrap();
    let (mut limit, mut pdhg) = (solver(), solver());
    assert_eq!(limit.run(&Stop::after(100_000).residual(1e-12)).status, Status::Converged);
    let parts = |x: &[f64], p: &[f64]| {
        (vector::distance(x, limit.solution()).powi(2) / tau, vector::distance(p, limit.dual()).powi(2) / sigma)
    };
    let first = parts(pdhg.solution(), pdhg.dual());
    for _ in 0..200 {
        pdhg.step();
        let (primal, dual) = parts(pdhg.solution(), pdhg.dual());
        assert!((1.0 - 8.0 * tau * sigma) * primal + dual <= first.0 + first.1);
    }
}

#[test]
fn accelerated_pdhg_converges_like_one_over_r_squared() {
    let problem = Problem::new(Task::Denoise, 24, 0.2, 1.0, 1.0);
    let mut reference = problem.pdhg(PdhgOptions::default());
    (0..20_000).for_each(|_| _ = reference.step());
    let (x, p) = (reference.solution(), reference.dual());
    let mut solver = problem.pdhg(PdhgOptions::default().accelerated());
    let (tau, sigma) = solver.steps();
    let budget = (vector::distance(&problem.start, x) / tau).powi(2) + vector::dot(p, p) / (tau * sigma);
    for r in 1..1000 {
        solver.step();
        assert!(vector::distance(solver.solution(), x).powi(2) <= solver.steps().0.powi(2) * budget, "step {r}");
        assert!(r < 100 || solver.steps().0 * f64::from(r) < 2.2);
    }
    let count = |options| steps_to(&mut problem.pdhg(options), x, 1e-4, 5000);
    assert!(3 * count(PdhgOptions::default().accelerated()) < count(PdhgOptions::default().tau(tau)));
}

#[test]
fn the_duality_gap_bounds_the_excess_and_can_stop_a_run() {
    let Denoising { data, g, h, gradient, minimiser } = &Denoising::new();
    let minimum = g.value(minimiser) + h.value(&gradient.try_apply(minimiser).unwrap());
    let mut pdhg = Pdhg::new(g, h, gradient, data.clone()).unwrap();
    for _ in 0..20 {
        pdhg.step();
        assert!(pdhg.duality_gap().is_finite() && pdhg.duality_gap() >= pdhg.objective() - minimum);
    }
    let outcome = Driver::new(&mut pdhg, &Stop::after(10_000)).measure(Pdhg::duality_gap, 1e-8).run();
    assert_eq!(outcome.status, Status::Converged);
    assert!((pdhg.objective() - minimum).abs() <= 1e-8);
}

#[test]
fn smoothing_misses_the_minimum_by_no_more_than_its_bound() {
    let Denoising { data, g, h, gradient, minimiser } = &Denoising::new();
    let objective = |x: &[f64]| g.value(x) + h.value(&gradient.try_apply(x).unwrap());
    let mut solver = NesterovSmoothing::new(g, h, gradient, data.clone(), 1.0).unwrap();
    let mut previous = f64::INFINITY;
    for mu in [1.0, 1e-1, 1e-2, 1e-3] {
        solver.set_mu(mu).unwrap();
        assert_eq!(solver.run(&Stop::after(20_000).residual(1e-11)).status, Status::Converged);
        let excess = objective(solver.solution()) - objective(minimiser);
        assert!(excess > 0.0 && excess < previous && excess <= mu * 0.01 * data.len() as f64 / 2.0);
        previous = excess;
    }
}
