//! What a step costs in operator calls and allocations.

use splitting::linop::{Counted, DenseMatrix, Identity};
use splitting::prox_core::{LeastSquares, Zero};
use splitting::subproblem::*;
use splitting::*;

use crate::agreement::{denoising_solvers, gradient_solvers};
use crate::fixtures::*;
use crate::variants::Exponential;

type Counter = Counted<DenseMatrix<f64>>;

fn calls(a: &Counter) -> [usize; 2] {
    [a.applications(), a.adjoints()]
}

/// Ten steps after the first must make ten times these calls of `A` and `A^T`.
#[track_caller]
fn assert_calls(a: &Counter, per_step: [usize; 2], (name, mut solver): Named<'_>) {
    solver.step();
    let before = calls(a);
    (0..10).for_each(|_| _ = solver.step());
    assert_eq!([0, 1].map(|i| calls(a)[i] - before[i]), per_step.map(|calls| 10 * calls), "{name}");
}

#[test]
fn a_step_applies_the_operator_as_seldom_as_the_mathematics_needs() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let (a, start) = (&Counted::new(gradient.clone()), || data.clone());
    for solver in denoising_solvers(data, g, h, a) {
        match solver.0 {
            "Boyd's ADMM" => assert_calls(a, [1, 2], solver),
            "ADMM with CG" => assert_calls(a, [2, 2], solver),
            "ADMM with FISTA" | "multipliers" | "split Bregman" => {}
            _ => assert_calls(a, [1, 1], solver),
        }
    }
    let (three, inverse) = (Accuracy::steps(3), Cosines::inverse(Denoising::SIDE, 0.0, 1.0));
    let multipliers = MethodOfMultipliers::new(g, h, a, start(), 1.0).unwrap().with_accuracy(three);
    let split_bregman = SplitBregman::new(Linearised::new(g, a), h, start(), 1.0).unwrap().with_accuracy(three);
    let iterated = Iterated::new(g, a).unwrap().with_accuracy(three).unwrap();
    let with_data = NormalEquations::least_squares(a, random(50, 1), Identity::new(25)).unwrap();
    assert_calls(a, [4, 3], named("multipliers", multipliers));
    assert_calls(a, [3, 3], named("split Bregman", split_bregman));
    assert_calls(a, [4, 3], named("Bregman", BregmanIteration::new(iterated, random(50, 1), start(), 1.0)));
    assert_calls(a, [1, 1], named("DCT", Admm::new(NormalEquations::new(a).direct(inverse), h, start())));
    assert_calls(a, [3, 3], named("K in PCG", Admm::new(with_data.clone().pcg(Unpreconditioned, three), g, start())));
    assert_calls(a, [0, 0], named("K in Cholesky", Admm::new(with_data.cholesky(), g, start())));
    assert_calls(a, [1, 1], named("smoothing", NesterovSmoothing::new(g, h, a, start(), 0.1)));
    assert_calls(a, [1, 1], named("linearised Bregman", LinearisedBregman::new(g, a, random(50, 1), 1.0)));
    let uneven = SpdhgOptions::default().frequencies(vec![1.0, 1.0, 2.0]);
    assert_calls(a, [4, 4], named("SPDHG", Spdhg::with_options(g, vec![(h, a); 3], start(), uneven)));
}

#[test]
fn a_gradient_step_takes_one_gradient() {
    let Lasso { k, data, l1, .. } = Lasso::new(1);
    let k = &Counted::new(k);
    let g = LeastSquares::new(k, data).unwrap();
    for solver in gradient_solvers(&g, &l1) {
        match solver.0 {
            "cyclic steps" => assert_calls(k, [10, 8], solver),
            "Barzilai-Borwein" => assert_calls(k, [2, 1], solver),
            "backtracking" | "backtracking FISTA" | "metric" => {}
            _ => assert_calls(k, [1, 1], solver),
        }
    }
    let options = ForwardBackwardOptions::default().backtracking();
    let mut searching = ForwardBackward::with_options(&g, &l1, Lasso::start(), options).unwrap();
    let before = k.adjoints();
    (0..40).for_each(|_| _ = searching.step());
    assert!(k.adjoints() - before <= 60, "{} gradients", k.adjoints() - before);
}

