use std::f64::consts::PI;
use std::sync::Arc;

use fourier::{Complex, Fft, fast_fft_len, plan_fft};
use linop::{Real, with_scratch};
use rayon::prelude::*;

/// The window on the ramp filter. Each one down the list gives less noise and less detail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Filter {
    /// No window.
    #[default]
    Ramp,
    /// A sinc that falls to `2 / pi` at the Nyquist frequency.
    SheppLogan,
    /// A cosine that falls to 0 at the Nyquist frequency.
    Cosine,
    /// The square of that cosine.
    Hann,
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

impl Filter {
    /// The window at a share of the Nyquist frequency.
    fn window(self, frequency: f64) -> f64 {
        let phase = PI / 2.0 * frequency;
        match self {
            Self::Ramp => 1.0,
            Self::SheppLogan => sinc(phase),
            Self::Cosine => phase.cos(),
            Self::Hann => phase.cos().powi(2),
        }
    }
}

/// The ramp filter of rows of unit bins, evaluated on a wider row.
pub(crate) struct Ramp<T> {
    bins: usize,
    /// The bins added on the left, and the width with those on the right.
    margin: usize,
    width: usize,
    response: Vec<T>,
    transforms: [Arc<dyn Fft<T>>; 2],
}

impl<T: Real> Ramp<T> {
    /// The output is also averaged over a pixel of this many bins, if that is more than one.
    pub(crate) fn new(filter: Filter, pixel: f64, bins: usize, [left, right]: [usize; 2]) -> Self {
        // Twice the longest distance from an input to an output: then nothing wraps around.
        let len = fast_fft_len(2 * (bins + left.max(right)));
        let transforms = plan_fft(len);
        // Sampling the kernel in space, and not the ramp in frequency, gets the mean of the image right.
        let kernel = |index: usize| match index.min(len - index) {
            0 => 0.25,
            distance if distance % 2 == 1 => -1.0 / (PI * distance as f64).powi(2),
            _ => 0.0,
        };
        let mut spectrum: Vec<_> = (0..len).map(|index| Complex::new(T::of(kernel(index)), T::ZERO)).collect();
        transforms[0].process(&mut spectrum);
        let windowed = |(index, ramp): (usize, Complex<T>)| {
            let frequency = 2.0 * index.min(len - index) as f64 / len as f64;
            let averaging = sinc(PI / 2.0 * frequency * (pixel * pixel - 1.0).max(0.0).sqrt());
            ramp.re * T::of(filter.window(frequency) * averaging / len as f64)
        };
        let response = spectrum.into_iter().enumerate().map(windowed).collect();
        Self { bins, margin: left, width: left + bins + right, response, transforms }
    }

    /// Lends `job` the filtered rows, each times its weight.
    pub(crate) fn with_filtered(&self, rows: &[T], weights: &[T], job: impl FnOnce(&[T])) {
        let scratch_len =
            self.transforms.iter().map(|transform| transform.get_inplace_scratch_len()).max().unwrap_or(0);
        let buffers = || [self.response.len(), scratch_len].map(|len| vec![Complex::<T>::default(); len]);
        with_scratch(weights.len() * self.width, |filtered: &mut [T]| {
            // The kernel is real, so one transform filters two rows: as its real and its imaginary part.
            let pairs =
                (rows.par_chunks(2 * self.bins), weights.par_chunks(2), filtered.par_chunks_mut(2 * self.width));
            pairs.into_par_iter().with_min_len(8).for_each_init(
                buffers,
                |[signal, scratch], (rows, weights, filtered)| {
                    let (first, second) = (&rows[..self.bins], &rows[rows.len() - self.bins..]);
                    signal.fill(Complex::default());
                    for ((value, &re), &im) in signal[self.margin..].iter_mut().zip(first).zip(second) {
                        *value = Complex::new(re * weights[0], im * weights[weights.len() - 1]);
                    }
                    self.transforms[0].process_with_scratch(signal, scratch);
                    signal.iter_mut().zip(&self.response).for_each(|(value, &gain)| *value = value.scale(gain));
                    self.transforms[1].process_with_scratch(signal, scratch);
                    let (first, second) = filtered.split_at_mut(self.width);
                    first.iter_mut().zip(&*signal).for_each(|(out, value)| *out = value.re);
                    second.iter_mut().zip(&*signal).for_each(|(out, value)| *out = value.im);
                },
            );
            job(filtered);
        });
    }
}

#[cfg(test)]
#[test]
fn an_impulse_gives_the_kernel_without_wrapping_around() {
    let mut impulse = [0.0; 16];
    impulse[0] = 1.0;
    Ramp::new(Filter::Ramp, 1.0, 16, [0, 0]).with_filtered(&impulse, &[1.0], |row: &[f64]| {
        for (index, expected) in
            [(0, 0.25), (1, -1.0 / (PI * PI)), (2, 0.0), (14, 0.0), (15, -1.0 / (15.0 * PI).powi(2))]
        {
            assert!((row[index] - expected).abs() < 1e-14, "{index}: {}", row[index]);
        }
    });
}
