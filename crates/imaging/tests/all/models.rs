//! Every noise model with every regulariser, against Clarabel.

use std::sync::Arc;

use imaging::splitting::linop::{Composition, DenseMatrix, Identity, vector};
use imaging::splitting::prox_core::WeightedSquares;
use imaging::splitting::{Iteration, Status, Stop};
use imaging::{
    Convolution, Edges, Gradient, Grid, HaarFrame, LinearOperator, Mask, Noise, Regularizer, Restoration, TgvOperator,
};

use crate::uniform;
use conic::Model;

type Operator = Arc<dyn LinearOperator<f64>>;

const KNEE: f64 = 0.8;
const REGULARIZERS: [Regularizer; 5] = [
    Regularizer::Tv,
    Regularizer::Anisotropic,
    Regularizer::Huber { knee: KNEE },
    Regularizer::Tgv { ratio: 0.7 },
    Regularizer::WAVELET,
];

/// The matrix that picks these entries of a vector of length `len`.
fn picking(len: usize, entries: impl Iterator<Item = usize>) -> DenseMatrix<f64> {
    let rows: Vec<f64> = entries.flat_map(|entry| (0..len).map(move |j| f64::from(j == entry))).collect();
    DenseMatrix::new(rows.len() / len, len, rows).unwrap()
}

fn rows(operator: impl LinearOperator<f64> + 'static, entries: impl Iterator<Item = usize>) -> Operator {
    Arc::new(Composition::new(picking(operator.output_len(), entries), operator).unwrap())
}

/// `alpha R(u)`. Any further unknowns follow the image.
fn regularised(regularizer: Regularizer, grid: &Grid, alpha: f64) -> Model {
    let (len, axes, gradient) = (grid.pixels(), grid.shape().len(), Gradient::new(grid));
    match regularizer {
        Regularizer::Tv => Model::new(len).group_norms(alpha, &gradient, axes),
        Regularizer::Anisotropic => Model::new(len).group_norms(alpha, &gradient, 1),
        Regularizer::Huber { knee } => {
            // The Huber function is the least of |w|^2 / (2 knee) + |grad u - w|.
            let (matrix, all) = (DenseMatrix::<f64>::from_operator(&gradient), (1 + axes) * len);
            let less_w = |(i, row): (usize, &[f64])| {
                [row, &(0..axes * len).map(|j| -f64::from(i == j)).collect::<Vec<_>>()].concat()
            };
            let rest =
                DenseMatrix::new(axes * len, all, matrix.entries().chunks(len).enumerate().flat_map(less_w).collect());
            Model::new(all).squares(alpha / knee, &picking(all, len..all), &[]).group_norms(alpha, &rest.unwrap(), axes)
        }
        Regularizer::Tgv { ratio } => {
            let tgv = TgvOperator::new(grid).unwrap();
            let [first, second] = tgv.components();
            let model = Model::new((1 + axes) * len).group_norms(alpha, &rows(tgv.clone(), 0..first * len), first);
            model.group_norms(alpha * ratio, &rows(tgv, first * len..(first + second) * len), second)
        }
        _ => {
            let frame = HaarFrame::new(grid, 2).unwrap();
            Model::new(len).group_norms(alpha, &rows(frame.clone(), len..frame.bands() * len), 1)
        }
    }
}

/// A noisy ramp with a step, with a few zeros.
fn data(len: usize) -> Vec<f64> {
    let value =
        |(i, noise): (usize, &f64)| (6.0 * f64::from(2 * i > len) + (i % 5) as f64 + 4.0 * noise - 2.0).max(0.0);
    uniform(len, 9).iter().enumerate().map(value).collect()
}