#[test]
fn known_norms_spare_the_power_iteration() {
    let Denoising { data, g, h, gradient, .. } = &Denoising::new();
    let a = &Counted::new(gradient.clone());
    let pdhg = |options| Pdhg::with_options(g, h, a, data.clone(), options).unwrap();
    pdhg(PdhgOptions::default().norm(8f64.sqrt()).sigma(0.3).tau(1.0 / 2.4));
    pdhg(PdhgOptions::default().diagonals(vec![0.25; 25], vec![0.5; 50]).norm(1.0).sigma(1.0));
    Spdhg::with_options(g, vec![(h, a)], data.clone(), SpdhgOptions::default().norms(vec![3.0]).gamma(1.0)).unwrap();
    assert_eq!(calls(a), [0, 0]);
    pdhg(PdhgOptions::default().preconditioned().sigma(1.0));
    assert_eq!(calls(a), [1, 1]);
    Admm::new(NormalEquations::new(a).pcg(Unpreconditioned, Accuracy::steps(2)), h, data.clone()).unwrap();
    assert_eq!(calls(a), [2, 1]);
}

#[test]
fn steps_allocate_nothing() {
    let (lasso, Denoising { data, g, h, gradient, .. }) = (Lasso::new(1), &Denoising::new());
    let (start, terms): (_, Vec<Exact<'_>>) = (|| data.clone(), vec![g, &lasso.l1]);
    let direct = || NormalEquations::new(gradient).direct(Cosines::inverse(Denoising::SIDE, 0.0, 1.0));
    let all = || {
        let constraint = Constrained::new(Linearised::new(h, Identity::new(50)), vec![0.0; 50], vec![0.0; 50]).unwrap();
        let (term, tau) = (SmoothTerm::new(g, Identity::new(25)).unwrap(), Steps::scalar(0.1).unwrap());
        let others = [
            named("SAGA", StochasticGradient::new(Estimator::Saga, &lasso.l1, vec![term; 3], start(), tau)),
            named("DCT", Admm::new(direct(), h, start())),
            named("constraint", Admm::new(Linearised::new(g, gradient), constraint, start())),
            named("accelerated", Pdhg::with_options(g, h, gradient, start(), PdhgOptions::default().accelerated())),
            named("non-linear", NonlinearPdhg::new(Zero, g, Exponential(25), start())),
            named("Douglas-Rachford", DouglasRachford::new(g, &lasso.l1, start())),
            named("proximal point", ProximalPoint::new(g, start(), 1.0)),
            named("Bregman proximal point", BregmanProximalPoint::new(g, prox_core::HalfSquaredNorm, start(), 1.0)),
            named("cyclic", CyclicProximalPoint::new(terms.clone(), start(), 1.0)),
            named("parallel", ParallelProximalPoint::new(terms.clone(), start(), 1.0)),
            named("smoothing", NesterovSmoothing::new(g, h, gradient, start(), 0.1)),
            named("Bregman", BregmanIteration::new(ProxStep::new(&lasso.l1, 25), start(), start(), 1.0)),
            named("linearised Bregman", LinearisedBregman::new(g, gradient, random(50, 1), 1.0)),
        ];
        denoising_solvers(data, g, h, gradient)
            .into_iter()
            .chain(gradient_solvers(&lasso.smooth, &lasso.l1))
            .chain(others)
    };
    // The first round lets the thread's scratch buffers grow.
    all().for_each(|(_, mut solver)| (0..5).for_each(|_| _ = solver.step()));
    for (name, mut solver) in all() {
        let allocations = allocation_counter::measure(|| (0..40).for_each(|_| _ = solver.step()));
        assert_eq!(allocations.count_total, 0, "{name}");
    }
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(start()))).count_total, 1);
}
