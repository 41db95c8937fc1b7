//! The harder proxes against Clarabel, an interior-point solver that shares no code or method with them.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{self, ExponentialConeT, NonnegativeConeT, SecondOrderConeT, ZeroConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};
use prox_core::*;

use crate::{assert_close, gram, matrix, random};

/// The unknowns are the prox's `N` entries and `N` auxiliary ones.
const N: usize = 6;
const STEP: f64 = 0.8;

/// `constant + sum coefficient * unknown`.
type Affine = (f64, Vec<(usize, f64)>);

fn unknown(index: usize) -> Affine {
    (0.0, vec![(index, 1.0)])
}

/// A function as `min <cost, unknowns>` subject to affine expressions lying in cones.
#[derive(Default)]
struct Model {
    cost: Vec<(usize, f64)>,
    rows: Vec<Affine>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Model {
    fn constrain(&mut self, cone: SupportedConeT<f64>, rows: impl IntoIterator<Item = Affine>) {
        self.cones.push(cone);
        self.rows.extend(rows);
    }

    /// `|unknowns[entries]|_2 <= unknowns[bound]`.
    fn bound_length(&mut self, entries: &[usize], bound: usize) {
        self.constrain(SecondOrderConeT(entries.len() + 1), [bound].iter().chain(entries).copied().map(unknown));
    }

    fn prox(&self, x: &[f64], metric: &[f64]) -> Vec<f64> {
        let dense = |terms: &[(usize, f64)], sign: f64| {
            let mut row = vec![0.0; 2 * N];
            terms.iter().for_each(|&(index, coefficient)| row[index] += sign * coefficient);
            row
        };
        let (mut p, mut q) = (vec![vec![0.0; 2 * N]; 2 * N], dense(&self.cost, STEP));
        for (i, j) in (0..N * N).map(|k| (k / N, k % N)) {
            p[i][j] = if i <= j { metric[i * N + j] } else { 0.0 };
            q[i] -= metric[i * N + j] * x[j];
        }
        let (b, a): (Vec<f64>, Vec<Vec<f64>>) =
            self.rows.iter().map(|(constant, terms)| (*constant, dense(terms, -1.0))).unzip();
        let settings = DefaultSettings { verbose: false, tol_gap_abs: 1e-11, tol_gap_rel: 1e-11, ..Default::default() };
        let mut solver =
            DefaultSolver::new(&CscMatrix::from(&p), &q, &CscMatrix::from(&a), &b, &self.cones, settings).unwrap();
        solver.solve();
        assert!(matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved));
        solver.solution.x[..N].to_vec()
    }
}

#[track_caller]
fn compare(f: &dyn Prox<f64>, describe: impl FnOnce(&mut Model)) {
    let mut model = Model::default();
    describe(&mut model);
    for x in (0..10).map(|seed| random(N, seed)) {
        assert_close(&f.try_prox(&x, STEP).unwrap(), &model.prox(&x, &gram(0, 1.0)), 1e-4);
    }
}

#[test]
fn simplex_l1_ball_and_cone() -> Result<(), Error> {
    compare(&Simplex::new(1.5)?, |model| {
        model.constrain(NonnegativeConeT(N), (0..N).map(unknown));
        model.constrain(ZeroConeT(1), [(1.5, (0..N).map(|i| (i, -1.0)).collect())]);
    });
    compare(&L1Ball::new(1.5)?, |model| {
        (0..N).for_each(|i| model.bound_length(&[i], N + i));
        model.constrain(NonnegativeConeT(1), [(1.5, (0..N).map(|i| (N + i, -1.0)).collect())]);
    });
    compare(&SecondOrderCone::new(0.5)?, |model| {
        model.constrain(SecondOrderConeT(N), [(0.0, vec![(N - 1, 2.0)])].into_iter().chain((0..N - 1).map(unknown)));
    });
    Ok(())
}

#[test]
fn max_norms() -> Result<(), Error> {
    compare(&MaxNorm::new(2.0)?, |model| {
        (0..N).for_each(|i| model.bound_length(&[i], N));
        model.cost.push((N, 2.0));
    });
    compare(&L2MaxNorm::new(2.0, 2)?, |model| {
        (0..3).for_each(|group| model.bound_length(&[group, 3 + group], N));
        model.cost.push((N, 2.0));
    });
    Ok(())
}

