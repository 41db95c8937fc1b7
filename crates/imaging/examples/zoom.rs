//! Zooming: the image of least TGV whose block means are the given coarse image. Writes `zoom.png`.

mod picture;

use imaging::splitting::prox_core::BoxSet;
use imaging::splitting::{Iteration, LinearOperator};
use imaging::{Grid, Regularizer};
use picture::simulation::Phantom;

const SIDE: usize = 192;
const ZOOM: usize = 4;

/// The means of blocks of `ZOOM x ZOOM` pixels.
struct Shrink;

fn block(pixel: usize) -> usize {
    pixel / SIDE / ZOOM * (SIDE / ZOOM) + pixel % SIDE / ZOOM
}

impl LinearOperator<f32> for Shrink {
    fn input_len(&self) -> usize {
        SIDE * SIDE
    }
    fn output_len(&self) -> usize {
        (SIDE / ZOOM).pow(2)
    }
    fn apply(&self, fine: &[f32], coarse: &mut [f32]) {
        coarse.fill(0.0);
        fine.iter().enumerate().for_each(|(i, value)| coarse[block(i)] += value / (ZOOM * ZOOM) as f32);
    }
    fn add_adjoint(&self, coarse: &[f32], fine: &mut [f32]) {
        fine.iter_mut().enumerate().for_each(|(i, value)| *value += coarse[block(i)] / (ZOOM * ZOOM) as f32);
    }
}

fn main() -> picture::Result {
    let truth = Phantom::Ramps.image(SIDE);
    let coarse = Shrink.try_apply(&truth)?;
    let blocky: Vec<f32> = (0..SIDE * SIDE).map(|i| coarse[block(i)]).collect();

    let exactly = BoxSet::per_entry(coarse.clone(), coarse)?;
    let mut solver = Regularizer::TGV.solver(&Grid::new(&[SIDE; 2])?, 0.1, Shrink, exactly, false, blocky.clone())?;
    println!("{:?}", solver.run(&solver.stop(0.005)).status);
    picture::write("zoom.png", [("truth", &truth), ("coarse", &blocky), ("zoomed", solver.solution())])
}
