//! The functions against their laws, against a conic solver, and on inputs that trip other libraries.

mod bregman;
mod conic;
mod errors;
mod laws;
mod mutants;
mod pitfalls;

use prox_core::Real;
use prox_core::linop::DenseMatrix;

fn cast<T: Real>(entries: &[f64]) -> Vec<T> {
    entries.iter().copied().map(T::of).collect()
}

fn random(len: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| 4.0 * random.f64() - 2.0).collect()
}

fn matrix<T: Real>(rows: usize, entries: &[f64]) -> DenseMatrix<T> {
    DenseMatrix::new(rows, entries.len() / rows, cast(entries)).unwrap()
}

/// The row-major `B^T B + shift I` of order 6, for a seeded `B` with this many rows.
fn gram(rows: usize, shift: f64) -> Vec<f64> {
    let b: Vec<f64> = random(6 * rows, 7).iter().map(|b| (4.0 * b).round() / 4.0).collect();
    let entry = |i: usize, j: usize| b.chunks(6).map(|row| row[i] * row[j]).sum::<f64>() + shift * f64::from(i == j);
    (0..36).map(|k| entry(k / 6, k % 6)).collect()
}

#[track_caller]
fn assert_close<T: Real>(found: &[T], expected: &[f64], tolerance: f64) {
    let close = found.iter().zip(expected).all(|(found, expected)| (found.as_f64() - expected).abs() <= tolerance);
    assert!(close && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
