//! The default solver of PET and CT: SAGA on subsets of the views, in the model's natural metric,
//! under a guard that backs off to PDHG.

mod guard;
mod saga;

use imaging::{Gradient, Regularizer, TotalVariation};
use linop::{LinearOperator, Real, Stack, vector};
use prox_core::{BoxSet, Huber, L1Norm, L21Norm, Prox, SeparableSum};
use splitting::{Pdhg, PdhgOptions};

pub(crate) use self::guard::Strided;
use self::guard::{Guarded, Stages};
use self::saga::Plan;
use crate::solver::Algorithm;
use crate::system::Metered;
use crate::{Error, System};

/// The data term on the given rays.
type DataTerm<T> = Box<dyn Fn(&[usize]) -> Result<Box<dyn Prox<T>>, Error> + Send + Sync>;

/// `min h(K u) + alpha TV(u)`, scaled so that a typical `u` is 1.
///
/// The curvature of `h` on a ray is about `weight / K v`, where `v` is the image's [`size`](Self::size).
/// So the steps `v / K^T weight` for the pixels and `weight / K v` for the rays need no tuning.
pub(crate) struct Problem<T> {
    pub(crate) system: System<T>,
    pub(crate) operator: Metered<T>,
    pub(crate) data_term: DataTerm<T>,
    /// One of the kinds of TV.
    pub(crate) regularizer: Regularizer,
    pub(crate) alpha: f64,
    pub(crate) non_negative: bool,
    /// Whether the data are counts, whose variance grows with the image.
    pub(crate) poisson: bool,
    /// `K 1`.
    pub(crate) lengths: Vec<T>,
    pub(crate) weights: Vec<T>,
    /// `K^T weights`.
    pub(crate) sensitivity: Vec<T>,
}

/// With counts, a pixel's step is in proportion to its value, but at least to this, so that it can leave zero.
const LEAST_SIZE: f64 = 0.03;

impl<T: Real> Problem<T> {
    /// The size `v` of a pixel is `max(slope u, floor)`; this gives the slope and the floor.
    fn size(&self) -> [T; 2] {
        if self.poisson { [T::ONE, T::of(LEAST_SIZE)] } else { [T::ZERO, T::ONE] }
    }

    fn total_variation(&self) -> Result<TotalVariation, Error> {
        let tv = self.regularizer.as_total_variation(self.system.grid(), self.alpha)?;
        let tv = tv.ok_or(Error::Unsupported("the subset solver needs a kind of total variation"))?;
        Ok(if self.non_negative { tv.non_negative() } else { tv })
    }

    /// The guarded solver from `start`.
    pub(crate) fn solver(self, start: Vec<T>) -> Result<Algorithm<T>, Error> {
        let grid = self.system.grid().clone();
        Ok(Box::new(Guarded::new(self.stages(), 3, start, grid)?))
    }

    fn stages(mut self) -> Stages<T> {
        let mean = self.system.grid().mean(&self.sensitivity);
        // Pixels that few rays see, or none, still need a finite step for TV to fill them.
        let least = T::of(if mean > 0.0 { 0.1 * mean } else { 1.0 });
        vector::update(&mut self.sensitivity, [], move |sensitivity, []| sensitivity.at_least(least));
        let bold = Plan::for_problem(&self, vector::ratio(self.alpha, mean));
        Box::new(move |stage, start| match stage {
            0 => bold.solver(&self, start),
            1 => bold.cautious().solver(&self, start),
            _ => self.pdhg(start),
        })
    }

