//! The methods of emission tomography are configurations of the generic algorithms.

use splitting::linop::{DenseMatrix, vector};
use splitting::prox_core::{KullbackLeibler, NonNegative};
use splitting::*;

/// `KL(counts, K x)`.
pub struct Likelihood<A>(pub A, pub Vec<f64>);

impl<A: Send + Sync> Function for Likelihood<A> {}

impl<A: LinearOperator<f64>> Smooth<f64> for Likelihood<A> {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let (mut means, mut slopes) = (self.1.clone(), self.1.clone());
        self.0.apply(x, &mut means);
        KullbackLeibler::new(self.1.clone()).unwrap().gradient(&means, &mut slopes);
        self.0.adjoint(&slopes, out);
    }
}

/// The metric in which a gradient step is an EM step.
pub fn em_metric(k: &impl LinearOperator<f64>) -> ForwardBackwardOptions<f64> {
    let sensitivity = k.abs_column_sums().unwrap();
    ForwardBackwardOptions::default().metric(move |x: &mut [f64], steps: &mut [f64]| {
        vector::update(x, [], |x, []| x.max(0.0));
        vector::update(steps, [x, &sensitivity], |_, [x, s]| if s > 0.0 { x / s } else { 0.0 });
    })
}

#[test]
fn forward_backward_in_the_em_metric_is_mlem() {
    let k = DenseMatrix::new(3, 2, vec![1.0, 0.5, 0.2, 2.0, 1.0, 1.0]).unwrap();
    let (counts, mut x) = (vec![3.0, 7.0, 4.0], vec![1.0; 2]);
    let g = Likelihood(&k, counts.clone());
    let mut solver = ForwardBackward::with_options(g, NonNegative, x.clone(), em_metric(&k)).unwrap();
    for _ in 0..20 {
        let mut ratios = k.try_apply(&x).unwrap();
        vector::update(&mut ratios, [&counts], |mean, [count]| count / mean);
        vector::update(&mut x, [&k.try_adjoint(&ratios).unwrap(), &[2.2, 3.5]], |x, [back, s]| x * back / s);
        solver.step();
        assert!(vector::distance(solver.solution(), &x) < 1e-12);
    }
}

#[test]
fn empty_rows_and_columns_stay_finite() {
    let k = DenseMatrix::new(2, 2, vec![1.0, 0.0, 0.0, 0.0]).unwrap();
    let (counts, start) = (vec![2.0, 0.0], vec![1.0; 2]);
    let h = KullbackLeibler::new(counts.clone()).unwrap();
    let options = PdhgOptions::default().preconditioned();
    let solvers: [&mut dyn Iteration<Scalar = f64>; 3] = [
        &mut ForwardBackward::with_options(Likelihood(&k, counts), NonNegative, start.clone(), em_metric(&k)).unwrap(),
        &mut Pdhg::with_options(NonNegative, &h, &k, start.clone(), options.clone()).unwrap(),
        &mut Pdhg::with_options(NonNegative, &h, &k, start, options.sigma(1.0)).unwrap(),
    ];
    for mut solver in solvers {
        assert_eq!(Iteration::run(&mut solver, &Stop::after(1000).residual(1e-10)).status, Status::Converged);
        assert!(vector::distance(solver.solution(), &[2.0, 1.0]) < 1e-8, "{:?}", solver.solution());
    }
}
