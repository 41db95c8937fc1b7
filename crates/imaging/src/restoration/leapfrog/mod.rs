//! TV denoising by the accelerated Arrow-Hurwicz method, with the longest steps that are linearly stable.
//!
//! ```text
//! p <- project(p + sigma grad u)
//! u <- (u + tau (f - grad^T p)) / (1 + tau)
//! ```
//!
//! Without extrapolation this is a leapfrog scheme, which is stable up to `tau sigma |grad|^2 = 4`: four times the
//! limit of PDHG. It takes about 0.6 times the steps of accelerated dual ascent, and each moves less memory. A fixed point is
//! the minimiser, but convergence is not proved, so a run that lasts hands over to a method for which it is.

mod band;

use linop::{Real, vector};
use rayon::prelude::*;
use splitting::Iteration;

use self::band::{Band, Model, Steps};
use super::cosine_step::BAND_PIXELS;
use crate::solver::Algorithm;
use crate::{Error, Grid};

/// The steps in one iteration. They share a pass over memory, and a band needs as many slabs of each neighbour.
const STEPS: usize = 4;
const MOST_ITERATIONS: usize = 300;
/// The share of the data term's strong convexity that sets how fast `tau` shrinks.
const CONVEXITY: f64 = 0.5;
/// The error falls more slowly than `1 / r^POWER`, but most of a move is oscillation. On the test images the two
/// leave the error below 0.6 of its estimate.
const POWER: f64 = 2.0;

/// Builds the method that takes over, from its start.
type Successor<T> = Box<dyn FnMut(Vec<T>) -> Result<Algorithm<T>, Error> + Send>;

pub(super) struct Leapfrog<T> {
    model: Model<T>,
    bands: Vec<Band<T>>,
    band_pixels: usize,
    u: Vec<T>,
    tau: f64,
    /// `tau sigma`.
    product: f64,
    iterations: usize,
    successor: Successor<T>,
    relief: Option<Algorithm<T>>,
}

impl<T: Real> Leapfrog<T> {
    /// For `alpha > 0`. `floor` is the least value that a pixel may take.
    pub(super) fn new(
        grid: &Grid,
        data: Vec<T>,
        alpha: f64,
        isotropic: bool,
        floor: T,
        successor: Successor<T>,
    ) -> Self {
        let model = Model::new(grid, T::of(alpha), isotropic, floor);
        let (slabs, slab_pixels) = (data.len() / model.slab_pixels(), model.slab_pixels());
        let most = (data.len() / BAND_PIXELS).min(slabs / (4 * STEPS));
        let per_band = slabs.div_ceil(if most > 1 { most.min(rayon::current_num_threads()) } else { 1 });
        let band = |first: usize| {
            let own = first..slabs.min(first + per_band);
            let held = first.saturating_sub(STEPS)..slabs.min(own.end + STEPS);
            Band::new(&model, &data[held.start * slab_pixels..held.end * slab_pixels], held, own)
        };
        let bands = (0..slabs).into_par_iter().step_by(per_band).map(band).collect();
        let product = 1.0 / grid.axes().map(|(.., weight)| weight * weight).sum::<f64>();
        let band_pixels = per_band * slab_pixels;
        Self { model, bands, band_pixels, u: data, tau: 1.0, product, iterations: 0, successor, relief: None }
    }

    fn advance(&mut self) -> f64 {
        let steps = [(); STEPS].map(|()| {
            let tau = self.tau;
            self.tau /= (1.0 + CONVEXITY * tau).sqrt();
            Steps { sigma: T::of(self.product / tau), share: T::of(tau / (1.0 + tau)) }
        });
        for next in 1..self.bands.len() {
            let (before, after) = self.bands.split_at_mut(next);
            Band::exchange(&self.model, &mut before[next - 1], &mut after[0]);
        }
        let bands = self.bands.par_iter_mut().zip(self.u.par_chunks_mut(self.band_pixels));
        let sums = bands.map(|(band, u)| band.advance(&self.model, &steps, u));
        let [moved, length] = sums.reduce(|| [0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        vector::ratio(moved, length).sqrt()
    }
}

impl<T: Real> Iteration for Leapfrog<T> {
    type Scalar = T;

    /// The residual estimates the distance to the minimiser: an error `c / r^p` is `r / p` times the latest move.
    fn step(&mut self) -> f64 {
        self.iterations += 1;
        if self.iterations <= MOST_ITERATIONS {
            return self.advance() * self.iterations as f64 / POWER;
        }
        if self.iterations == MOST_ITERATIONS + 1 {
            self.bands.clear();
            self.relief = (self.successor)(self.u.clone()).ok();
        }
        let Some(relief) = &mut self.relief else { return f64::NAN };
        if relief.step().is_nan() {
            return f64::NAN;
        }
        let moved = vector::relative_distance(&self.u, relief.solution());
        self.u.copy_from_slice(relief.solution());
        if self.iterations == MOST_ITERATIONS + 1 { f64::INFINITY } else { moved * self.iterations as f64 }
    }

    fn solution(&self) -> &[T] {
        &self.u
    }
}
