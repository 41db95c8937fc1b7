//! Bad input gets an error that names the cause.

use splitting::linop::{Diagonal, Identity};
use splitting::prox_core::{L1Norm, L21Norm, LeastSquares, WeightedSquares, Zero};
use splitting::subproblem::*;
use splitting::*;

use crate::emission::Likelihood;
use crate::fixtures::*;
use crate::images::Gradient;

#[track_caller]
fn refused<S>(result: Result<S, Error>, cause: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(cause), "{message}");
}

fn ones() -> Vec<f64> {
    vec![1.0; 4]
}

/// An operator of norm 2, and a function with the modulus 1.
fn problem() -> (Diagonal<f64>, WeightedSquares<f64>) {
    (Diagonal::new(vec![2.0, 1.0, 1.0, 0.0]).unwrap(), WeightedSquares::new(ones()).unwrap())
}

#[test]
fn steps_that_break_a_convergence_condition() {
    let (a, g) = &problem();
    let (pdhg, steps) = (|options| Pdhg::with_options(g, g, a, ones(), options), PdhgOptions::default);
    assert!(pdhg(steps().tau(1.0 / 1.2).sigma(0.3)).is_ok());
    refused(pdhg(steps().tau(0.84).sigma(0.3)), "tau sigma |A|^2 <= 1");
    refused(pdhg(steps().preconditioned().tau(1.0).sigma(1.1)), "tau sigma |A|^2 <= 1");
    refused(pdhg(steps().diagonals(ones(), ones()).tau(1.0).sigma(0.3)), "tau sigma |A|^2 <= 1");
    assert!(pdhg(steps().diagonals(vec![0.25, 1.0, 1.0, 9.0], ones()).tau(1.0).sigma(1.0)).is_ok());

    let smooth = &LeastSquares::new(a, ones()).unwrap();
    let condat_vu = |options| CondatVu::with_options(smooth, g, g, a, ones(), options);
    assert!(condat_vu(steps().tau(0.25).sigma(0.49)).is_ok());
    refused(condat_vu(steps().tau(0.25).sigma(0.51)), "L / 2");
    refused(condat_vu(steps().tau(0.5)), "tau L < 2");

    let gradient = |options| ForwardBackward::with_options(smooth, Zero, ones(), options);
    refused(gradient(ForwardBackwardOptions::default().eta(0.5)), "eta L < 2");
    refused(gradient(ForwardBackwardOptions::default().eta(0.26).momentum(Momentum::Fista)), "eta L <= 1");
    refused(Uzawa::new(g, g, a, ones()).unwrap().with_gamma(0.4), "gamma L < 2");
    refused(LinearisedBregman::new(g, a, ones(), 1.0).unwrap().with_tau(0.5), "tau |A|^2 < 2");
    refused(DouglasRachford::new(g, g, ones()).unwrap().with_relaxation(2.0), "relaxation");
    refused(CyclicProximalPoint::new(vec![g], ones(), 1.0).unwrap().with_decay(0.5), "decay");
}

#[test]
fn problems_that_lack_what_an_algorithm_needs() {
    let ((a, g), l1) = (&problem(), L1Norm::new(1.0).unwrap());
    let unknown = || Likelihood(a, ones());
    refused(Pdhg::with_options(&l1, g, a, ones(), PdhgOptions::default().accelerated()), "strongly convex");
    refused(Pdhg::with_options(g, &l1, Gradient(2), ones(), PdhgOptions::default().preconditioned()), "sums");
    refused(Pdhg::with_options(g, g, a, ones(), PdhgOptions::default().distributed(|_| {})), "norm");
    refused(Uzawa::new(&l1, g, a, ones()), "strongly convex");
    refused(CondatVu::new(unknown(), g, g, a, ones()), "Lipschitz");
    refused(ForwardBackward::new(unknown(), Zero, ones()), "gradient at the start");
    refused(Admm::new(NormalEquations::new(a).cholesky(), g, ones()), "singular at unknown 3");
    refused(Admm::new(NormalEquations::new(a).direct(Unpreconditioned), g, ones()), "does not solve");
    refused(Admm::new(NormalEquations::new(Identity::new(4097)).cholesky(), Zero, vec![0.0; 4097]), "at most 4096");
    let (coupled, uneven) = (ProxStep::new(L21Norm::new(1.0, 2).unwrap(), 4), vec![1.0, 2.0, 3.0, 4.0]);
    refused(Admm::with_options(coupled, g, ones(), AdmmOptions::default().metric(uneven)), "constant on each group");
}

#[test]
fn wrong_lengths_and_numbers() {
    let (a, g) = &problem();
    let x_step = || Linearised::new(g, a);
    for (start, cause) in [(vec![1.0; 3], "length 3"), (vec![1.0, f64::NAN, 1.0, 1.0], "entry 1")] {
        let start = || start.clone();
        refused(Pdhg::new(g, g, a, start()), cause);
        refused(Pdhg::with_options(g, g, a, ones(), PdhgOptions::default().dual_start(start())), cause);
        refused(Pdhg::with_options(g, g, a, ones(), PdhgOptions::default().diagonals(ones(), start())), cause);
        refused(Spdhg::new(g, vec![(g, a)], start()), cause);
        refused(ForwardBackward::new(g, Zero, start()), cause);
        refused(BarzilaiBorwein::new(g, Zero, start()), cause);
        refused(Admm::new(x_step(), g, start()), cause);
        refused(Admm::with_options(x_step(), g, ones(), AdmmOptions::default().metric(start())), cause);
        refused(Admm::with_options(x_step(), g, ones(), AdmmOptions::default().split_start(start())), cause);
        refused(Constrained::new(x_step(), start(), ones()), cause);
        refused(NormalEquations::least_squares(a, start(), a), cause);
        refused(DouglasRachford::new(Zero, g, start()), cause);
        refused(ParallelProximalPoint::new(vec![g], start(), 1.0), cause);
        refused(MethodOfMultipliers::new(g, g, a, start(), 1.0), cause);
        refused(SplitBregman::new(x_step(), g, start(), 1.0), cause);
        refused(BregmanIteration::new(x_step(), start(), ones(), 1.0), cause);
        refused(LinearisedBregman::new(g, a, start(), 1.0), cause);
    }
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        refused(Pdhg::with_options(g, g, a, ones(), PdhgOptions::default().sigma(bad)), "sigma");
        refused(Pdhg::with_options(g, g, a, ones(), PdhgOptions::default().norm(bad)), "norm");
        refused(Spdhg::with_options(g, vec![(g, a)], ones(), SpdhgOptions::default().frequencies(vec![bad])), "freq");
        refused(ForwardBackward::with_options(g, Zero, ones(), ForwardBackwardOptions::default().eta(bad)), "eta");
        refused(Admm::with_options(x_step(), g, ones(), AdmmOptions::default().gamma(bad)), "gamma");
        refused(ProximalPoint::new(g, ones(), bad), "lambda");
        refused(NesterovSmoothing::new(g, g, a, ones(), bad), "mu");
    }
    refused(Admm::new(NormalEquations::new(a).pcg(Unpreconditioned, Accuracy::steps(0)), g, ones()), "inner steps");
    refused(Admm::new(NormalEquations::new(a).majorised(Cosines::inverse(3, 1.0, 1.0)), g, ones()), "length");
    refused(ParallelProximalPoint::new(Vec::<Zero>::new(), ones(), 1.0), "number of terms");
}
