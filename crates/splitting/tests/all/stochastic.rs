//! SAGA and SVRG on a lasso whose rows are split into blocks.

use conic::Model;
use splitting::linop::{Counted, DenseMatrix, Identity, vector};
use splitting::prox_core::{L1Norm, L2Norm, WeightedSquares};
use splitting::{Estimator, ImplicitTerm, Iteration, SmoothTerm, Steps, StochasticGradient, Stop, Term};

const UNKNOWNS: usize = 6;

fn blocks() -> Vec<(Counted<DenseMatrix<f64>>, Vec<f64>)> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut draw = |len: usize| (0..len).map(|_| random.f64() - 0.5).collect::<Vec<_>>();
    (0..5).map(|_| (Counted::new(DenseMatrix::new(3, UNKNOWNS, draw(3 * UNKNOWNS)).unwrap()), draw(3))).collect()
}

fn error_after(passes: usize, estimator: Estimator, terms: Vec<impl Term<f64>>) -> f64 {
    let model = Model::new(UNKNOWNS).group_norms(0.1, &Identity::new(UNKNOWNS), 1);
    let minimiser = blocks().iter().fold(model, |model, (a, b)| model.squares(1.0, a, b)).minimiser();
    let (g, tau) = (L1Norm::new(0.1).unwrap(), Steps::scalar(0.04).unwrap());
    let mut solver = StochasticGradient::new(estimator, g, terms, vec![0.0; UNKNOWNS], tau).unwrap();
    let _ = solver.run(&Stop::after(passes));
    vector::relative_distance(solver.solution(), &minimiser)
}

#[test]
fn variance_reduction_converges_where_plain_steps_do_not() {
    for (estimator, converges, cost) in
        [(Estimator::Saga, true, 1), (Estimator::Svrg, true, 2), (Estimator::Plain, false, 1)]
    {
        let blocks = blocks();
        let terms = blocks.iter().map(|(a, b)| SmoothTerm::new(WeightedSquares::new(b.clone()).unwrap(), a).unwrap());
        let error = error_after(400, estimator, terms.collect());
        assert!(if converges { error < 1e-6 } else { error > 1e-3 }, "{estimator:?}: {error}");
        assert!(blocks.iter().all(|(a, _)| (a.applications(), a.adjoints()) == (400 * cost, 400 * cost)));
    }
}

#[test]
fn implicit_derivatives_reach_the_same_minimiser() {
    let term = |(a, b)| ImplicitTerm::new(WeightedSquares::new(b).unwrap(), a, vec![1.0, 2.0, 0.5]).unwrap();
    assert!(error_after(400, Estimator::Saga, blocks().into_iter().map(term).collect()) < 1e-6);
}

#[test]
fn steps_are_checked_and_evened_out_for_the_prox() {
    let solver = |steps: Vec<f64>| {
        let term = SmoothTerm::new(WeightedSquares::new(vec![3.0, 4.0]).unwrap(), Identity::new(2)).unwrap();
        let uneven = Steps::diagonal(steps, &L1Norm::new(1.0).unwrap()).unwrap();
        StochasticGradient::new(Estimator::Saga, L2Norm::new(1.0).unwrap(), vec![term], vec![0.0; 2], uneven)
    };
    let mut shrinking = solver(vec![0.2, 0.9]).unwrap();
    let _ = shrinking.run(&Stop::after(300));
    assert!(vector::distance(shrinking.solution(), &[2.4, 3.2]) < 1e-9);
    assert!(solver(vec![0.2; 3]).is_err());
}
