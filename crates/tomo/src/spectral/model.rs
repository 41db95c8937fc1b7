use std::sync::Arc;

use imaging::{Grid, TotalVariation};
use linop::{LinearOperator, Real, vector};
use nalgebra::DMatrix;
use prox_core::Value;

use super::covariance::Factors;
use super::{Covariance, SpectralSolver, admm};
use crate::system::Metered;
use crate::{Error, Fbp, Filter, System};

/// Penalised weighted least squares for `L` materials:
///
/// ```text
/// minimise r^T Sigma^-1 r / 2 + sum_l alpha_l TV(u_l),    r = f - (I_L kron K) u
/// ```
///
/// With a [diagonal](Covariance::diagonal) `Sigma` the materials are independent. Cloning it is cheap.
#[derive(Clone)]
pub struct Spectral<T> {
    /// `K`.
    pub(super) system: System<T>,
    /// `I_L kron K`.
    joint: System<T>,
    pub(super) sinograms: Arc<Vec<T>>,
    pub(super) covariance: Covariance,
    /// The block of `Sigma^-1` of a typical ray through the object.
    pub(super) typical_weights: DMatrix<f64>,
    start: Option<Arc<Vec<T>>>,
}

/// Rays with less than this share of a typical ray's weight say nothing.
const NEGLIGIBLE: f64 = 1e-5;

impl<T: Real> Spectral<T> {
    /// The model of the sinograms `f`, `(L, views, bins)`, with their covariance. The system's image is two-dimensional.
    pub fn new(system: &System<T>, sinograms: Vec<T>, covariance: Covariance) -> Result<Self, Error> {
        let &[rows, columns] = system.grid().shape() else {
            return Err(Error::Unsupported("the materials' images must be two-dimensional"));
        };
        let joint = system.on_volume(Grid::new(&[covariance.materials(), rows, columns])?)?;
        linop::Error::check_len("the covariance's list of blocks", system.rays(), covariance.rays())?;
        linop::Error::check_vector("the sinograms", joint.rays(), &sinograms)?;
        let typical_weights = typical_weights(&sinograms, &covariance);
        let (system, sinograms) = (system.clone(), Arc::new(sinograms));
        Ok(Self { system, joint, sinograms, covariance, typical_weights, start: None })
    }

    /// Starts the solver from these images, and not from a filtered backprojection.
    pub fn with_start(self, images: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_vector("the start", self.joint.grid().pixels(), &images)?;
        Ok(Self { start: Some(Arc::new(images)), ..self })
    }

    /// Proximal ADMM, with its penalties chosen from the data. `alpha` has one value for all materials, or one for each.
    pub fn solver(&self, alpha: &[f64]) -> Result<SpectralSolver<T>, Error> {
        let materials = self.covariance.materials();
        let alpha = if let [shared] = alpha { vec![*shared; materials] } else { alpha.to_vec() };
        linop::Error::check_len("alpha", materials, alpha.len())?;
        prox_core::Error::check_non_negative_entries("alpha", &alpha)?;
        let (meter, pixels) = (self.joint.metered(), self.system.grid().pixels());
        let single = self.system.metered();
        let lengths = single.try_apply(&vec![T::ONE; pixels])?;
        let chord = vector::ratio(vector::dot(&lengths, &lengths), vector::sum([&lengths], |[l]| l.abs().as_f64()));
        if chord == 0.0 {
            return Err(Error::Unsupported("no ray meets the image: check the center and the sizes"));
        }
        // An even image of this value would change a typical ray by a tenth of its noise.
        let faintest: Vec<f64> = self.deviations().iter().map(|deviation| 0.1 * deviation / chord).collect();
        let of_rays = |sinogram: &[T]| vector::norm(sinogram) / vector::norm(&lengths);
        let sizes = self.sinograms.chunks(self.system.rays()).map(of_rays).zip(&faintest);
        let sizes: Vec<f64> = sizes.map(|(size, &faintest)| size.max(faintest)).collect();
        let start = self.start(&meter)?;
        let algorithm = admm::solver(self, [&meter, &single], &alpha, &sizes, start)?;
        let floors = faintest.iter().map(|value| value * (pixels as f64).sqrt()).collect();
        Ok(SpectralSolver::new(self, alpha, algorithm, floors, (meter, single.pairs() / materials as f64)))
    }

    /// The standard deviation of each material in a typical ray.
    fn deviations(&self) -> Vec<f64> {
        let side = self.covariance.materials();
        let mut typical = vec![0.0; side * side];
        Factors::new(side).invert(self.typical_weights.as_slice(), &mut typical);
        typical.iter().step_by(side + 1).map(|variance| variance.sqrt()).collect()
    }

    /// Each ray's weight over that of a typical ray, as the geometric mean over the materials.
    pub(super) fn relative_weights(&self) -> impl Iterator<Item = f64> {
        let typical = self.deviations().iter().map(|deviation| 2.0 * deviation.ln()).sum::<f64>();
        let typical = typical / self.covariance.materials() as f64;
        (0..self.covariance.rays()).map(move |ray| (typical - log_variance(&self.covariance, ray)).exp())
    }

    /// 1 for each ray that says something, and 0 for the others.
    fn informative(&self) -> Vec<T> {
        self.relative_weights().map(|weight| T::from(weight > NEGLIGIBLE)).collect()
    }