#[test]
fn entropies() -> Result<(), Error> {
    // The exponential cone holds (a, b, c) with a <= b ln(c / b).
    let (f, c, b) = ([0.0, 1.0, 4.0, 0.5, 2.0, 9.0], [1.0, 0.3, 2.0, 1.0, 0.0, 0.7], [0.5, 0.0, 1.0, 0.0, 2.0, 0.1]);
    compare(&KullbackLeibler::new(f.to_vec())?.with_factors(c.to_vec())?.with_background(b.to_vec())?, |model| {
        model.constrain(NonnegativeConeT(1), [(b[0], vec![(0, c[0])])]);
        model.cost.push((0, c[0]));
        for i in 1..N {
            model.constrain(ExponentialConeT(), [unknown(N + i), (1.0, vec![]), (b[i], vec![(i, c[i])])]);
            model.cost.extend([(i, c[i]), (N + i, -f[i])]);
        }
    });
    compare(&ShannonEntropy, |model| {
        for i in 0..N {
            model.constrain(ExponentialConeT(), [unknown(N + i), unknown(i), (1.0, vec![])]);
            model.cost.push((N + i, -1.0));
        }
    });
    Ok(())
}

#[test]
fn the_prox_in_a_metric() -> Result<(), Error> {
    let (q, mut model) = (gram(4, 0.1), Model::default());
    for group in 0..3 {
        model.bound_length(&[group, 3 + group], N + group);
        model.cost.push((N + group, 2.0));
    }
    let metric = Metric::new(matrix(N, &q))?;
    for x in (0..10).map(|seed| random(N, seed)) {
        let mut y = x.clone();
        metric.prox(&L21Norm::new(2.0, 2)?, &mut y, STEP, Accuracy::new(1e-10, 1000))?;
        assert_close(&y, &model.prox(&x, &q), 1e-4);
    }
    Ok(())
}

#[cfg(feature = "faer")]
#[test]
fn an_affine_set_with_a_redundant_row() -> Result<(), Error> {
    let mut a = random(2 * N, 1);
    a.extend((0..N).map(|j| a[j] - 3.0 * a[N + j]).collect::<Vec<_>>());
    compare(&AffineSet::new(&matrix(3, &a), &[1.0, 2.0, -5.0])?, |model| {
        let row = |(row, b): (&[f64], f64)| (-b, row.iter().copied().enumerate().collect());
        model.constrain(ZeroConeT(2), a.chunks(N).zip([1.0, 2.0]).map(row));
    });
    Ok(())
}

/// For a 2 x 2 matrix, `sigma_1 + sigma_2` and `sigma_1 - sigma_2` are the lengths of `(a + d, b - c)` and
/// `(a - d, b + c)` in some order, so second-order cones describe the matrix functions.
#[cfg(feature = "faer")]
#[test]
fn matrix_functions_of_order_two() -> Result<(), Error> {
    let pair = |i: usize, sign: f64, j: usize| (0.0, vec![(i, 1.0), (j, sign)]);
    let bound_both = |model: &mut Model, first: usize, second: usize| {
        model.constrain(SecondOrderConeT(3), [unknown(first), pair(0, 1.0, 3), pair(1, -1.0, 2)]);
        model.constrain(SecondOrderConeT(3), [unknown(second), pair(0, -1.0, 3), pair(1, 1.0, 2)]);
    };
    compare(&SeparableSum::new(NuclearNorm::new(1.0, 2, 2)?, 4, Zero, 2)?, |model| {
        bound_both(model, N, N);
        model.cost.push((N, 1.0));
    });
    compare(&SeparableSum::new(SpectralNorm::new(2.0, 2, 2)?, 4, Zero, 2)?, |model| {
        bound_both(model, N, N + 1);
        model.cost.extend([(N, 1.0), (N + 1, 1.0)]);
    });
    compare(&SeparableSum::new(SemidefiniteCone::new(2)?, 4, Zero, 2)?, |model| {
        model.constrain(ZeroConeT(1), [pair(1, -1.0, 2)]);
        model.constrain(SecondOrderConeT(3), [pair(0, 1.0, 3), pair(0, -1.0, 3), pair(1, 1.0, 2)]);
    });
    Ok(())
}
