//! Every solver finds Clarabel's minimiser.

use splitting::linop::{DenseMatrix, Identity, Transpose};
use splitting::prox_core::{BoxSet, L1Norm, LeastSquares, WeightedSquares, Zero};
use splitting::subproblem::*;
use splitting::*;

use crate::fixtures::*;
use conic::Model;

/// The gradient methods on the lasso.
pub fn gradient_solvers<'a, G: Smooth<f64> + Value<f64>>(g: &'a G, h: &'a L1Norm) -> Vec<Named<'a>> {
    let run = |options| ForwardBackward::with_options(g, h, Lasso::start(), options);
    let (options, lipschitz) = (ForwardBackwardOptions::default, g.lipschitz().unwrap());
    let metric = |_: &mut [f64], steps: &mut [f64]| steps.iter_mut().zip(1..).for_each(|(t, i)| *t = f64::from(i));
    vec![
        named("ISTA", ForwardBackward::new(g, h, Lasso::start())),
        named("long ISTA", run(options().eta(1.9 / lipschitz))),
        named("Nesterov", run(options().momentum(Momentum::Nesterov))),
        named("FISTA", run(options().momentum(Momentum::Fista))),
        named("restarted FISTA", ForwardBackward::fista(g, h, Lasso::start())),
        named("backtracking", run(options().backtracking().eta(1e6))),
        named("backtracking FISTA", run(options().backtracking().eta(1e-6).momentum(Momentum::Fista).restart())),
        named("metric", run(options().metric(metric).backtracking())),
        named("Barzilai-Borwein", BarzilaiBorwein::new(g, h, Lasso::start())),
        named("cyclic steps", CyclicProximalGradient::new(g, h, Lasso::start(), 8)),
    ]
}

/// The solvers for `g(x) + h(A x)` with `g(x) = |x - data|^2 / 2`.
pub fn denoising_solvers<'a>(data: &[f64], g: Exact<'a>, h: Exact<'a>, a: Operator<'a>) -> Vec<Named<'a>> {
    let (start, identity) = (|| data.to_vec(), Identity::new(data.len()));
    let pdhg = |options| Pdhg::with_options(g, h, a, start(), options);
    let equations = || NormalEquations::least_squares(identity, start(), a).unwrap();
    let admm = |x_step: Box<dyn Subproblem<f64> + 'a>, options| Admm::with_options(x_step, h, start(), options);
    let (steps, penalty) = (PdhgOptions::default, AdmmOptions::default);
    let uneven = |len, seed| random(len, seed).iter().map(|u| 1.1 + u).collect::<Vec<_>>();
    let (columns, rows) = (a.input_len(), a.output_len());
    let smooth = || LeastSquares::new(identity, start()).unwrap();
    let cholesky = || Box::new(equations().cholesky());
    vec![
        named("PDHG", Pdhg::new(g, h, a, start())),
        named("fixed PDHG", pdhg(steps().sigma(1.0))),
        named("PDHGMp", pdhg(steps().extrapolate_dual())),
        named("Arrow-Hurwicz", pdhg(steps().theta(0.0).tau(0.2))),
        named("preconditioned PDHG", pdhg(steps().preconditioned())),
        named("PDHG with diagonals", pdhg(steps().diagonals(uneven(columns, 1), uneven(rows, 2)))),
        named("Condat-Vu", CondatVu::new(smooth(), Zero, h, a, start())),
        named("diagonal Condat-Vu", CondatVu::with_options(smooth(), Zero, h, a, start(), steps().preconditioned())),
        named("SPDHG", Spdhg::new(g, vec![(h, a)], start())),
        named("ADMM", admm(cholesky(), penalty())),
        named("over-relaxed ADMM", admm(cholesky(), penalty().gamma(3.0).relaxation(1.7))),
        named("Boyd's ADMM", admm(cholesky(), penalty().gamma(1e4).adaptation(Adaptation::Residuals))),
        named("ADMM with a metric", admm(cholesky(), penalty().metric(uneven(rows, 3)))),
        named("ADMM with CG", admm(Box::new(equations().pcg(Unpreconditioned, Accuracy::steps(2))), penalty())),
        named("proximal ADMM", admm(Box::new(equations().majorised(Unpreconditioned)), penalty().gamma(1.0))),
        named("linearised ADMM", admm(Box::new(Linearised::new(g, a)), penalty())),
        named("with a metric", admm(Box::new(Linearised::new(g, a)), penalty().metric(uneven(rows, 4)))),
        named("ADMM with FISTA", admm(Box::new(Iterated::new(g, a).unwrap()), penalty().gamma(3.0))),
        named("multipliers", MethodOfMultipliers::new(g, h, a, start(), 10.0)),
        named("split Bregman", SplitBregman::new(equations().cholesky(), h, start(), 3.0)),
        named("Uzawa", Uzawa::new(g, h, a, vec![0.0; rows])),
    ]
}

