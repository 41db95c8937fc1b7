//! What several test modules share.

use std::f64::consts::PI;

use splitting::linop::{DenseMatrix, Identity, vector};
use splitting::prox_core::{Coupling, L1Norm, L21Norm, LeastSquares, WeightedSquares};
use splitting::subproblem::{Diagonalised, Transform};
use splitting::*;

use crate::images::{Gradient, noisy, phantom};
use conic::Model;

pub type Operator<'a> = &'a dyn LinearOperator<f64>;
pub type Exact<'a> = &'a dyn Prox<f64>;
pub type Named<'a> = (&'static str, Box<dyn Iteration<Scalar = f64> + 'a>);

pub fn named<'a>(name: &'static str, solver: Result<impl Iteration<Scalar = f64> + 'a, Error>) -> Named<'a> {
    (name, Box::new(solver.unwrap_or_else(|error| panic!("{name}: {error}"))))
}

pub fn random(len: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| 2.0 * random.f64() - 1.0).collect()
}

pub fn random_matrix(rows: usize, columns: usize, seed: u64) -> DenseMatrix<f64> {
    DenseMatrix::new(rows, columns, random(rows * columns, seed)).unwrap()
}

/// `a u + b v`.
pub fn mix(a: f64, u: &[f64], b: f64, v: &[f64]) -> Vec<f64> {
    u.iter().zip(v).map(|(u, v)| a * u + b * v).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let error = vector::relative_distance(found, expected);
    assert!(error <= tolerance, "relative error {error:e}: {found:?} against {expected:?}");
}

/// Each solver must say that it has converged, and then be at the minimiser.
#[track_caller]
pub fn assert_all_reach(solvers: Vec<Named<'_>>, minimiser: &[f64], tolerance: f64) {
    let mut failures = Vec::new();
    for (name, mut solver) in solvers {
        let outcome = solver.run(&Stop::after(50_000).residual(1e-9));
        let error = vector::relative_distance(solver.solution(), minimiser);
        if !(outcome.status == Status::Converged && error <= tolerance) {
            failures.push(format!("{name}: error {error:e} after {outcome:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// `min |K x - data|^2 / 2 + 0.7 |x|_1`.
pub struct Lasso {
    pub k: DenseMatrix<f64>,
    pub data: Vec<f64>,
    pub smooth: LeastSquares<f64, DenseMatrix<f64>>,
    pub squares: WeightedSquares<f64>,
    pub l1: L1Norm,
    pub minimiser: Vec<f64>,
}

impl Lasso {
    pub const LEN: usize = 20;

    pub fn new(seed: u64) -> Self {
        let (k, data) = (random_matrix(25, Self::LEN, seed), random(25, seed + 100));
        let model = Model::new(Self::LEN).squares(1.0, &k, &data).group_norms(0.7, &Identity::new(Self::LEN), 1);
        let (smooth, squares) = (LeastSquares::new(k.clone(), data.clone()), WeightedSquares::new(data.clone()));
        let (l1, minimiser) = (L1Norm::new(0.7).unwrap(), model.minimiser());
        Self { k, data, smooth: smooth.unwrap(), squares: squares.unwrap(), l1, minimiser }
    }

    pub fn start() -> Vec<f64> {
        vec![0.0; Self::LEN]
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.smooth.value(x) + self.l1.value(x)
    }
}

/// `min |x - data|^2 / 2 + 0.1 TV(x)`.
pub struct Denoising {
    pub data: Vec<f64>,
    pub g: WeightedSquares<f64>,
    pub h: L21Norm,
    pub gradient: DenseMatrix<f64>,
    pub minimiser: Vec<f64>,
}

impl Denoising {
    pub const SIDE: usize = 5;

    pub fn new() -> Self {
        let data = noisy(&phantom(Self::SIDE), |_| 0.2);
        let gradient = DenseMatrix::from_operator(&Gradient(Self::SIDE));
        let model = Model::new(data.len()).squares(1.0, &Identity::new(data.len()), &data);
        let minimiser = model.group_norms(0.1, &gradient, 2).minimiser();
        let (g, h) = (WeightedSquares::new(data.clone()).unwrap(), L21Norm::new(0.1, 2).unwrap());
        Self { data, g, h, gradient, minimiser }
    }
}

/// The DCT-II of a square image as a dense matrix. It diagonalises the Laplacian of [`Gradient`].
pub struct Cosines(DenseMatrix<f64>, Vec<f64>);

impl Cosines {
    /// The inverse for `A^T A = shift + scale Laplacian`.
    pub fn inverse(side: usize, shift: f64, scale: f64) -> Diagonalised<f64, Self> {
        let (len, n) = (side * side, side as f64);
        let wave = |k: usize, i: usize| {
            (PI * k as f64 * (i as f64 + 0.5) / n).cos() * (if k == 0 { 1.0 } else { 2.0 } / n).sqrt()
        };
        let entry = |k: usize, i: usize| wave(k / side, i / side) * wave(k % side, i % side);
        let basis = DenseMatrix::new(len, len, (0..len * len).map(|e| entry(e / len, e % len)).collect()).unwrap();
        let bend = |k: usize| 2.0 - 2.0 * (PI * k as f64 / n).cos();
        let eigenvalues = (0..len).map(|k| shift + scale * (bend(k / side) + bend(k % side))).collect();
        Diagonalised::new(Self(basis, vec![0.0; len]), eigenvalues).unwrap()
    }
}

impl Transform<f64> for Cosines {
    fn signal_len(&self) -> usize {
        self.1.len()
    }
    fn spectrum_len(&self) -> usize {
        self.1.len()
    }
    fn filter(&mut self, x: &mut [f64], gains: &[f64]) {
        self.0.apply(x, &mut self.1);
        vector::update(&mut self.1, [gains], |coefficient, [gain]| gain * coefficient);
        self.0.adjoint(&self.1, x);
    }
}

/// `alpha TV(x)` of a square image with entries of at least `floor`, with a prox by projected ascent on the dual.
pub struct TotalVariation {
    pub side: usize,
    pub alpha: f64,
    pub floor: f64,
}

impl Function for TotalVariation {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl Value<f64> for TotalVariation {
    fn value(&self, x: &[f64]) -> f64 {
        L21Norm::new(self.alpha, 2).unwrap().value(&Gradient(self.side).try_apply(x).unwrap())
    }
}

impl InexactProx<f64> for TotalVariation {
    fn state_len(&self, len: usize) -> usize {
        2 * len
    }

    fn inexact_prox(&self, x: &mut [f64], step: Step<'_, f64>, p: &mut [f64], accuracy: Accuracy) -> usize {
        let (gradient, data) = (Gradient(self.side), x.to_vec());
        let sigma = 0.2 / (0..x.len()).map(|i| step.at(i)).fold(0.0, f64::max);
        let primal = |p: &[f64], x: &mut [f64]| {
            gradient.adjoint(p, x);
            step.update(x, [&data], |slope, t, [data]| (data - t * slope).max(self.floor));
        };
        primal(p, x);
        let settled = |_: &usize| {
            let before = p.to_vec();
            vector::axpy(p, sigma, &gradient.try_apply(x).unwrap());
            L21Norm::new(self.alpha, 2).unwrap().conjugate_prox(p, Step::scalar(sigma).unwrap());
            primal(p, x);
            vector::relative_distance(&before, p) <= accuracy.tolerance()
        };
        (1..=accuracy.max_steps()).find(settled).unwrap_or(accuracy.max_steps())
    }
}
