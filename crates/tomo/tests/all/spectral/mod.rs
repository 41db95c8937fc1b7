mod decompose;
#[cfg(feature = "xraydb")]
mod elements;
mod reconstruct;

use tomo::spectral::{Material, Response, Scanner, Spectrum};

/// A contrast agent with an edge at 61.5 keV, in a unit far from that of the other two materials.
fn agent() -> Material {
    Material::table(vec![20.0, 61.4, 61.6, 130.0], vec![5e-3, 3e-4, 1.4e-3, 2e-4]).unwrap()
}

fn scanner(photons: f64) -> Scanner {
    let energies: Vec<f64> = (12..60).map(|k| 2.0 * f64::from(k) + 0.5).collect();
    let shape = energies.iter().map(|energy| (energy - 22.0) * (122.0 - energy)).collect();
    let spectrum = Spectrum::new(energies, shape).unwrap().with_total(photons).unwrap();
    let materials = [Material::photoelectric(), Material::compton(), agent()];
    let thresholds = [25.0, 46.0, 61.0, 64.0, 76.0, 91.0];
    Scanner::new(&spectrum, &Response::photopeak(3.0, 0.3).unwrap(), &thresholds, &materials).unwrap()
}
