//! The algorithms that the paper proves equal give equal iterates.

use splitting::linop::{Identity, Transpose, vector};
use splitting::prox_core::{L1Norm, WeightedSquares};
use splitting::subproblem::{Iterated, Linearised, NormalEquations, ProxStep, Unpreconditioned};
use splitting::*;

use crate::fixtures::*;

const ROUNDING: f64 = 1e-11;

/// `g*(-A^T p)` for `g(x) = |x - data|^2 / 2`, which is `|A^T p - data|^2 / 2` up to a constant.
struct DualSquares<'a>(&'a Denoising);

impl Function for DualSquares<'_> {}

impl Prox<f64> for DualSquares<'_> {
    fn prox(&self, p: &mut [f64], step: Step<'_, f64>) {
        let (a, t) = (&self.0.gradient, step.as_scalar().unwrap());
        let right_side = mix(1.0, p, t, &a.try_apply(&self.0.data).unwrap());
        let matrix = |v: &[f64], out: &mut [f64]| {
            out.copy_from_slice(&mix(1.0, v, t, &a.try_apply(&Transpose::new(a).try_apply(v).unwrap()).unwrap()));
        };
        linop::ConjugateGradient::new(p.len(), 500, 1e-15).solve(matrix, &right_side, p).unwrap();
    }
}

/// The conjugate of a function.
struct Dual<'a>(Exact<'a>);

impl Function for Dual<'_> {}

impl Prox<f64> for Dual<'_> {
    fn prox(&self, p: &mut [f64], step: Step<'_, f64>) {
        self.0.conjugate_prox(p, step);
    }
}

#[test]
fn admm_is_douglas_rachford_on_the_dual() {
    let problem = Denoising::new();
    let Denoising { data, h, gradient, .. } = &problem;
    for (gamma, rho) in [(0.7, 1.0), (2.5, 1.6)] {
        let (y, p) = (random(2 * data.len(), 1), random(2 * data.len(), 2));
        let x_step = NormalEquations::least_squares(Identity::new(data.len()), data.clone(), gradient).unwrap();
        let options = AdmmOptions::default().gamma(gamma).relaxation(rho).split_start(y.clone()).dual_start(p.clone());
        let mut admm = Admm::with_options(x_step.cholesky(), h, data.clone(), options).unwrap();
        let t = mix(1.0, &p, gamma, &y);
        let dual = DouglasRachford::new(Dual(h), DualSquares(&problem), p).unwrap();
        let mut dual = dual.with_eta(gamma).unwrap().with_relaxation(rho).unwrap().with_governing(t).unwrap();
        for _ in 0..30 {
            admm.step();
            dual.step();
            assert_close(dual.governing(), &mix(gamma, admm.scaled_dual(), gamma, admm.split()), ROUNDING);
            assert_close(dual.solution(), &admm.dual(), ROUNDING);
        }
    }
}

#[test]
fn pdhgmp_with_the_identity_is_admm_and_douglas_rachford() {
    let (g, h) = (WeightedSquares::new(random(20, 1)).unwrap(), L1Norm::new(0.4).unwrap());
    let (start, gamma) = (random(20, 2), 1.7);
    let options = PdhgOptions::default().extrapolate_dual().sigma(gamma).tau(1.0 / gamma);
    let mut pdhg = Pdhg::with_options(&g, &h, Identity::new(20), start.clone(), options).unwrap();
    let options = AdmmOptions::default().gamma(gamma).split_start(start.clone());
    let mut admm = Admm::with_options(ProxStep::new(&g, 20), &h, start.clone(), options).unwrap();
    let mut douglas_rachford = DouglasRachford::new(&h, &g, start).unwrap().with_eta(1.0 / gamma).unwrap();
    for _ in 0..30 {
        pdhg.step();
        admm.step();
        douglas_rachford.step();
        assert_close(pdhg.solution(), admm.solution(), ROUNDING);
        assert_close(pdhg.dual(), &admm.dual(), ROUNDING);
        assert_close(
            &mix(gamma, douglas_rachford.governing(), -gamma, douglas_rachford.solution()),
            pdhg.dual(),
            ROUNDING,
        );
        assert_close(douglas_rachford.solution(), admm.split(), ROUNDING);
    }
}

#[test]
fn proximal_admm_that_cancels_the_operator_is_pdhgmp() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let (tau, sigma) = (0.05, 2.0);
    let options = PdhgOptions::default().extrapolate_dual().tau(tau).sigma(sigma);
    let mut pdhg = Pdhg::with_options(g, h, gradient, data.clone(), options).unwrap();
    let options = AdmmOptions::default().gamma(sigma).split_start(gradient.try_apply(data).unwrap());
    let linearised = Linearised::new(g, gradient).with_norm((tau * sigma).sqrt().recip());
    let mut linearised = Admm::with_options(linearised, h, data.clone(), options.clone()).unwrap();
    // With R = I / tau - sigma A^T A, the matrix I + sigma A^T A + R is a multiple of the identity.
    let equations = NormalEquations::least_squares(Identity::new(data.len()), data.clone(), gradient).unwrap();
    let general = equations.majorised(|_, x: &mut [f64]| vector::scale(x, 1.0 / (1.0 + 1.0 / tau)));
    let mut general = Admm::with_options(general, h, data.clone(), options).unwrap();
    for _ in 0..40 {
        pdhg.step();
        linearised.step();
        general.step();
        for (x, p) in [(linearised.solution(), linearised.dual()), (general.solution(), general.dual())] {
            assert_close(x, pdhg.solution(), ROUNDING);
            assert_close(&p, pdhg.dual(), ROUNDING);
        }
    }
}

