use std::sync::Arc;

use linop::{Real, precompiled};

use crate::lines::{Pool, entries, in_bands};
use crate::{Complex, Fft, plan_fft};

/// The rows that a transposition writes at once, and those that it reads.
const TILE: usize = 8;
const BLOCK: usize = 32;

/// The Fourier transform of real row-major arrays, for cyclic convolution.
///
/// ```
/// let fft = fourier::RealFft::new(&[4]);
/// let shift = fft.gains(&[0.0f64, 1.0, 0.0, 0.0]);
/// let mut x = [1.0, 2.0, 3.0, 4.0];
/// fft.convolve(&mut x, &shift);
/// assert!((x[0] - 4.0).abs() < 1e-12 && (x[1] - 1.0).abs() < 1e-12);
/// ```
#[derive(Clone)]
pub struct RealFft<T> {
    /// The fastest axis first, of which only half the spectrum is kept.
    plans: Vec<[Arc<dyn Fft<T>>; 2]>,
    len: usize,
    spectra: Pool<T>,
    lines: Pool<T>,
}

impl<T: Real> RealFft<T> {
    /// The transform of arrays of this shape. Panics if there is no axis or an empty one.
    pub fn new(shape: &[usize]) -> Self {
        let (len, plans) = (entries(shape), shape.iter().rev().map(|&n| plan_fft(n)).collect());
        Self { plans, len, spectra: Pool::new(), lines: Pool::new() }
    }

    /// The spectrum of `kernel`, whose centre is its first entry, in the order and scale of this transform.
    pub fn gains(&self, kernel: &[T]) -> Vec<Complex<T>> {
        type Gains<T> = fn(&RealFft<T>, &[T]) -> Vec<Complex<T>>;
        precompiled!(gains::<T> as Gains)(self, kernel)
    }

    /// Convolves `x` cyclically with the kernel that has these [`gains`](Self::gains).
    pub fn convolve(&self, x: &mut [T], gains: &[Complex<T>]) {
        self.run(x, gains, T::ONE);
    }

    /// The transpose of [`convolve`](Self::convolve).
    pub fn correlate(&self, x: &mut [T], gains: &[Complex<T>]) {
        self.run(x, gains, -T::ONE);
    }

    fn run(&self, x: &mut [T], gains: &[Complex<T>], sign: T) {
        type Filter<T> = fn(&RealFft<T>, &mut [T], &[Complex<T>], T);
        precompiled!(filter::<T> as Filter)(self, x, gains, sign);
    }

    /// The length of a row, and of half its spectrum.
    fn row(&self) -> (usize, usize) {
        let n = self.plans[0][0].len();
        (n, n / 2 + 1)
    }

    /// Calls `job` with twice the spectrum of `x` and a spare buffer as long.
    fn with_spectrum(&self, x: &mut [T], job: impl FnOnce(&mut [T], &mut [Complex<T>], &mut [Complex<T>])) {
        assert_eq!(x.len(), self.len, "the array does not fit the transform");
        let (n, half) = self.row();
        self.spectra.lend(2 * (self.len / n * half), |buffer| {
            let (mut now, mut spare) = buffer.split_at_mut(buffer.len() / 2);
            in_bands(now, 2 * half, &|start, band| self.rows_forward(&x[start / half * n..], band));
            let mut width = half;
            for [fft, _] in &self.plans[1..] {
                transpose(now, width, spare);
                self.transform_lines(&**fft, spare);
                (now, spare, width) = (spare, now, fft.len());
            }
            job(x, now, spare);
        });
    }

    fn transform_lines(&self, fft: &dyn Fft<T>, lines: &mut [Complex<T>]) {
        in_bands(lines, fft.len(), &|_, band| {
            self.lines.lend_for(fft, 0, |_, scratch| fft.process_with_scratch(band, scratch));
        });
    }

