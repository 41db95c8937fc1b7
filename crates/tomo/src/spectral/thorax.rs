//! The phantom and the scanner of the paper's study. Lengths are in millimetres.

use linop::{Real, vector};
use nalgebra::{Matrix2, Vector2};

use super::{Material, Response, Scanner, Spectrum};
use crate::{Detector, Ellipse, Error, Geometry, Phantom, even_angles};

/// The photons in each ray for one milliampere: 130 kVp behind 6 mm of aluminium, at the paper's size and speed.
const PHOTONS_PER_MILLIAMPERE: f64 = 2000.0;
/// The side of the image.
const FIELD: f64 = 384.0;
/// Each bin is the mean of this many rays across its width.
const RAYS_PER_BIN: usize = 3;

/// An ellipse of the [`Thorax`] that is filled with one mixture.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// `[x, y]`.
    pub center: [f64; 2],
    /// Along `x` and `y`, before the turn.
    pub half_axes: [f64; 2],
    /// Anticlockwise, in degrees.
    pub turn: f64,
    /// Photo-electric and Compton attenuation at 60 keV in 1/mm, and ytterbium in mg/mL.
    pub values: [f64; 3],
}

/// A thorax with sternum, ribs, lungs and a vertebra, and one circle and six ellipses of ytterbium.
///
/// The paper gives no sizes or concentrations, so these are our own. Soft tissue is water, lung is water at 0.26 g/mL, and
/// bone is water with hydroxyapatite. Each is fitted by the photo-electric and Compton curves between 30 and 130 keV.
#[derive(Debug, Clone, PartialEq)]
pub struct Thorax {
    /// Painted in order. The inserts come last.
    regions: Vec<Region>,
}

impl Thorax {
    /// The names of the three materials.
    pub const MATERIALS: [&str; 3] = ["photoelectric", "compton", "ytterbium"];
    /// The paper's energy thresholds.
    const THRESHOLDS: [f64; 6] = [25.0, 46.0, 61.0, 64.0, 76.0, 91.0];
    const INSERTS: usize = 7;

    /// The phantom.
    pub fn new() -> Result<Self, Error> {
        let (water, mineral) = (basis_of("H2O")?, basis_of("Ca10(PO4)6(OH)2")?);
        let mixture = |of_water: f64, of_mineral: f64, ytterbium: f64| {
            let sum = of_water * water + of_mineral * mineral;
            [sum[0], sum[1], ytterbium]
        };
        let (tissue, lung) = (mixture(1000.0, 0.0, 0.0), mixture(260.0, 0.0, 0.0));
        let (bone, marrow) = (mixture(780.0, 700.0, 0.0), mixture(940.0, 200.0, 0.0));
        let mut regions = Vec::new();
        let mut paint = |center, half_axes, turn, values| regions.push(Region { center, half_axes, turn, values });
        paint([0.0, 0.0], [170.0, 115.0], 0.0, tissue);
        for side in [-1.0, 1.0] {
            paint([side * 96.0, 0.0], [44.0, 68.0], 0.0, lung);
            for degrees in [-62.0, -38.0, -13.0, 13.0, 38.0, 62.0] {
                let (sin, cos) = f64::to_radians(degrees).sin_cos();
                let along_wall = (100.0 * cos).atan2(-side * 155.0 * sin).to_degrees();
                paint([side * 155.0 * cos, 100.0 * sin], [11.0, 5.0], along_wall, bone);
            }
            paint([side * 22.0, -86.0], [13.0, 4.0], -side * 25.0, bone);
        }
        for (center, [a, b]) in [([0.0, 98.0], [20.0, 7.0]), ([0.0, -62.0], [20.0, 17.0])] {
            paint(center, [a, b], 0.0, bone);
            paint(center, [a - 3.0, b - 3.0], 0.0, marrow);
        }
        paint([0.0, -99.0], [4.0, 10.0], 0.0, bone);
        paint([0.0, 22.0], [18.0, 18.0], 0.0, mixture(1000.0, 0.0, 8.0));
        for (index, concentration) in [2.0, 4.0, 6.0, 10.0, 14.0, 20.0].into_iter().enumerate() {
            let degrees = 90.0 - 60.0 * index as f64;
            let (sin, cos) = degrees.to_radians().sin_cos();
            paint([39.0 * cos, 22.0 + 42.0 * sin], [10.0, 6.0], degrees + 90.0, mixture(1000.0, 0.0, concentration));
        }
        Ok(Self { regions })
    }