#[test]
fn split_bregman_is_the_method_of_multipliers_and_one_sweep_of_it_is_admm() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let x_step =
        || NormalEquations::least_squares(Identity::new(data.len()), data.clone(), gradient).unwrap().cholesky();
    let split_bregman = || SplitBregman::new(x_step(), h, data.clone(), 0.8).unwrap();
    let (mut joint, mut one_sweep) = (split_bregman(), split_bregman().with_accuracy(Accuracy::steps(1)).unwrap());
    let mut multipliers = MethodOfMultipliers::new(g, h, gradient, data.clone(), 0.8).unwrap();
    let options = AdmmOptions::default().gamma(0.8).split_start(gradient.try_apply(data).unwrap());
    let mut admm = Admm::with_options(x_step(), h, data.clone(), options).unwrap();
    for _ in 0..10 {
        let solvers: [&mut dyn Iteration<Scalar = f64>; 4] = [&mut joint, &mut multipliers, &mut one_sweep, &mut admm];
        solvers.into_iter().for_each(|solver| _ = solver.step());
        assert_close(joint.solution(), multipliers.solution(), 1e-8);
        assert_close(&joint.dual(), multipliers.dual(), 1e-8);
        assert_close(one_sweep.solution(), admm.solution(), ROUNDING);
        assert!(vector::relative_distance(joint.solution(), admm.solution()) > 1e-5);
    }
}

#[test]
fn the_method_of_multipliers_is_the_proximal_point_algorithm_on_the_dual() {
    let problem = Denoising::new();
    let Denoising { data, g, gradient, .. } = &problem;
    // With the constraint A x = 0, h* vanishes and the dual objective is g*(-A^T p) alone.
    let origin = prox_core::BoxSet::new(0.0, 0.0).unwrap();
    let mut multipliers = MethodOfMultipliers::new(g, origin, gradient, data.clone(), 0.6).unwrap();
    let mut proximal_point = ProximalPoint::new(DualSquares(&problem), vec![0.0; 2 * data.len()], 0.6).unwrap();
    for _ in 0..10 {
        multipliers.step();
        proximal_point.step();
        assert_close(multipliers.dual(), proximal_point.solution(), 1e-8);
    }
}

#[test]
fn bregman_iteration_is_the_method_of_multipliers() {
    let Lasso { k, data, l1, .. } = &Lasso::new(1);
    let point = prox_core::BoxSet::per_entry(data.clone(), data.clone()).unwrap();
    let mut multipliers = MethodOfMultipliers::new(l1, point, k, Lasso::start(), 0.5).unwrap();
    let mut bregman = BregmanIteration::new(Iterated::new(l1, k).unwrap(), data.clone(), Lasso::start(), 0.5).unwrap();
    for _ in 0..6 {
        multipliers.step();
        bregman.step();
        assert_close(bregman.solution(), multipliers.solution(), 1e-7);
        assert_close(&mix(-1.0, &bregman.dual(), 0.0, data), multipliers.dual(), 1e-7);
    }
}

#[test]
fn conjugate_gradients_run_to_the_end_are_the_exact_step() {
    let Lasso { k, data, l1, .. } = &Lasso::new(2);
    let equations = NormalEquations::least_squares(k, data.clone(), random_matrix(9, Lasso::LEN, 3)).unwrap();
    let options = AdmmOptions::default().gamma(0.5).metric((1..10).map(f64::from).collect());
    let cg = equations.clone().pcg(Unpreconditioned, Accuracy::steps(60));
    let mut iterative = Admm::with_options(cg, l1, Lasso::start(), options.clone()).unwrap();
    let mut exact = Admm::with_options(equations.cholesky(), l1, Lasso::start(), options).unwrap();
    for _ in 0..300 {
        iterative.step();
        exact.step();
        assert_close(iterative.solution(), exact.solution(), 1e-9);
    }
}

#[test]
fn spdhg_with_one_block_is_pdhgmp() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let options = SpdhgOptions::default().gamma(2.0).norms(vec![3.0]);
    let mut spdhg = Spdhg::with_options(g, vec![(h, gradient)], data.clone(), options).unwrap();
    let options = PdhgOptions::default().extrapolate_dual().tau(0.99 / 6.0).sigma(0.66);
    let mut pdhg = Pdhg::with_options(g, h, gradient, data.clone(), options).unwrap();
    // From the minimiser of g, the first half step of PDHGMp stays put.
    pdhg.step();
    for _ in 0..20 {
        spdhg.step();
        assert_close(spdhg.dual(), pdhg.dual(), ROUNDING);
        pdhg.step();
        assert_close(spdhg.solution(), pdhg.solution(), ROUNDING);
    }
}

#[test]
fn nesterov_momentum_is_the_fast_proximal_gradient_algorithm() {
    let Lasso { smooth, l1, .. } = &Lasso::new(1);
    let options = ForwardBackwardOptions::default().momentum(Momentum::Nesterov);
    let mut solver = ForwardBackward::with_options(smooth, l1, Lasso::start(), options).unwrap();
    let (mut x, mut z, mut gradient, eta) = (Lasso::start(), Lasso::start(), Lasso::start(), solver.eta());
    for r in 0..40 {
        let theta = 2.0 / f64::from(r + 2);
        let y = mix(1.0 - theta, &x, theta, &z);
        smooth.gradient(&y, &mut gradient);
        let next = l1.try_prox(&mix(1.0, &y, -eta, &gradient), eta).unwrap();
        (z, x) = (mix(1.0 - 1.0 / theta, &x, 1.0 / theta, &next), next);
        solver.step();
        assert_close(solver.solution(), &x, ROUNDING);
    }
}
