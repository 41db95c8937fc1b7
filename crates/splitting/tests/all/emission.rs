//! The methods of emission tomography are configurations of the generic algorithms.

use splitting::linop::{DenseMatrix, Identity, Stack, vector};
use splitting::prox_core::{KullbackLeibler, L21Norm, NonNegative, SeparableSum};
use splitting::subproblem::{NormalEquations, Subproblem};
use splitting::*;

use crate::fixtures::*;
use crate::images::{Gradient, noisy, phantom};
use conic::Model;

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

#[test]
fn the_methods_of_the_pet_study_agree_with_clarabel() {
    let (side, len, rows, alpha) = (4, 16, 24, 0.05);
    let k = DenseMatrix::new(rows, len, random(rows * len, 1).iter().map(|u| u.max(0.0).powi(2)).collect()).unwrap();
    let means = k.try_apply(&mix(4.0, &phantom(side), 0.0, &[0.0; 16])).unwrap();
    let counts: Vec<_> = noisy(&means, f64::sqrt).iter().map(|count| count.round().max(0.0)).collect();
    let gradient = DenseMatrix::from_operator(&Gradient(side));
    let minimiser = Model::new(len).poisson(&k, &counts).group_norms(alpha, &gradient, 2).minimiser();

    let (kl, l21) = (KullbackLeibler::new(counts.clone()).unwrap(), L21Norm::new(alpha, 2).unwrap());
    let tv = || Inexact::new(TotalVariation { side, alpha, floor: 0.0 }, Accuracy::new(1e-2, 30)).falling(2.0);
    let (likelihood, start) = (|| Likelihood(&k, counts.clone()), || vec![1.0; len]);
    let (stack, sum) = (Stack::new(&k, &gradient).unwrap(), SeparableSum::new(&kl, rows, &l21, 2 * len).unwrap());
    let (steps, nesterov) = (PdhgOptions::default, em_metric(&k).momentum(Momentum::Nesterov).eta(0.5).restart());
    let pid_split = |x_step: Box<dyn Subproblem<f64>>, options| {
        Admm::with_options(x_step, SeparableSum::new(&sum, rows + 2 * len, NonNegative, len).unwrap(), start(), options)
    };
    let split = Stack::new(Stack::new(k.clone(), gradient.clone()).unwrap(), Identity::new(len)).unwrap();
    let (equations, filter) = (|| NormalEquations::new(split.clone()), || Cosines::inverse(side, 3.0, 1.0));
    let pcg = |steps| Box::new(equations().pcg(filter(), Accuracy::steps(steps)));
    let by_block = [vec![0.3; rows], vec![1.0; 2 * len], vec![2.0; len]].concat();
    let blocks: Vec<(Exact<'_>, Operator<'_>)> = vec![(&kl, &k), (&l21, &gradient)];
    let solvers = vec![
        named("FB-EM-TV", ForwardBackward::with_options(likelihood(), tv(), start(), em_metric(&k))),
        named("FB-EM-TV-Nes83", ForwardBackward::with_options(likelihood(), tv(), start(), nesterov)),
        named("backtracking", ForwardBackward::new(likelihood(), tv(), start())),
        named("CP-E", Pdhg::with_options(NonNegative, &sum, &stack, start(), steps().sigma(0.3))),
        named(
            "Precond-CP-E",
            Pdhg::with_options(NonNegative, &sum, &stack, start(), steps().preconditioned().sigma(1.0)),
        ),
        named("CP-SI", Pdhg::with_options(tv(), &kl, &k, start(), steps().sigma(0.3))),
        named("Precond-CP-SI", Pdhg::with_options(tv(), &kl, &k, start(), steps().preconditioned().sigma(1.0))),
        named("PIDSplit+", pid_split(pcg(2), AdmmOptions::default().gamma(0.3))),
        named("adaptive PIDSplit+", pid_split(pcg(2), AdmmOptions::default().adaptation(Adaptation::Residuals))),
        named("one PCG step", pid_split(pcg(1), AdmmOptions::default())),
        named("penalties by block", pid_split(pcg(2), AdmmOptions::default().metric(by_block))),
        named("proximal ADMM", pid_split(Box::new(equations().majorised(filter())), AdmmOptions::default())),
        named("SPDHG", Spdhg::with_options(NonNegative, blocks, start(), SpdhgOptions::default().preconditioned())),
    ];
    assert_all_reach(solvers, &minimiser, 1e-4);
}
