use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use linop::simd::vectorised;
use linop::{Real, precompiled, vector, with_scratch};

use crate::lines::{Pool, entries, in_bands};
use crate::{Complex, Fft, plan_fft};

/// The complex lines that are gathered at once. Each carries two real ones.
const PAIRS: usize = 16;
/// Keeps gathered lines whose length is a power of two out of each other's cache sets.
const SKEW: usize = 8;

/// The orthonormal DCT-II along every axis of a row-major array, and its inverse, the DCT-III.
///
/// Along an axis of length `n`, basis vector `k` is `cos(pi k (j + 1/2) / n)`. The spectrum has the shape of the
/// array. The basis diagonalises the Laplacian and every symmetric convolution with mirrored edges.
///
/// ```
/// let mut x = [1.0f64; 6];
/// fourier::Dct::new(&[2, 3]).forward(&mut x);
/// assert!((x[0] - 6f64.sqrt()).abs() < 1e-12 && x[1..].iter().all(|x| x.abs() < 1e-12));
/// ```
#[derive(Clone)]
pub struct Dct<T> {
    axes: Vec<Axis<T>>,
    len: usize,
    pool: Pool<T>,
}

/// Makhoul's method: an FFT of the even entries followed by the odd ones in reverse, then a twist.
#[derive(Clone)]
struct Axis<T> {
    plans: [Arc<dyn Fft<T>>; 2],
    /// `cos` and `sin` of `pi k / 2n`, over `sqrt(2 n)`.
    twist: [Vec<T>; 2],
}

impl<T: Real> Dct<T> {
    /// The transform of arrays of this shape. Panics if there is no axis or an empty one.
    pub fn new(shape: &[usize]) -> Self {
        let len = entries(shape);
        let axis = |&n: &usize| {
            let table = |wave: fn(f64) -> f64| {
                (0..n).map(|k| T::of(wave(PI * k as f64 / (2 * n) as f64) / (2.0 * n as f64).sqrt())).collect()
            };
            Axis { plans: plan_fft(n), twist: [table(f64::cos), table(f64::sin)] }
        };
        Self { axes: shape.iter().filter(|&&n| n > 1).map(axis).collect(), len, pool: Pool::new() }
    }

    /// The number of entries of an array, and of its spectrum.
    pub fn entries(&self) -> usize {
        self.len
    }

    /// Replaces `x` by its spectrum.
    pub fn forward(&self, x: &mut [T]) {
        self.run(x, false);
    }

    /// Replaces a spectrum by its array.
    pub fn inverse(&self, x: &mut [T]) {
        self.run(x, true);
    }

    /// Multiplies the spectrum of `x` by `gains`.
    pub fn filter(&self, x: &mut [T], gains: &[T]) {
        self.forward(x);
        vector::update(x, [gains], |x, [gain]| gain * x);
        self.inverse(x);
    }

    fn run(&self, x: &mut [T], inverse: bool) {
        type Run<T> = fn(&Dct<T>, &mut [T], bool);
        precompiled!(transform::<T> as Run)(self, x, inverse);
    }
}

/// Each pass transforms the slowest axis and makes it the fastest, so the last one restores the order.
fn transform<T: Real>(dct: &Dct<T>, x: &mut [T], inverse: bool) {
    assert_eq!(x.len(), dct.len, "the array does not fit the transform");
    with_scratch(x.len(), |spare| {
        let (mut from, mut to) = (x, spare);
        for axis in &dct.axes {
            let unit = 2 * PAIRS * axis.twist[0].len();
            in_bands(to, unit, &|start, band| axis.pass(&dct.pool, from, start, band, inverse));
            std::mem::swap(&mut from, &mut to);
        }
        if dct.axes.len() % 2 == 1 {
            to.copy_from_slice(from);
        }
    });
}

