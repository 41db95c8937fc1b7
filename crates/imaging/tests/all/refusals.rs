//! Bad input gets an error that names the cause.

use std::ops::ControlFlow;

use imaging::{Convolution, Edges, Error, Grid, HaarFrame, Mask, Noise, Regularizer, Restoration, TotalVariation};

#[track_caller]
fn refused<V>(result: Result<V, Error>, words: &str) {
    let message = result.err().expect("it is refused").to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn bad_grids_and_operators() {
    for shape in [&[][..], &[3, 0], &[1, 2, 3, 4], &[usize::MAX, 2]] {
        refused(Grid::new(shape), "one to three axes");
    }
    let grid = Grid::new(&[2, 2]).unwrap();
    refused(grid.clone().with_slice_spacing(f64::NAN), "slice spacing");
    refused(TotalVariation::new(&grid, -1.0), "alpha");
    refused(HaarFrame::new(&grid, 0), "levels");
    refused(Mask::new(vec![false; 4]), "no pixel");
    let blur = |psf: &[f32], shape: &[usize]| Convolution::new(&grid, psf, shape, Edges::Mirrored);
    refused(blur(&[1.0, -1.0], &[2]), "sum of the PSF");
    refused(blur(&[1.0, f32::NAN], &[2]), "entry 1 of the PSF");
    refused(blur(&[1.0], &[2]), "length");
    refused(blur(&[1.0], &[1, 1, 1]), "more axes");
    refused(blur(&[1.0; 6], &[6]), "twice as long");
}

#[test]
fn bad_problems() {
    let grid = Grid::new(&[2, 2]).unwrap();
    let problem = |data: &[f32]| Restoration::new(&grid, data.to_vec());
    let good = || problem(&[1.0, 2.0, 3.0, 5.0]);
    let blur = |grid: &Grid| Convolution::new(grid, &[-1.0, 3.0], &[2], Edges::Periodic).unwrap();
    refused(problem(&[1.0; 3]).solver(1.0), "the data has length 3");
    refused(problem(&[1.0, 1.0, f32::INFINITY, 1.0]).solver(1.0), "entry 2 of the data");
    refused(problem(&[3e38; 4]).solver(1.0), "root mean square");
    refused(problem(&[1.0, -1.0, 1.0, 1.0]).noise(Noise::Poisson).solver(1.0), "counts");
    refused(good().solver(f64::NAN), "alpha");
    refused(good().with_regularizer(Regularizer::Huber { knee: 0.0 }).solver(1.0), "knee");
    refused(good().with_regularizer(Regularizer::Tgv { ratio: -1.0 }).solver(1.0), "ratio");
    refused(good().masked(Mask::new(vec![true; 3]).unwrap()).solver(1.0), "the mask has length 3");
    refused(good().blurred(blur(&Grid::new(&[4]).unwrap())).solver(1.0), "grid of the data");
    refused(good().blurred(blur(&grid)).noise(Noise::Poisson).solver(1.0), "PSF of Poisson");
    refused(good().noise(Noise::Impulse).bregman(1.0, 1.0), "Gaussian");
    refused(good().bregman(1.0, 0.0), "noise level");
    refused(good().suggest_alpha(|_| ControlFlow::Continue(())), "too few");
    let larger = Restoration::new(&Grid::new(&[30]).unwrap(), crate::uniform(30, 1));
    refused(larger.suggest_alpha(|_| ControlFlow::Break(())), "interrupted");
}