fn check(
    grid: &Grid,
    (blur, holes): (Option<&Convolution<f64>>, bool),
    noise: Noise,
    regularizer: Regularizer,
    non_negative: bool,
) {
    let (len, alpha) = (grid.pixels(), if blur.is_some() { 0.13 } else { 0.37 });
    let data: Vec<f64> = data(len).iter().map(|f| if non_negative { f - 2.0 } else { *f }).collect();
    let is_known = |i: &usize| !holes || i % 7 != 3;
    let given = (0..len).map(|i| if is_known(&i) { data[i] } else { f64::NAN });
    let mut problem = Restoration::new(grid, given.collect()).noise(noise).with_regularizer(regularizer);
    let mut k: Operator = Arc::new(Identity::new(len));
    if let Some(blur) = blur {
        (problem, k) = (problem.blurred(blur.clone()), Arc::new(blur.clone()));
    }
    if holes {
        problem = problem.masked(Mask::new((0..len).map(|i| is_known(&i)).collect()).unwrap());
    }
    let (k, known): (_, Vec<f64>) =
        (rows(k, (0..len).filter(is_known)), (0..len).filter(is_known).map(|i| data[i]).collect());
    let mut model = regularised(regularizer, grid, alpha);
    if non_negative {
        (problem, model) = (problem.non_negative(), model.non_negative(len));
    }
    let (minimiser, mut minimum) = match noise {
        Noise::Gaussian => model.squares(1.0, &k, &known),
        Noise::Poisson => model.poisson(&k, &known),
        _ => model.group_distances(1.0, &k, &known, 1),
    }
    .solve();
    if noise == Noise::Poisson {
        minimum += known.iter().filter(|&&f| f > 0.0).map(|f| f * f.ln() - f).sum::<f64>();
    }

    let mut solver = problem.solver(alpha).unwrap();
    let case = format!("{:?}, blur {}, holes {holes}, {noise:?}, {regularizer:?}", grid.shape(), blur.is_some());
    if noise == Noise::Impulse {
        // These are linear programs or nearly so, whose iterates can take very long to settle. The value must be right.
        let _ = solver.run(&solver.stop(1e-5).max_iterations(10_000));
    } else {
        assert_eq!(solver.run(&solver.stop(1e-5)).status, Status::Converged, "{case}");
    }
    assert!((solver.objective() / minimum - 1.0).abs() < 2e-4, "{case}: {} for {minimum}", solver.objective());
    // Otherwise the minimiser need not be unique.
    if !holes && noise != Noise::Impulse {
        assert!(vector::relative_distance(solver.solution(), &minimiser[..len]) < 3e-4, "{case}");
    }
}

#[test]
fn every_noise_and_regulariser_denoises_deblurs_and_inpaints_an_image() {
    let grid = Grid::new(&[6, 5]).unwrap();
    let symmetric =
        Convolution::new(&grid, &[1.0, 2.0, 1.0, 3.0, 9.0, 3.0, 1.0, 2.0, 1.0], &[3, 3], Edges::Mirrored).unwrap();
    let skew = |edges| Convolution::new(&grid, &[1.0, 0.0, 2.0, 3.0, 7.0, 0.5], &[2, 3], edges).unwrap();
    let (mirrored, periodic) = (skew(Edges::Mirrored), skew(Edges::Periodic));
    for damage in
        [(None, false), (None, true), (Some(&symmetric), false), (Some(&mirrored), false), (Some(&periodic), true)]
    {
        for regularizer in REGULARIZERS {
            for noise in [Noise::Gaussian, Noise::Poisson, Noise::Impulse] {
                check(&grid, damage, noise, regularizer, false);
            }
            check(&grid, damage, Noise::Gaussian, regularizer, true);
        }
    }
}

#[test]
fn every_regulariser_deblurs_a_signal_and_a_volume() {
    for grid in [Grid::new(&[17]).unwrap(), Grid::new(&[3, 2, 4]).unwrap().with_slice_spacing(2.0).unwrap()] {
        let shape = &[3, 1, 3][3 - grid.shape().len()..];
        let blur = Convolution::new(&grid, &uniform(shape.iter().product(), 1), shape, Edges::Mirrored).unwrap();
        for regularizer in REGULARIZERS {
            check(&grid, (Some(&blur), false), Noise::Gaussian, regularizer, false);
            check(&grid, (Some(&blur), false), Noise::Poisson, regularizer, false);
        }
    }
}

#[test]
fn every_regulariser_works_with_a_foreign_operator_of_any_scale() {
    let (grid, entries) = (Grid::new(&[4, 5]).unwrap(), uniform(25 * 20, 10));
    let matrix = |scale: f64| DenseMatrix::new(25, 20, entries.iter().map(|entry| scale * entry).collect()).unwrap();
    let measured = matrix(1.0).try_apply(&data(20).iter().map(|u| u - 1.0).collect::<Vec<_>>()).unwrap();
    for regularizer in REGULARIZERS {
        let expected =
            regularised(regularizer, &grid, 0.5).squares(1.0, &matrix(1.0), &measured).non_negative(20).minimiser();
        for scale in [1e-4, 1e3] {
            let misfit = WeightedSquares::new(measured.iter().map(|f| scale * f).collect()).unwrap();
            let mut solver =
                regularizer.solver(&grid, 0.5 * scale * scale, matrix(scale), misfit, true, vec![1.0; 20]).unwrap();
            assert_eq!(solver.run(&Stop::after(20_000).distance(1e-5)).status, Status::Converged);
            assert!(vector::relative_distance(solver.solution(), &expected[..20]) < 2e-4, "{regularizer:?} {scale}");
        }
    }
}
