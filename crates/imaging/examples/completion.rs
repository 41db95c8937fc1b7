//! Matrix completion: the matrix of least nuclear norm that has the known entries, by Douglas-Rachford splitting.
//! Writes `completion.png`.

mod picture;

use imaging::splitting::prox_core::{BoxSet, NuclearNorm};
use imaging::splitting::{DouglasRachford, Iteration, Stop};

const SIDE: usize = 96;

fn main() -> picture::Result {
    // A tartan of rank 3, of which 35% is known.
    let stripe = |index: usize, width: usize| (index / width % 2) as f32;
    let tartan = |i, j| 0.1 + 0.3 * (stripe(i, 16) + stripe(j, 16)) + 0.3 * stripe(i, 6) * stripe(j, 10);
    let truth: Vec<f32> = (0..SIDE * SIDE).map(|i| tartan(i / SIDE, i % SIDE)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let known: Vec<Option<f32>> = truth.iter().map(|&value| (random.f32() < 0.35).then_some(value)).collect();
    let filled = |gap: f32| known.iter().map(|value| value.unwrap_or(gap)).collect::<Vec<f32>>();

    let agrees = BoxSet::per_entry(filled(f32::NEG_INFINITY), filled(f32::INFINITY))?;
    let mut solver = DouglasRachford::new(agrees, NuclearNorm::new(1.0, SIDE, SIDE)?, filled(0.0))?;
    println!("{:?}", solver.run(&Stop::default()).status);
    picture::write("completion.png", [("truth", &truth), ("known", &filled(0.0)), ("completed", solver.solution())])
}
