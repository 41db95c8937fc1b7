//! The transforms against their defining sums.

use std::f64::consts::PI;

use fourier::{Dct, RealFft};
use linop::vector;

/// The last is large enough for threads.
const SHAPES: [&[usize]; 9] = [&[1], &[2], &[7], &[1, 5], &[6, 1], &[5, 37], &[3, 4, 5], &[4, 1, 6], &[35, 47, 83]];

fn noise(shape: &[usize], seed: f64) -> Vec<f64> {
    (0..shape.iter().product()).map(|i: usize| ((i as f64 + seed).powi(2) * 0.37).sin()).collect()
}

/// For each axis from the fastest: its length, and the coordinates of the entries `a` and `b`.
fn coordinates(shape: &[usize], a: usize, b: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    shape.iter().rev().scan((a, b), |rest, &n| {
        let (a, b) = std::mem::replace(rest, (rest.0 / n, rest.1 / n));
        Some((n, a % n, b % n))
    })
}

#[test]
fn the_dct_is_the_sum_of_cosines_and_the_inverse_undoes_it() {
    for shape in SHAPES {
        let (dct, x) = (Dct::new(shape), noise(shape, 1.0));
        let mut y = x.clone();
        dct.forward(&mut y);
        let wave = |(n, k, j): (usize, usize, usize)| {
            ([2.0, 1.0][usize::from(k == 0)] / n as f64).sqrt() * (PI * k as f64 * (j as f64 + 0.5) / n as f64).cos()
        };
        for k in (0..x.len()).step_by(1 + x.len().pow(2) / 1_000_000) {
            let sum: f64 = (0..x.len()).map(|j| x[j] * coordinates(shape, k, j).map(wave).product::<f64>()).sum();
            assert!((y[k] - sum).abs() < 1e-10, "{shape:?} at {k}");
        }
        dct.inverse(&mut y);
        assert!(vector::relative_distance(&y, &x) < 1e-13, "{shape:?}");
    }
}

#[test]
fn convolution_is_the_cyclic_sum_and_correlation_its_transpose() {
    for shape in SHAPES {
        let (fft, x, kernel) = (RealFft::new(shape), noise(shape, 1.0), noise(shape, 2.5));
        let (gains, mut y, mut back) = (fft.gains(&kernel), x.clone(), kernel.clone());
        fft.convolve(&mut y, &gains);
        for i in (0..x.len()).step_by(1 + x.len().pow(2) / 1_000_000) {
            let offset =
                |j| coordinates(shape, i, j).fold((0, 1), |(at, by), (n, i, j)| (at + by * ((i + n - j) % n), by * n));
            let sum: f64 = (0..x.len()).map(|j| x[j] * kernel[offset(j).0]).sum();
            assert!((y[i] - sum).abs() < 1e-9, "{shape:?} at {i}");
        }
        fft.correlate(&mut back, &gains);
        assert!((vector::dot(&y, &kernel) - vector::dot(&x, &back)).abs() < 1e-10 * x.len() as f64, "{shape:?}");
    }
}
