//! The crate against closed forms, plain loops and an interior-point solver.

mod fbp;
mod phantom;
mod projector;

use tomo::{Ellipse, Phantom};

fn disc(radius: f64) -> Phantom {
    Phantom::new(vec![Ellipse::new([0.0, 0.0], [radius, radius], 0.0, 1.0)]).unwrap()
}

fn noise(len: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| random.f64()).collect()
}

fn with_threads<R: Send>(count: usize, job: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(job)
}
