//! The crate against closed forms, plain loops and an interior-point solver.

mod alpha;
mod convergence;
mod fbp;
mod methods;
mod minimisers;
mod phantom;
mod projector;
mod raw;
mod shared_volume;
mod spectral;

use tomo::{Ellipse, Geometry, Iteration, Phantom, Real, Solver, Status, Stop, even_angles};

/// Parallel beams over `[-1, 1]^2`.
fn square_scan(side: usize, views: usize) -> Geometry {
    Geometry::new(even_angles(views, 0.0, 180.0), side + 1).with_bin_size(2.0 / side as f64).with_image(side, side)
}

fn solved<T: Real>(mut solver: Solver<T>, tolerance: f64) -> Vec<T> {
    assert_eq!(solver.run(&Stop::after(20_000).distance(tolerance)).status, Status::Converged);
    solver.solution().to_vec()
}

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