    /// PDHG on `(K, grad)` with fixed diagonal steps: slower, but it needs no inner iteration and provably converges.
    fn pdhg(&self, start: Vec<T>) -> Result<Algorithm<T>, Error> {
        let (grid, [slope, floor]) = (self.system.grid(), self.size());
        let (gradient, rays) = (Gradient::new(grid), self.system.rays());
        let sizes: Vec<T> = start.iter().map(|&u| (slope * u).at_least(floor)).collect();
        // For any positive v and w, the steps v / |A|^T w and w / |A| v are safe. Here w is the weights, and alpha.
        let pull = T::of(self.alpha.max(1e-6 * grid.mean(&self.sensitivity)));
        let columns: Vec<T> = gradient.abs_column_sums().unwrap_or_default();
        let tau = (0..sizes.len()).map(|j| sizes[j] / (self.sensitivity[j] + pull * columns[j])).collect();
        let mut sigma = self.operator.try_apply(&sizes)?;
        vector::update(&mut sigma, [&self.weights], |size, [weight]| ray_step(weight, size));
        let differences = gradient.try_apply(&sizes)?;
        sigma.extend(
            differences.iter().zip(sizes.iter().cycle()).map(|(&step, &size)| pull / (size + size + step.abs())),
        );

        let data_term = (self.data_term)(&(0..rays).collect::<Vec<_>>())?;
        let norm: Box<dyn Prox<T>> = match self.regularizer {
            Regularizer::Anisotropic => Box::new(L1Norm::new(self.alpha)?),
            Regularizer::Huber { knee } => Box::new(Huber::grouped(self.alpha, knee, gradient.components())?),
            _ => Box::new(L21Norm::new(self.alpha, gradient.components())?),
        };
        let h = SeparableSum::new(data_term, rays, norm, differences.len())?;
        let g = BoxSet::new(if self.non_negative { 0.0 } else { f64::NEG_INFINITY }, f64::INFINITY)?;
        // The margin covers the few negative weights of a fan.
        let margin = if self.system.geometry().is_some_and(crate::Geometry::is_fan) { 1.25 } else { 1.0 };
        let across = grid.clone();
        let options =
            PdhgOptions::default().diagonals(tau, sigma).norm(margin).distributed(move |sums| across.sum_across(sums));
        let pdhg = Pdhg::with_options(g, h, Stack::new(self.operator.clone(), gradient)?, start, options)?;
        Ok(Box::new(Strided(pdhg)))
    }
}

/// The dual step of a ray. One with no weight, or that meets no pixel, moves nothing and may have any.
#[inline(always)]
fn ray_step<T: Real>(weight: T, size: T) -> T {
    let step = weight / size;
    if (step > T::ZERO) & (step < T::INFINITY) { step } else { T::ONE }
}

#[cfg(test)]
#[test]
fn every_stage_reaches_the_minimiser_by_itself() {
    use splitting::{Iteration, Status, Stop};

    let geometry = crate::Geometry::new(crate::even_angles(10, 0.0, 180.0), 9).with_bin_size(0.25).with_image(8, 8);
    let (system, counts) =
        (System::new(&geometry).unwrap(), crate::Phantom::emission().events(&geometry, 150, 1).unwrap());
    let (operator, weights, alpha) = (system.metered(), vec![1.0; system.rays()], 0.3);
    let model = conic::Model::new(64).poisson(&operator, &counts).group_norms(alpha, &Gradient::new(system.grid()), 2);
    let (lengths, sensitivity) = (operator.abs_row_sums().unwrap(), operator.abs_column_sums().unwrap());
    let data_term: DataTerm<f64> =
        Box::new(move |rays| Ok(Box::new(prox_core::KullbackLeibler::new(crate::system::gather(&counts, rays))?)));
    let problem = Problem {
        system,
        operator,
        data_term,
        regularizer: Regularizer::Tv,
        alpha,
        non_negative: true,
        poisson: true,
        lengths,
        weights,
        sensitivity,
    };
    let (stages, minimiser) = (problem.stages(), model.minimiser());
    for stage in 0..3 {
        let mut algorithm = stages(stage, vec![1.0; 64]).unwrap();
        assert_eq!(algorithm.run(&Stop::after(5000).distance(1e-4)).status, Status::Converged);
        assert!(vector::relative_distance(algorithm.solution(), &minimiser) < 2e-4, "stage {stage}");
    }
}
