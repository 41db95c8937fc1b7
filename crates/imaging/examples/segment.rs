//! Convex segmentation into two phases: `min <u, (f - bright)^2 - (f - dark)^2> + alpha TV(u)` over `0 <= u <= 1`.
//! Thresholding the minimiser gives the regions. Writes `segment.png`.

mod picture;

use imaging::splitting::prox_core::{BoxSet, L21Norm, PlusLinear};
use imaging::splitting::{Iteration, Pdhg, Stop};
use imaging::{Gradient, Grid};
use picture::simulation::{Phantom, normal};

const SIDE: usize = 192;

fn main() -> picture::Result {
    let (dark, bright, mut random) = (0.3, 0.7, fastrand::Rng::with_seed(1));
    let phase = |inside: bool| if inside { bright } else { dark };
    let truth: Vec<f32> = Phantom::Shapes.image::<f32>(SIDE).iter().map(|&value| phase(value > 0.4)).collect();
    let noisy: Vec<f32> = truth.iter().map(|value| value + 0.35 * normal(&mut random) as f32).collect();

    let cost = noisy.iter().map(|f| (f - bright).powi(2) - (f - dark).powi(2)).collect();
    let (g, h) = (PlusLinear::new(BoxSet::new(0.0, 1.0)?, cost)?, L21Norm::new(0.35, 2)?);
    let mut solver = Pdhg::new(g, h, Gradient::new(&Grid::new(&[SIDE; 2])?), noisy.clone())?;
    println!("{:?}", solver.run(&Stop::default()).status);
    let regions: Vec<f32> = solver.solution().iter().map(|&u| phase(u > 0.5)).collect();
    picture::write("segment.png", [("truth", &truth), ("noisy", &noisy), ("segmented", &regions)])
}