#[test]
fn lasso() {
    for seed in 1..4 {
        let Lasso { k, data, smooth, squares, l1, minimiser } = &Lasso::new(seed);
        let equations = NormalEquations::least_squares(k, data.clone(), Identity::new(Lasso::LEN)).unwrap();
        let rows =
            k.entries().chunks(5 * Lasso::LEN).map(|rows| DenseMatrix::new(5, Lasso::LEN, rows.to_vec()).unwrap());
        let blocks: Vec<_> =
            data.chunks(5).map(|data| WeightedSquares::new(data.to_vec()).unwrap()).zip(rows).collect();
        let uneven = SpdhgOptions::default().preconditioned().frequencies(vec![1.0, 2.0, 3.0, 1.0, 1.0]);
        let mut solvers = gradient_solvers(smooth, l1);
        solvers.extend([
            named("PDHG", Pdhg::new(l1, squares, k, Lasso::start())),
            named("SPDHG", Spdhg::new(l1, blocks.clone(), Lasso::start())),
            named("uneven SPDHG", Spdhg::with_options(l1, blocks, Lasso::start(), uneven)),
            named("ADMM", Admm::new(equations.cholesky(), l1, Lasso::start())),
            named("multipliers", MethodOfMultipliers::new(l1, squares, k, Lasso::start(), 1.0)),
        ]);
        assert_all_reach(solvers, minimiser, 1e-5);
    }
}

#[test]
fn total_variation_denoising() {
    let Denoising { data, g, h, gradient, minimiser } = &Denoising::new();
    let equations = NormalEquations::least_squares(Identity::new(data.len()), data.clone(), gradient).unwrap();
    let cosines = || Cosines::inverse(Denoising::SIDE, 0.0, 1.0).with_data_term(vec![1.0; data.len()]).unwrap();
    let tv = |tolerance| {
        let tv = TotalVariation { side: Denoising::SIDE, alpha: 0.1, floor: f64::NEG_INFINITY };
        Inexact::new(tv, Accuracy::new(tolerance, 500)).falling(2.0)
    };
    let half_steps = ForwardBackwardOptions::default().eta(0.5);
    let mut solvers = denoising_solvers(data, g, h, gradient);
    solvers.extend([
        named("ADMM by DCT", Admm::new(equations.clone().direct(cosines()), h, data.clone())),
        named("ADMM by PCG", Admm::new(equations.pcg(cosines(), Accuracy::new(1e-3, 9)), h, data.clone())),
        named("inexact forward-backward", ForwardBackward::with_options(g, tv(1e-2), data.clone(), half_steps)),
        named("inexact Douglas-Rachford", DouglasRachford::new(g, tv(1e-2), data.clone())),
        named("PDHG with an inexact h", Pdhg::new(g, tv(1e-2), Identity::new(data.len()), data.clone())),
    ]);
    assert_all_reach(solvers, minimiser, 1e-5);
}

