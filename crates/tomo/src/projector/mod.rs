mod backward;
mod band;
mod fan;
mod fold;
mod forward;
mod parallel;
mod sparse;
mod sweep;
mod transpose;

use linop::{LinearOperator, Real};

use self::fan::Fan;
pub(crate) use self::parallel::Parallel;
use crate::{Error, Geometry};

/// Whether this many samples take longer than handing half of them to another thread.
fn worth_threads(samples: usize) -> bool {
    samples >= 1 << 17 && rayon::current_num_threads() > 1
}

fn join_if(threads: bool, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if threads {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}

#[derive(Debug, Clone)]
enum Beam<T> {
    Parallel(Parallel),
    Fan(Fan<T>),
}

/// The line integrals `K u` of an image, matrix-free, with the exact transpose as the adjoint.
///
/// Parallel beams follow Joseph's model: a ray steps through the rows or the columns, whichever it
/// crosses more squarely, and interpolates between the two nearest pixels. Fan rays are interpolated
/// from a dense set of parallel ones, so a few of their weights are slightly negative.
///
/// It uses rayon's threads and the widest vector instructions of the CPU. The result does not depend on
/// the number of threads.
///
/// ```
/// use tomo::{Geometry, LinearOperator, Projector};
///
/// let projector = Projector::new(&Geometry::new(vec![0.0, 90.0], 2))?;
/// assert_eq!(projector.try_apply(&[1.0, 2.0, 3.0, 4.0])?, [4.0, 6.0, 7.0, 3.0]);
/// # Ok::<(), tomo::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Projector<T> {
    /// For a subset of a fan, still the whole scan.
    geometry: Geometry,
    rays: usize,
    beam: Beam<T>,
}

impl<T: Real> Projector<T> {
    /// The projector of a geometry.
    pub fn new(geometry: &Geometry) -> Result<Self, Error> {
        geometry.check()?;
        let beam =
            if geometry.is_fan() { Beam::Fan(Fan::new(geometry)) } else { Beam::Parallel(Parallel::new(geometry)) };
        Ok(Self { geometry: geometry.clone(), rays: geometry.rays(), beam })
    }

    /// The most subsets that [`subsets`](Self::subsets) makes: the number of views, or for a fan, of directions.
    pub fn max_subsets(&self) -> usize {
        match &self.beam {
            Beam::Parallel(_) => self.geometry.views(),
            Beam::Fan(fan) => fan.directions(),
        }
    }

    /// Splits the rays into `count` subsets whose directions interleave, whatever the order of the views.
    /// Each comes with the indices that its rays have in this projector's output.
    ///
    /// Parallel beams are split by views, and fans by the direction of each ray. Subsets of a fan that
    /// would have no ray are left out.
    pub fn subsets(&self, count: usize) -> Result<Vec<(Vec<usize>, Self)>, Error> {
        Error::check_size("the number of subsets", count, self.max_subsets())?;
        let geometry = &self.geometry;
        if let Beam::Fan(fan) = &self.beam {
            let subset = |(rays, fan): (Vec<usize>, _)| {
                let projector = Self { geometry: geometry.clone(), rays: rays.len(), beam: Beam::Fan(fan) };
                (rays, projector)
            };
            return Ok(fan.split(count).map(subset).collect());
        }
        let direction = |view: &usize| geometry.angles()[*view].rem_euclid(180.0);
        let mut order: Vec<usize> = (0..geometry.views()).collect();
        order.sort_by(|a, b| direction(a).total_cmp(&direction(b)));
        let subset = |first: usize| {
            let views = || order[first..].iter().step_by(count);
            let rays = views().flat_map(|view| view * geometry.bins()..(view + 1) * geometry.bins()).collect();
            Ok((rays, Self::new(&geometry.with_angles(views().map(|&view| geometry.angles()[view]).collect()))?))
        };
        (0..count).map(subset).collect()
    }

    /// The same operator as a matrix, compressed by rows. Refused if it could pass 2^30 entries.
    pub fn to_sparse(&self) -> Result<sprs::CsMat<T>, Error> {
        match &self.beam {
            Beam::Parallel(_) => sparse::joseph(&self.geometry),
            Beam::Fan(fan) => sparse::fan(fan, self.rays),
        }
    }

    fn assert_fit(&self, image: &[T], sinogram: &[T]) {
        assert_eq!(
            (image.len(), sinogram.len()),
            (self.geometry.pixels(), self.rays),
            "the arrays do not fit the geometry"
        );
    }
}

impl<T: Real> LinearOperator<T> for Projector<T> {
    fn input_len(&self) -> usize {
        self.geometry.pixels()
    }

    fn output_len(&self) -> usize {
        self.rays
    }

    fn apply(&self, image: &[T], sinogram: &mut [T]) {
        self.assert_fit(image, sinogram);
        match &self.beam {
            Beam::Parallel(parallel) => parallel.project(image, sinogram),
            Beam::Fan(fan) => fan.project(image, sinogram),
        }
    }

    fn add_adjoint(&self, sinogram: &[T], image: &mut [T]) {
        self.assert_fit(image, sinogram);
        match &self.beam {
            Beam::Parallel(parallel) => parallel.add_backprojection(sinogram, image),
            Beam::Fan(fan) => fan.add_backprojection(sinogram, image),
        }
    }

    fn abs_row_sums(&self) -> Option<Vec<T>> {
        (!self.geometry.is_fan()).then(|| self.try_apply(&vec![T::ONE; self.geometry.pixels()]).ok())?
    }

    fn abs_column_sums(&self) -> Option<Vec<T>> {
        (!self.geometry.is_fan()).then(|| self.try_adjoint(&vec![T::ONE; self.rays]).ok())?
    }
}
