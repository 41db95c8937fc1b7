//! The response of a PSF at the frequencies of the cosine transform, summed one axis at a time.

use std::f64::consts::PI;

use linop::{Real, vector};

use super::Psf;

/// The eigenvalues of a symmetric PSF.
pub(super) fn even<T: Real>(psf: &Psf<T>, sides: [usize; 3]) -> Vec<T> {
    response(psf, sides, [f64::cos; 3])
}

/// The squared response, averaged over the reflections of the frequency: the sum of the squares of the responses of
/// the parts that are even or odd along each axis.
pub(super) fn power<T: Real>(psf: &Psf<T>, sides: [usize; 3]) -> Vec<T> {
    let mut power = vec![T::ZERO; sides.iter().product()];
    for parity in 0..8 {
        let odd = [parity & 1 != 0, parity & 2 != 0, parity & 4 != 0];
        if (0..3).all(|axis| !odd[axis] || psf.sides[axis] > 1) {
            let part = response(psf, sides, odd.map(|odd| if odd { f64::sin } else { f64::cos }));
            vector::update(&mut power, [&part], |power, [part]| power + part * part);
        }
    }
    power
}

fn response<T: Real>(psf: &Psf<T>, sides: [usize; 3], waves: [fn(f64) -> f64; 3]) -> Vec<T> {
    let (mut values, mut inner) = (psf.values.clone(), 1);
    for axis in (0..3).rev().filter(|&axis| sides[axis] > 1 || psf.sides[axis] > 1) {
        let (taps, side) = (psf.sides[axis], sides[axis]);
        let phase = |i: usize| PI * (i % side) as f64 * ((i / side) as f64 - (taps / 2) as f64) / side as f64;
        let table: Vec<T> = (0..taps * side).map(|i| T::of(waves[axis](phase(i)))).collect();
        let mut sums = vec![T::ZERO; values.len() / taps * side];
        for (sums, values) in sums.chunks_exact_mut(side * inner).zip(values.chunks_exact(taps * inner)) {
            if inner == 1 {
                values.iter().zip(table.chunks_exact(side)).for_each(|(&value, wave)| vector::axpy(sums, value, wave));
                continue;
            }
            for (k, sums) in sums.chunks_exact_mut(inner).enumerate() {
                for (tap, values) in values.chunks_exact(inner).enumerate() {
                    vector::axpy(sums, table[tap * side + k], values);
                }
            }
        }
        (values, inner) = (sums, inner * side);
    }
    values
}