impl<T: Real> Axis<T> {
    /// Transforms columns of `from` into the rows of `band`, which begins at entry `start` of the result.
    fn pass(&self, pool: &Pool<T>, from: &[T], start: usize, band: &mut [T], inverse: bool) {
        let (n, fft) = (self.twist[0].len(), &*self.plans[usize::from(inverse)]);
        let (columns, pitch) = (from.len() / n, n + SKEW);
        pool.lend_for(fft, (PAIRS + 1) * pitch, |buffer, scratch| {
            let (spare, lines) = buffer.split_at_mut(pitch);
            let spare = &mut spare[..n];
            for (first, tile) in (start / n..).step_by(2 * PAIRS).zip(band.chunks_mut(2 * PAIRS * n)) {
                gather(from, (first..first + tile.len() / n, columns), inverse, lines);
                for (line, rows) in lines.chunks_exact_mut(pitch).zip(tile.chunks_mut(2 * n)) {
                    let (line, (re, im)) = (&mut line[..n], rows.split_at_mut(n));
                    let mut finish = |im: &mut [T]| {
                        if inverse {
                            vectorised(
                                #[inline(always)]
                                || untwist(&self.twist, line, spare),
                            );
                            fft.process_with_scratch(spare, scratch);
                            vectorised(
                                #[inline(always)]
                                || interleave(spare, re, im),
                            );
                        } else {
                            fft.process_with_scratch(line, scratch);
                            vectorised(
                                #[inline(always)]
                                || twist(&self.twist, line, re, im),
                            );
                        }
                    };
                    if im.is_empty() { with_scratch(n, finish) } else { finish(im) }
                }
            }
        });
    }
}

/// Copies `range` of the `columns` of `from` to `lines`, two to each. For the forward transform, the even entries come
/// first and then the odd ones in reverse.
fn gather<T: Real>(from: &[T], (range, columns): (Range<usize>, usize), inverse: bool, lines: &mut [Complex<T>]) {
    /// The entries of a line that are written together: one cache line.
    const RUN: usize = 8;
    let (n, mut block) = (from.len() / columns, [[T::ZERO; 2 * PAIRS]; RUN]);
    for start in (0..n).step_by(RUN) {
        for (place, copy) in (start..n).zip(&mut block) {
            let row = if inverse { place } else { (2 * place).min(2 * (n - place) - 1) };
            let row = &from[row * columns..][range.clone()];
            match row.first_chunk() {
                Some(whole) => *copy = *whole,
                None => copy[..row.len()].copy_from_slice(row),
            }
        }
        // The skew leaves room for a whole run at the end.
        for (pair, line) in lines.chunks_exact_mut(n + SKEW).enumerate().take(PAIRS) {
            for (entry, copy) in line[start..start + RUN].iter_mut().zip(&block) {
                *entry = Complex::new(copy[2 * pair], copy[2 * pair + 1]);
            }
        }
    }
}

/// `re[k] + i im[k] = w z[k] + conj(w) z[n - k]` with `w = cos - i sin`.
#[inline(always)]
fn twist<T: Real>([cos, sin]: &[Vec<T>; 2], z: &[Complex<T>], re: &mut [T], im: &mut [T]) {
    let n = z.len();
    let (cos, sin, re, im) = (&cos[..n], &sin[..n], &mut re[..n], &mut im[..n]);
    let first = T::of((n as f64).sqrt().recip());
    (re[0], im[0]) = (first * z[0].re, first * z[0].im);
    let waves = cos[1..].iter().zip(&sin[1..]);
    let inputs = z[1..].iter().zip(z[1..].iter().rev()).zip(waves);
    for ((re, im), ((a, b), (&cos, &sin))) in re[1..].iter_mut().zip(&mut im[1..]).zip(inputs) {
        *re = cos * (a.re + b.re) + sin * (a.im - b.im);
        *im = cos * (a.im + b.im) - sin * (a.re - b.re);
    }
}

/// `z[k] = conj(w) (x[k] - i x[n - k])`: the transpose of [`twist`].
#[inline(always)]
fn untwist<T: Real>([cos, sin]: &[Vec<T>; 2], x: &[Complex<T>], z: &mut [Complex<T>]) {
    z[0] = x[0] * T::of((x.len() as f64).sqrt().recip());
    let waves = cos[1..].iter().zip(&sin[1..]);
    for (z, ((a, b), (&cos, &sin))) in z[1..].iter_mut().zip(x[1..].iter().zip(x[1..].iter().rev()).zip(waves)) {
        let (re, im) = (a.re + b.im, a.im - b.re);
        *z = Complex::new(cos * re - sin * im, cos * im + sin * re);
    }
}

/// Even entries come from the front of `z` and odd ones from its back.
#[inline(always)]
fn interleave<T: Real>(z: &[Complex<T>], re: &mut [T], im: &mut [T]) {
    let ((re, last_re), (im, last_im)) = (re.as_chunks_mut(), im.as_chunks_mut());
    let (front, back) = (&z[..re.len()], &z[z.len() - re.len()..]);
    for ((re, im), (a, b)) in re.iter_mut().zip(im).zip(front.iter().zip(back.iter().rev())) {
        (*re, *im) = ([a.re, b.re], [a.im, b.im]);
    }
    if let ([re], [im]) = (last_re, last_im) {
        (*re, *im) = (z[z.len() / 2].re, z[z.len() / 2].im);
    }
}