    /// The circle of ytterbium, then the six ellipses clockwise from the top.
    pub fn inserts(&self) -> &[Region] {
        &self.regions[self.regions.len() - Self::INSERTS..]
    }

    /// The lung on the left of the image.
    pub fn lung(&self) -> &Region {
        &self.regions[1]
    }

    /// The paper's fan beam, with an arc detector, for an image of `side` pixels and 384 mm. At a side of 512 it has
    /// the paper's 1160 views and 1024 bins, and at other sides in proportion.
    pub fn geometry(side: usize) -> Result<Geometry, Error> {
        Error::check_size("the side of the image", side, 32_768)?;
        let geometry = Geometry::new(even_angles((1160 * side).div_ceil(512), 0.0, 360.0), 2 * side);
        let geometry = geometry.with_bin_size(946.38 / (2 * side) as f64).with_fan(Detector::Arc, 570.0, 1040.0);
        Ok(geometry.with_image(side, side).with_pixel_size(FIELD / side as f64))
    }

    /// The paper's scanner, with a modelled tube and detector and 2,000 photons in each ray for each milliampere.
    ///
    /// The 0.2 mA that the paper prints would leave next to no photon behind a thorax. The study here takes 200 mA.
    pub fn scanner(milliamperes: f64) -> Result<Scanner, Error> {
        prox_core::Error::check_positive("the current", milliamperes)?;
        let spectrum = Spectrum::tungsten(130.0, 6.0)?.with_total(PHOTONS_PER_MILLIAMPERE * milliamperes)?;
        let materials = [Material::photoelectric(), Material::compton(), Material::named("Yb")?];
        Scanner::new(&spectrum, &Response::photopeak(3.0, 0.3)?, &Self::THRESHOLDS, &materials)
    }

    /// The scanner with a bow-tie filter for the thorax. A ray that passes the axis at the distance `s` keeps the share
    /// `0.04 + 0.96 exp(-(s / 80 mm)^2)` of its photons, at every energy.
    pub fn behind_bow_tie(scanner: Scanner, geometry: &Geometry) -> Result<Scanner, Error> {
        geometry.check()?;
        let share = |bin: usize| 0.04 + 0.96 * (-(geometry.as_parallel(bin as f64).1 / 80.0).powi(2)).exp();
        let air = scanner.mean_counts(&vec![0.0; scanner.materials()])?;
        let flat = air.iter().flat_map(|count| (0..geometry.bins()).map(move |bin| count * share(bin)));
        scanner.with_flat(&flat.collect::<Vec<f64>>())
    }

    /// The three images, `(3, rows, columns)`.
    pub fn images<T: Real>(&self, geometry: &Geometry) -> Result<Vec<T>, Error> {
        Ok((0..3).map(|material| self.phantom(material)?.image(geometry)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The three sinograms, `(3, views, bins)`: exact line integrals, averaged over the width of each bin.
    pub fn sinograms<T: Real>(&self, geometry: &Geometry) -> Result<Vec<T>, Error> {
        geometry.check()?;
        let mut sinograms = vec![T::ZERO; 3 * geometry.rays()];
        for (material, sinogram) in sinograms.chunks_mut(geometry.rays()).enumerate() {
            for shift in (0..RAYS_PER_BIN).map(|ray| (ray as f64 + 0.5) / RAYS_PER_BIN as f64 - 0.5) {
                let rays =
                    self.phantom(material)?.sinogram(&geometry.clone().with_center(geometry.center() + shift))?;
                vector::axpy(sinogram, T::of(1.0 / RAYS_PER_BIN as f64), &rays);
            }
        }
        Ok(sinograms)
    }

    fn phantom(&self, material: usize) -> Result<Phantom, Error> {
        // What lies under the first region with a value changes nothing.
        let regions = self.regions.iter().skip_while(|region| region.values[material] == 0.0);
        Phantom::new(regions.map(|at| Ellipse::new(at.center, at.half_axes, at.turn, at.values[material])).collect())
    }
}

/// The photo-electric and Compton parts of 1 mg/mL of a compound, with the least relative error.
fn basis_of(formula: &str) -> Result<Vector2<f64>, Error> {
    let (compound, mut normal, mut right) = (Material::named(formula)?, Matrix2::zeros(), Vector2::zeros());
    for energy in (30..=130).step_by(5).map(f64::from) {
        let curves = [Material::photoelectric().attenuation(energy)?, Material::compton().attenuation(energy)?];
        let row = Vector2::from(curves) / compound.attenuation(energy)?;
        normal += row * row.transpose();
        right += row;
    }
    Ok(normal.try_inverse().unwrap_or_default() * right)
}
