//! Spectral CT: from the counts of an energy-resolving detector to an image of each material.
//!
//! A [`Scanner`] splits each ray's counts into line integrals of `L` materials, with their [`Covariance`]. The model
//! [`Spectral`] then reconstructs all materials together. Sinograms are `(L, views, bins)`, counts are
//! `(energy bins, views, bins)`, images are `(L, rows, columns)` and energies are in keV.
//!
//! ```
//! use tomo::spectral::{Material, Response, Scanner, Spectral, Spectrum};
//! use tomo::{Geometry, Iteration, Phantom, Status, Stop, System, even_angles};
//!
//! let spectrum = Spectrum::new(vec![40.0, 60.0, 80.0, 100.0], vec![1e5; 4])?;
//! let materials = [Material::photoelectric(), Material::compton()];
//! let scanner = Scanner::new(&spectrum, &Response::photopeak(3.0, 0.3)?, &[25.0, 50.0, 70.0], &materials)?;
//!
//! let geometry = Geometry::new(even_angles(48, 0.0, 180.0), 32).with_bin_size(1.0 / 16.0);
//! let object: Vec<f32> = [Phantom::head().sinogram(&geometry)?, Phantom::head().sinogram(&geometry)?].concat();
//! let counts = scanner.simulate_counts(&object, 1)?;
//!
//! let found = scanner.decompose(&counts, geometry.bins())?;
//! let model = Spectral::new(&System::new(&geometry)?, found.sinograms, found.covariance)?;
//! let mut solver = model.solver(&model.suggest_alpha()?)?;
//! assert_eq!(solver.run(&Stop::default()).status, Status::Converged);
//! assert_eq!(solver.solution().len(), 2 * 32 * 32);
//! # Ok::<(), tomo::Error>(())
//! ```
//!
//! The feature `xraydb` adds materials by name, the spectrum of a tungsten tube, and the paper's scanner and thorax.

mod admm;
mod cone;
mod cone_step;
mod covariance;
mod decompose;
#[cfg(feature = "xraydb")]
mod elements;
mod material;
mod model;
mod noise;
mod response;
mod scanner;
mod solver;
mod spectrum;
mod squares;
#[cfg(feature = "xraydb")]
mod thorax;

pub use covariance::Covariance;
pub use decompose::Decomposition;
pub use material::Material;
pub use model::Spectral;
pub use response::Response;
pub use scanner::Scanner;
pub use solver::SpectralSolver;
pub use spectrum::Spectrum;
#[cfg(feature = "xraydb")]
pub use thorax::{Region, Thorax};

/// The most materials.
const MAX_MATERIALS: usize = 6;
