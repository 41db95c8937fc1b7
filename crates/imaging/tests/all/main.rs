//! The integration tests, in one binary.

mod automatic;
mod measures;
mod models;
mod operators;
mod refusals;
mod simulation;
mod tv;

/// Seeded values between 0 and 1.
fn uniform(len: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| random.f64()).collect()
}

/// The index of a pixel along each axis.
fn coordinates(shape: &[usize], pixel: usize) -> Vec<usize> {
    (0..shape.len()).map(|axis| pixel / shape[axis + 1..].iter().product::<usize>() % shape[axis]).collect()
}

/// Grids of one to three axes with odd, single and uneven sides.
fn grids() -> Vec<imaging::Grid> {
    let shapes: [&[usize]; 9] = [&[1], &[2], &[19], &[1, 6], &[7, 1], &[3, 17], &[1, 3, 4], &[3, 1, 2], &[4, 3, 5]];
    let mut grids: Vec<_> = shapes.map(|shape| imaging::Grid::new(shape).unwrap()).into();
    grids
        .extend([0.4, 2.5].map(|spacing| imaging::Grid::new(&[3, 4, 3]).unwrap().with_slice_spacing(spacing).unwrap()));
    grids
}

fn on_threads<R: Send>(threads: usize, job: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(job)
}