#[test]
fn sums_of_proximable_terms() {
    let (data, identity) = (random(12, 1), Identity::new(12));
    let pinned = DenseMatrix::new(1, 12, [vec![1.0], vec![0.0; 11]].concat()).unwrap();
    let model = || Model::new(12).squares(1.0, &identity, &data).group_norms(0.3, &identity, 1);
    let (g, h) = (WeightedSquares::new(data.clone()).unwrap(), L1Norm::new(0.3).unwrap());
    let solvers = vec![
        named("Douglas-Rachford", DouglasRachford::new(&g, &h, data.clone())),
        named(
            "relaxed",
            DouglasRachford::new(&h, &g, data.clone()).and_then(|s| s.with_eta(5.0)?.with_relaxation(1.8)),
        ),
        named("ADMM", Admm::new(ProxStep::new(&g, 12), &h, data.clone())),
    ];
    assert_all_reach(solvers, &model().minimiser(), 1e-6);

    let bound = |first: f64, rest: f64| [vec![first], vec![rest; 11]].concat();
    let pin = BoxSet::per_entry(bound(2.0, f64::NEG_INFINITY), bound(2.0, f64::INFINITY)).unwrap();
    let (terms, minimiser): (Vec<Exact<'_>>, _) = (vec![&g, &h, &pin], model().equal(&pinned, &[2.0]).minimiser());
    let parallel = || ParallelProximalPoint::new(terms.clone(), data.clone(), 0.5);
    let solvers = vec![named("parallel", parallel()), named("relaxed", parallel().unwrap().with_relaxation(1.5))];
    assert_all_reach(solvers, &minimiser, 1e-6);
    let mut cyclic = CyclicProximalPoint::new(terms, data.clone(), 1.0).unwrap().with_decay(0.9).unwrap();
    assert_eq!(cyclic.run(&Stop::after(50_000).residual(2e-4)).status, Status::Converged);
    assert_close(cyclic.solution(), &minimiser, 2e-4);
}

#[test]
fn uzawa_with_two_strongly_convex_terms() {
    let (a, near, data) = (random_matrix(7, 5, 1), random(5, 2), random(7, 3));
    let minimiser = Model::new(5).squares(1.0, &Identity::new(5), &near).squares(3.0, &a, &data).minimiser();
    let (g, h) = (WeightedSquares::new(near).unwrap(), WeightedSquares::weighted(data, vec![3.0; 7]).unwrap());
    assert_all_reach(vec![named("Uzawa", Uzawa::new(g, h, a, vec![0.0; 7]))], &minimiser, 1e-6);
}

#[test]
fn admm_with_a_general_constraint() {
    let (a, b, c, data) = (random_matrix(4, 6, 1), random_matrix(4, 5, 2), random(4, 3), random(6, 4));
    let part = |from: usize, len: usize| {
        DenseMatrix::new(len, 11, (0..11 * len).map(|e| f64::from(e % 11 == from + e / 11)).collect()).unwrap()
    };
    let both = Transpose::new(linop::Stack::new(Transpose::new(&a), Transpose::new(&b)).unwrap());
    let model = Model::new(11).squares(1.0, &part(0, 6), &data).group_norms(0.2, &part(6, 5), 1);
    let minimiser = model.equal(&both, &c).minimiser();
    let h = L1Norm::new(0.2).unwrap();
    let y_steps: [Box<dyn Subproblem<f64>>; 2] =
        [Box::new(Iterated::new(&h, &b).unwrap()), Box::new(Linearised::new(&h, &b))];
    for y_step in y_steps {
        let x_step = NormalEquations::least_squares(Identity::new(6), data.clone(), &a).unwrap().cholesky();
        let constraint = Constrained::new(y_step, c.clone(), vec![0.0; 5]).unwrap();
        let mut admm = Admm::new(x_step, constraint, vec![0.0; 6]).unwrap();
        assert_eq!(admm.run(&Stop::after(10_000).residual(1e-9)).status, Status::Converged);
        assert_close(&[admm.solution(), admm.h().y()].concat(), &minimiser, 1e-6);
    }
}

#[test]
fn basis_pursuit() {
    let (a, data, identity) = (random_matrix(6, 15, 5), random(6, 6), Identity::new(15));
    let (l1, point) = (L1Norm::new(1.0).unwrap(), BoxSet::per_entry(data.clone(), data.clone()).unwrap());
    let model = || Model::new(15).group_norms(1.0, &identity, 1).equal(&a, &data);
    let solvers = vec![
        named("Bregman", BregmanIteration::new(Iterated::new(&l1, &a).unwrap(), data.clone(), vec![0.0; 15], 2.0)),
        named("PDHG", Pdhg::new(&l1, point, &a, vec![0.0; 15])),
    ];
    assert_all_reach(solvers, &model().minimiser(), 1e-6);
    let linearised = named("linearised Bregman", LinearisedBregman::new(&l1, &a, data.clone(), 0.5));
    assert_all_reach(vec![linearised], &model().squares(2.0, &identity, &[]).minimiser(), 1e-6);
}
