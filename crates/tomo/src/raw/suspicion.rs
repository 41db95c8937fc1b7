use std::fmt;

use linop::Real;

use super::check_sinogram;
use crate::{Error, Geometry};

/// A sign that a scan is not what it is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suspicion {
    /// The angles span no more than a full turn in radians.
    Radians,
    /// Every view of an object has about the same sum. Here the bins do and the views do not.
    Transposed,
    /// Line integrals fall towards the edge of the detector. These values rise.
    Intensities,
}

impl Suspicion {
    /// [`Radians`](Self::Radians), if `angles` in degrees look like that.
    pub fn of_angles(angles: &[f64]) -> Option<Self> {
        let span = angles.iter().copied().fold(f64::MIN, f64::max) - angles.iter().copied().fold(f64::MAX, f64::min);
        (span > 0.0 && span < 6.4).then_some(Self::Radians)
    }
}

impl fmt::Display for Suspicion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Radians => "the angles span less than 6.4 degrees and look like radians",
            Self::Transposed => {
                "the sinogram looks transposed: its sums vary far more from view to view than from bin to bin"
            }
            Self::Intensities => {
                "the values are highest at the edge of the detector and look like intensities, not line integrals"
            }
        })
    }
}

/// The standard deviation over the mean.
fn spread(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt() / mean.abs()
}

/// What looks wrong with a sinogram of line integrals or of emission counts.
pub fn suspicions<T: Real>(geometry: &Geometry, sinogram: &[T]) -> Result<Vec<Suspicion>, Error> {
    check_sinogram(geometry, sinogram)?;
    let (views, bins) = (geometry.views(), geometry.bins());
    if views < 8 || bins < 8 {
        return Ok(Vec::new());
    }
    let (mut by_view, mut by_bin) = (Vec::new(), vec![0.0; bins]);
    for view in sinogram.chunks(bins) {
        by_view.push(linop::vector::sum([view], |[value]| value.as_f64()));
        by_bin.iter_mut().zip(view).for_each(|(sum, value)| *sum += value.as_f64());
    }
    let mean = |sums: &[f64]| sums.iter().sum::<f64>() / sums.len() as f64;
    let edge = mean(&by_bin[..bins / 8]).min(mean(&by_bin[bins - bins / 8..]));
    let middle = mean(&by_bin[bins * 3 / 8..bins * 5 / 8]);
    let signs = [
        (Suspicion::Transposed, spread(&by_view) > 0.05 + 3.0 * spread(&by_bin)),
        (
            Suspicion::Intensities,
            middle > 0.0 && edge > 1.05 * middle && sinogram.iter().all(|&value| value >= T::ZERO),
        ),
    ];
    Ok(signs.into_iter().filter_map(|(suspicion, seen)| seen.then_some(suspicion)).collect())
}
