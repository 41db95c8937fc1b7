//! The spectral CT study: filtered backprojection against weighted least squares with a diagonal and a full covariance.

mod figures;
mod measure;
mod reconstruct;

use std::path::PathBuf;

use serde::Serialize;
use tomo::spectral::{Covariance, Thorax};
use tomo::{Geometry, System};

use crate::{Error, Folder, Size};

/// How the scan is simulated. The default is 200 mA, a bow-tie filter and the paper's Gaussian noise.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Settings {
    /// The tube current.
    pub milliamperes: f64,
    /// Whether a bow-tie filter dims the rays that miss the thick of the body.
    pub bow_tie: bool,
    /// Whether Poisson counts are drawn and decomposed. Otherwise the sinograms are drawn from their Gaussian.
    pub poisson: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { milliamperes: 200.0, bow_tie: true, poisson: false }
    }
}

/// The phantom and its noisy sinograms.
struct Scan {
    settings: Settings,
    side: usize,
    thorax: Thorax,
    geometry: Geometry,
    system: System<f32>,
    truth: Vec<f32>,
    sinograms: Vec<f32>,
    covariance: Covariance,
    starved: usize,
}

impl Scan {
    fn simulate(side: usize, settings: Settings) -> Result<Self, Error> {
        let (thorax, geometry) = (Thorax::new()?, Thorax::geometry(side)?);
        let mut scanner = Thorax::scanner(settings.milliamperes)?;
        if settings.bow_tie {
            scanner = Thorax::behind_bow_tie(scanner, &geometry)?;
        }
        let exact: Vec<f32> = thorax.sinograms(&geometry)?;
        let (sinograms, covariance, starved) = if settings.poisson {
            let found = scanner.decompose(&scanner.simulate_counts(&exact, 1)?, geometry.bins())?;
            (found.sinograms, found.covariance, found.starved)
        } else {
            let covariance = scanner.covariance(&exact)?;
            (covariance.sample(&exact, 1)?, covariance, 0)
        };
        let (system, truth) = (System::new(&geometry)?, thorax.images(&geometry)?);
        Ok(Self { settings, side, thorax, geometry, system, truth, sinograms, covariance, starved })
    }

    /// One material of three images.
    fn image<'a>(&self, images: &'a [f32], material: usize) -> &'a [f32] {
        &images[material * self.side * self.side..][..self.side * self.side]
    }

    fn sinogram(&self, material: usize) -> &[f32] {
        &self.sinograms[material * self.covariance.rays()..][..self.covariance.rays()]
    }
}

/// Runs the study, and returns the path of its page.
pub fn study(folder: &Folder, size: Size, settings: Settings) -> Result<PathBuf, Error> {
    let side = match size {
        Size::Full => 512,
        Size::Quick => 128,
        Size::Tiny => 48,
    };
    folder.say("simulating the scan");
    let scan = Scan::simulate(side, settings)?;
    let full = reconstruct::jointly(folder, &scan)?;
    let [suggested, matched] = reconstruct::separately(folder, &scan, &full)?;
    figures::write(folder, &scan, &[reconstruct::by_fbp(&scan)?, matched, full], &suggested)
}