    /// The given start, or a smooth filtered backprojection where there is a geometry for one, or zero.
    fn start(&self, meter: &Metered<T>) -> Result<Vec<T>, Error> {
        let fbp = match (&self.start, self.system.geometry()) {
            (Some(start), _) => return Ok(start.to_vec()),
            (None, geometry) => geometry.and_then(|geometry| Fbp::new(geometry, Filter::Hann).ok()),
        };
        let Some(fbp) = fbp else { return Ok(vec![T::ZERO; self.joint.grid().pixels()]) };
        meter.count_pass();
        let informative = self.informative();
        let one = |sinogram: &[T]| {
            let mut sinogram = sinogram.to_vec();
            crate::raw::bridge(&mut sinogram, &informative, self.system.bins());
            fbp.reconstruct(&sinogram)
        };
        Ok(self.sinograms.chunks(self.system.rays()).map(one).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// A weight for the TV of each material, in proportion to the force with which noise pulls on its pixels.
    pub fn suggest_alpha(&self) -> Result<Vec<f64>, Error> {
        let spread = crate::alpha::backprojected_noise(&self.system, self.informative().into_iter())?;
        let deviations = self.deviations();
        let one = |(l, sinogram): (usize, &[T])| {
            let signal =
                vector::ratio(vector::dot(sinogram, sinogram), vector::sum([sinogram], |[f]| f.abs().as_f64()));
            let noise = deviations[l] / signal.max(deviations[l]);
            // The pull if the other materials were known, and if nothing were known of them. TV lies in between.
            let [others_known, others_free] = [self.typical_weights[(l, l)].sqrt(), 1.0 / deviations[l]];
            1.2 * crate::alpha::rule(&self.system, spread * (others_known * others_free).sqrt(), noise)
        };
        Ok(self.sinograms.chunks(self.system.rays()).enumerate().map(one).collect())
    }

    pub(super) fn objective(&self, operator: &Metered<T>, alpha: &[f64], images: &[T]) -> Result<f64, Error> {
        let (side, rays, grid) = (alpha.len(), self.system.rays(), self.system.grid());
        let (projections, mut factors) = (operator.try_apply(images)?, Factors::new(side));
        let (mut total, mut residual) = (0.0, nalgebra::DVector::zeros(side));
        for ray in 0..rays {
            for l in 0..side {
                residual[l] = projections[l * rays + ray].as_f64() - self.sinograms[l * rays + ray].as_f64();
            }
            factors
                .with(self.covariance.block(ray), |factor| factor.l_dirty().solve_lower_triangular_mut(&mut residual));
            total += residual.norm_squared() / 2.0;
        }
        for (image, &alpha) in images.chunks(grid.pixels()).zip(alpha) {
            total += TotalVariation::new(grid, alpha)?.value(image);
        }
        Ok(total)
    }
}

/// Multiplies each of the equal parts of `values` by `factor` of its number.
pub(super) fn scale_each<T: Real>(values: &mut [T], numbers: &[f64], factor: impl Fn(f64) -> f64) {
    let len = values.len() / numbers.len();
    values.chunks_mut(len).zip(numbers).for_each(|(part, &number)| vector::scale(part, T::of(factor(number))));
}

/// The mean logarithm of a ray's variances, which ranks the rays alike in any units.
fn log_variance(covariance: &Covariance, ray: usize) -> f64 {
    let side = covariance.materials();
    covariance.block(ray).iter().step_by(side + 1).map(|variance| variance.ln()).sum::<f64>() / side as f64
}

/// The mean block of `Sigma^-1` among the rays of middling variance, where a ray counts by the material along it.
fn typical_weights<T: Real>(sinograms: &[T], covariance: &Covariance) -> DMatrix<f64> {
    const SAMPLES: usize = 4096;
    let (side, rays) = (covariance.materials(), covariance.rays());
    let totals: Vec<f64> = sinograms.chunks(rays).map(|f| vector::sum([f], |[f]| f.abs().as_f64())).collect();
    let share = |ray: usize| {
        let shares = totals.iter().enumerate().map(|(l, &total)| match total > 0.0 {
            true => sinograms[l * rays + ray].abs().as_f64() / total,
            false => 1.0 / rays as f64,
        });
        shares.sum::<f64>() / side as f64
    };
    let (mut sample, mut due) = (Vec::new(), 0.5);
    for ray in 0..rays {
        due += SAMPLES as f64 * share(ray);
        sample.extend(std::iter::repeat_n((log_variance(covariance, ray), ray), due as usize));
        due = due.fract();
    }
    sample.sort_by(|a, b| a.0.total_cmp(&b.0));
    let limit = sample[sample.len() / 20].0 - NEGLIGIBLE.ln();
    sample.truncate(sample.partition_point(|&(log_variance, _)| log_variance <= limit));
    let middling = &sample[2 * sample.len() / 5..=3 * sample.len() / 5];
    let (mut sum, mut weights, mut factors) =
        (DMatrix::zeros(side, side), DMatrix::zeros(side, side), Factors::new(side));
    for &(_, ray) in middling {
        factors.invert(covariance.block(ray), weights.as_mut_slice());
        sum += &weights;
    }
    sum / middling.len() as f64
}
