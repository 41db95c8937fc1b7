//! The suggested alpha against the best one, which only a simulation can know.

use linop::vector::{relative_distance, scale};
use tomo::*;

use crate::{noise, solved, square_scan};

/// The error with the suggestion over the least error with a multiple of it.
fn excess(truth: &[f32], suggested: f64, solver: impl Fn(f64) -> Result<Solver<f32>, Error>) -> f64 {
    let error = |factor: f64| relative_distance(&solved(solver(factor * suggested).unwrap(), 0.01), truth);
    error(1.0)
        / [0.18, 0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6]
            .map(error)
            .into_iter()
            .fold(f64::INFINITY, f64::min)
}

#[test]
fn the_error_is_within_a_quarter_of_the_best() {
    let geometry = square_scan(96, 96);
    let system = System::new(&geometry).unwrap();
    let mut worst = 1.0;
    for phantom in [Phantom::emission(), Phantom::head()] {
        let (truth, exact) = (phantom.image::<f32>(&geometry).unwrap(), phantom.sinogram::<f32>(&geometry).unwrap());
        let total: f32 = exact.iter().sum();
        for events in [10_000, 100_000, 1_000_000, 10_000_000] {
            let (pet, mut truth) =
                (Pet::new(&system, phantom.events(&geometry, events, 1).unwrap()).unwrap(), truth.clone());
            scale(&mut truth, events as f32 / total);
            let excess = excess(&truth, pet.suggest_alpha().unwrap(), |alpha| pet.solver(alpha));
            println!("PET, {events} events: {excess:.2}");
            worst = excess.max(worst);
        }
        for level in [0.003, 0.03, 0.3] {
            let width = level * total / exact.len() as f32 * 12f32.sqrt();
            let ct = Ct::new(
                &system,
                exact.iter().zip(noise(exact.len(), 1)).map(|(p, draw)| p + width * (draw as f32 - 0.5)).collect(),
            )
            .unwrap();
            let excess = excess(&truth, ct.suggest_alpha().unwrap(), |alpha| ct.solver(alpha));
            println!("CT, noise {level}: {excess:.2}");
            worst = excess.max(worst);
        }
    }
    assert!(worst < 1.25, "{worst}");
}