    /// Two real rows go through one complex transform, and are parted by the symmetry of their spectra.
    fn rows_forward(&self, x: &[T], band: &mut [Complex<T>]) {
        let ((n, half), fft) = (self.row(), &*self.plans[0][0]);
        self.lines.lend_for(fft, n + 1, |z, scratch| {
            for (rows, spectra) in x.chunks(2 * n).zip(band.chunks_mut(2 * half)) {
                for ((z, &re), &im) in z.iter_mut().zip(&rows[..n]).zip(&rows[rows.len() - n..]) {
                    *z = Complex::new(re, im);
                }
                fft.process_with_scratch(&mut z[..n], scratch);
                z[n] = z[0];
                let ((first, second), mirrored) = (spectra.split_at_mut(half), || z.iter().zip(z.iter().rev()));
                first
                    .iter_mut()
                    .zip(mirrored())
                    .for_each(|(out, (a, b))| *out = Complex::new(a.re + b.re, a.im - b.im));
                second
                    .iter_mut()
                    .zip(mirrored())
                    .for_each(|(out, (a, b))| *out = Complex::new(a.im + b.im, b.re - a.re));
            }
        });
    }

    fn rows_inverse(&self, spectra: &[Complex<T>], band: &mut [T]) {
        let ((n, half), fft) = (self.row(), &*self.plans[0][1]);
        self.lines.lend_for(fft, n + 1, |z, scratch| {
            for (rows, spectra) in band.chunks_mut(2 * n).zip(spectra.chunks(2 * half)) {
                let both = || spectra[..half].iter().zip(&spectra[spectra.len() - half..]);
                z.iter_mut().rev().zip(both()).for_each(|(z, (a, b))| *z = Complex::new(a.re + b.im, b.re - a.im));
                z.iter_mut().zip(both()).for_each(|(z, (a, b))| *z = Complex::new(a.re - b.im, a.im + b.re));
                fft.process_with_scratch(&mut z[..n], scratch);
                let (first, second) = rows.split_at_mut(n);
                first.iter_mut().zip(&*z).for_each(|(x, z)| *x = z.re);
                second.iter_mut().zip(&*z).for_each(|(x, z)| *x = z.im);
            }
        });
    }
}

fn gains<T: Real>(fft: &RealFft<T>, kernel: &[T]) -> Vec<Complex<T>> {
    // Both this spectrum and the one that it will multiply are doubled.
    let (mut gains, scale) = (Vec::new(), T::of(0.25 / fft.len as f64));
    fft.with_spectrum(&mut kernel.to_vec(), |_, spectrum, _| gains.extend(spectrum.iter().map(|&z| z * scale)));
    gains
}

fn filter<T: Real>(fft: &RealFft<T>, x: &mut [T], gains: &[Complex<T>], sign: T) {
    fft.with_spectrum(x, |x, now, spare| {
        assert_eq!(gains.len(), now.len(), "the gains do not fit the transform");
        let (mut now, mut spare, (n, half)) = (now, spare, fft.row());
        now.iter_mut().zip(gains).for_each(|(z, gain)| *z *= Complex::new(gain.re, sign * gain.im));
        for axis in (1..fft.plans.len()).rev() {
            fft.transform_lines(&*fft.plans[axis][1], now);
            let width = if axis == 1 { half } else { fft.plans[axis - 1][1].len() };
            transpose(now, gains.len() / width, spare);
            std::mem::swap(&mut now, &mut spare);
        }
        in_bands(x, 2 * n, &|start, band| fft.rows_inverse(&now[start / n * half..], band));
    });
}

/// Transposes a matrix with rows of `width` entries.
fn transpose<E: Copy + Send + Sync>(from: &[E], width: usize, to: &mut [E]) {
    let height = from.len() / width;
    in_bands(to, TILE * height, &|start, band| {
        // Within a block all cache lines are used whole. Rows are often a power of two apart, so few lines stay cached.
        for (top, rows) in (0..).step_by(BLOCK).zip(from.chunks(BLOCK * width)) {
            for (first, lines) in (start / height..).step_by(TILE).zip(band.chunks_mut(TILE * height)) {
                let (mut block, count) = ([[from[0]; TILE]; BLOCK], lines.len() / height);
                for (copy, row) in block.iter_mut().zip(rows.chunks_exact(width)) {
                    match row[first..].first_chunk() {
                        Some(whole) => *copy = *whole,
                        None => copy[..count].copy_from_slice(&row[first..first + count]),
                    }
                }
                for (j, line) in lines.chunks_exact_mut(height).enumerate().take(TILE) {
                    line[top..].iter_mut().zip(&block).for_each(|(entry, copy)| *entry = copy[j]);
                }
            }
        }
    });
}
