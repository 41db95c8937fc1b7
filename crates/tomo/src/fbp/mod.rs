mod filter;
mod rebin;

use linop::{Real, with_scratch};

pub use self::filter::Filter;
pub(crate) use self::filter::Ramp;
use self::rebin::Rebinning;
use crate::coverage::Coverage;
use crate::projector::Parallel;
use crate::{Error, Geometry};

/// Filtered backprojection, planned once for any number of slices.
///
/// Views may come in any order, unevenly spaced or repeated: each counts by its share of the half turn.
/// A fan is first sorted into parallel views, with Parker's weights if it is short of a full turn. So is
/// a full turn whose axis lies well off the middle of the detector, which widens the field of view.
/// A pixel wider than a bin gets the mean over its width, so a small image has less noise.
///
/// ```
/// use tomo::{Ellipse, Fbp, Filter, Geometry, Phantom, even_angles};
///
/// let geometry = Geometry::new(even_angles(90, 0.0, 180.0), 65);
/// let disc = Phantom::new(vec![Ellipse::new([0.0, 0.0], [20.0, 20.0], 0.0, 1.0)])?;
/// let image: Vec<f32> = Fbp::new(&geometry, Filter::Ramp)?.reconstruct(&disc.sinogram(&geometry)?)?;
/// assert!((image[32 * 65 + 32] - 1.0).abs() < 0.01);
/// # Ok::<(), tomo::Error>(())
/// ```
pub struct Fbp<T> {
    rays: usize,
    pixels: usize,
    rebinning: Option<Rebinning>,
    weights: Vec<T>,
    ramp: Ramp<T>,
    backprojector: Parallel,
}

impl<T: Real> Fbp<T> {
    /// Plans the reconstruction of one geometry.
    pub fn new(geometry: &Geometry, filter: Filter) -> Result<Self, Error> {
        geometry.check()?;
        let last_bin = geometry.bins() as f64 - 1.0;
        let on_detector = (0.0..=last_bin).contains(&geometry.center());
        Error::require(on_detector, "the center", "on the detector for filtered backprojection", geometry.center())?;
        let turn = Coverage::new(geometry.angles(), 360.0);
        let offset = turn.span() > 270.0 && (geometry.center() - last_bin / 2.0).abs() > 0.02 * last_bin;
        let rebinning = (geometry.is_fan() || offset).then(|| Rebinning::new(geometry, turn));
        let parallel = rebinning.as_ref().map_or(geometry, |rebinning| &rebinning.parallel);

        // The filtered views reach past the detector, and the corners of the image need those tails.
        let (bins, center, bin_size) = (parallel.bins(), parallel.center(), parallel.bin_size());
        let reach = parallel.image_radius() / bin_size;
        let margins =
            [center, bins as f64 - 1.0 - center].map(|half| ((reach - half).ceil().max(0.0) as usize).min(bins));
        let widened = Geometry::new(parallel.angles().to_vec(), bins + margins[0] + margins[1])
            .with_center(center + margins[0] as f64)
            .with_bin_size(bin_size)
            .with_pixel_size(parallel.pixel_size())
            .with_image(parallel.image_shape()[0], parallel.image_shape()[1]);
        let shares = Coverage::new(parallel.angles(), 180.0).shares();
        Ok(Self {
            rays: geometry.rays(),
            pixels: geometry.pixels(),
            weights: shares.iter().map(|share| T::of(share.to_radians() / bin_size)).collect(),
            ramp: Ramp::new(filter, parallel.pixel_size() / bin_size, bins, margins),
            backprojector: Parallel::for_interpolation(&widened),
            rebinning,
        })
    }

    /// The image of a sinogram of line integrals.
    pub fn reconstruct(&self, sinogram: &[T]) -> Result<Vec<T>, Error> {
        linop::Error::check_vector("the sinogram", self.rays, sinogram)?;
        let mut image = vec![T::ZERO; self.pixels];
        let mut finish = |parallel: &[T]| {
            self.ramp.with_filtered(parallel, &self.weights, |filtered| {
                self.backprojector.add_interpolated(filtered, &mut image)
            });
        };
        match &self.rebinning {
            None => finish(sinogram),
            Some(rebinning) => with_scratch(rebinning.parallel.rays(), |parallel: &mut [T]| {
                rebinning.rebin(sinogram, parallel);
                finish(parallel);
            }),
        }
        Ok(image)
    }
}
