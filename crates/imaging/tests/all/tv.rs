//! The prox of total variation, and the denoiser.

use imaging::splitting::linop::{Diagonal, Identity, vector};
use imaging::splitting::prox_core::{L1Norm, WeightedSquares};
use imaging::splitting::{Accuracy, InexactProx, Iteration, Pdhg, Status, Step, Steps, Stop, Value};
use imaging::{Convolution, Edges, Gradient, Grid, Mask, Regularizer, Restoration, TotalVariation};

use crate::{grids, on_threads, uniform};
use conic::Model;

fn prox(tv: &TotalVariation, data: &[f64], step: Step<'_, f64>, accuracy: Accuracy) -> Vec<f64> {
    let (mut x, mut state) = (data.to_vec(), vec![0.0; InexactProx::<f64>::state_len(tv, data.len())]);
    tv.inexact_prox(&mut x, step, &mut state, accuracy);
    x
}

fn solved(solver: &mut dyn Iteration<Scalar = f64>) -> Vec<f64> {
    assert_eq!((&mut &mut *solver).run(&Stop::after(50_000).distance(1e-6)).status, Status::Converged);
    solver.solution().to_vec()
}

#[test]
fn two_pixels_meet_half_way_with_every_solver() {
    let data = vec![0.0, 1.0];
    for shape in [&[2][..], &[2, 1], &[1, 2], &[2, 1, 1]] {
        let grid = Grid::new(shape).unwrap();
        let plain = Restoration::new(&grid, data.clone());
        let problems = [
            plain.clone().blurred(Convolution::new(&grid, &[1.0], &[1], Edges::Mirrored).unwrap()),
            plain.clone().masked(Mask::new(vec![true; 2]).unwrap()),
            plain.clone().with_regularizer(Regularizer::Anisotropic).non_negative(),
            plain,
        ];
        for (alpha, expected) in [(0.0, [0.0, 1.0]), (0.2, [0.2, 0.8]), (0.5, [0.5, 0.5]), (1e30, [0.5, 0.5])] {
            let (tv, misfit) =
                (TotalVariation::new(&grid, alpha).unwrap(), WeightedSquares::new(data.clone()).unwrap());
            let mut results: Vec<_> =
                problems.iter().map(|problem| solved(&mut problem.solver(alpha).unwrap())).collect();
            results.push(prox(&tv, &data, Step::scalar(1.0).unwrap(), Accuracy::steps(2000)));
            results.push(solved(
                &mut Pdhg::new(misfit.clone(), L1Norm::new(alpha).unwrap(), Gradient::new(&grid), data.clone())
                    .unwrap(),
            ));
            results.push(solved(
                &mut Regularizer::Tv.solver(&grid, alpha, Identity::new(2), misfit, true, data.clone()).unwrap(),
            ));
            for (index, result) in results.iter().enumerate() {
                assert!(vector::distance(result, &expected) < 1e-5, "solver {index}, {shape:?}, {alpha}: {result:?}");
            }
        }
    }
}

#[test]
fn the_prox_with_diagonal_steps_and_the_denoiser_agree_with_clarabel_on_every_grid() {
    for grid in grids() {
        let (len, gradient) = (grid.pixels(), Gradient::new(&grid));
        let data: Vec<f64> = uniform(len, 5).iter().map(|f| f - 0.4).collect();
        let steps: Vec<f64> = uniform(len, 6).iter().map(|t| 10f64.powf(2.0 * t - 1.5)).collect();
        for (anisotropic, non_negative) in [(false, false), (true, false), (false, true)] {
            let minimiser = |steps: &[f64]| {
                let roots: Vec<f64> = steps.iter().map(|t| t.sqrt().recip()).collect();
                let scaled: Vec<f64> = roots.iter().zip(&data).map(|(root, f)| root * f).collect();
                let model = Model::new(len).squares(1.0, &Diagonal::new(roots).unwrap(), &scaled);
                let model = model.group_norms(0.15, &gradient, if anisotropic { 1 } else { gradient.components() });
                if non_negative { model.non_negative(len) } else { model }.minimiser()
            };
            let (mut tv, mut problem) =
                (TotalVariation::new(&grid, 0.15).unwrap(), Restoration::new(&grid, data.clone()));
            if anisotropic {
                (tv, problem) = (tv.anisotropic(), problem.with_regularizer(Regularizer::Anisotropic));
            }
            if non_negative {
                (tv, problem) = (tv.non_negative(), problem.non_negative());
            }
            let diagonal = Steps::diagonal(steps.clone(), &tv).unwrap();
            let x = prox(&tv, &data, diagonal.view(), Accuracy::new(1e-6, 50_000));
            assert!(vector::distance(&x, &minimiser(&steps)) < 1e-4, "{grid:?}");

            let mut solver = problem.solver(0.15).unwrap();
            let u = solved(&mut solver);
            assert!(vector::distance(&u, &minimiser(&vec![1.0; len])) < 1e-4, "{grid:?}");
            assert!((solver.objective() - vector::distance(&u, &data).powi(2) / 2.0 - tv.value(&u)).abs() < 1e-9);
        }
    }
}

#[test]
fn the_tolerance_of_the_prox_bounds_its_error_and_a_warm_start_saves_steps() {
    let (grid, step) = (Grid::new(&[23, 31]).unwrap(), Step::scalar(1.0).unwrap());
    let (tv, data) = (TotalVariation::new(&grid, 0.2).unwrap(), uniform(grid.pixels(), 7));
    let exact = prox(&tv, &data, step, Accuracy::steps(5000));
    let mut state = vec![0.0; InexactProx::<f64>::state_len(&tv, data.len())];
    let [cold, warm] = [(); 2].map(|()| {
        let mut x = data.clone();
        let steps = tv.inexact_prox(&mut x, step, &mut state, Accuracy::new(0.01, 5000));
        assert!(vector::relative_distance(&x, &exact) < 0.01);
        steps
    });
    assert!(4 * warm < cold && cold < 5000, "{warm} {cold}");
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    for shape in [&[301, 227][..], &[53, 37, 35]] {
        let grid = Grid::new(shape).unwrap();
        let (data, tv) = (uniform(grid.pixels(), 8), TotalVariation::new(&grid, 0.3).unwrap());
        let plain = Restoration::new(&grid, data.clone());
        let blurred = plain.clone().blurred(Convolution::new(&grid, &[1.0, 2.0], &[2], Edges::Mirrored).unwrap());
        let results = || {
            let after = |problem: &Restoration<f64>, iterations| {
                let mut solver = problem.solver(0.3).unwrap();
                assert_eq!(solver.run(&Stop::after(iterations)).status, Status::IterationLimit);
                solver.solution().to_vec()
            };
            [prox(&tv, &data, Step::scalar(1.0).unwrap(), Accuracy::steps(9)), after(&plain, 3), after(&blurred, 1)]
        };
        assert!(on_threads(1, results) == on_threads(3, results), "{shape:?}");
    }
}

#[test]
fn the_huber_prox_equals_huber_denoising() {
    for grid in grids() {
        let (data, tv) = (uniform(grid.pixels(), 7), TotalVariation::new(&grid, 0.15).unwrap().huber(0.1).unwrap());
        let problem = Restoration::new(&grid, data.clone()).with_regularizer(Regularizer::Huber { knee: 0.1 });
        let mut solver = problem.solver(0.15).unwrap();
        let (u, x) = (solved(&mut solver), prox(&tv, &data, Step::scalar(1.0).unwrap(), Accuracy::new(1e-6, 50_000)));
        assert!(vector::distance(&x, &u) < 1e-4, "{grid:?}");
        assert!((solver.objective() - vector::distance(&u, &data).powi(2) / 2.0 - tv.value(&u)).abs() < 1e-9);
    }
}

#[test]
fn the_fused_admm_takes_the_steps_of_the_plain_one() {
    for [rows, columns] in [[1, 9], [9, 1], [13, 7], [150, 250]] {
        // A volume of one slice has the same problem, and goes to the generic algorithm.
        let [fused, plain] = [&[rows, columns][..], &[1, rows, columns]].map(|shape| {
            let grid = Grid::new(shape).unwrap();
            let blur = Convolution::new(&grid, &[1.0, 2.0, 1.0], &[3], Edges::Mirrored).unwrap();
            let mut solver = Restoration::new(&grid, uniform(rows * columns, 1)).blurred(blur).solver(0.05).unwrap();
            let _ = solver.run(&Stop::after(20));
            solver.solution().to_vec()
        });
        assert!(vector::relative_distance(&fused, &plain) < 1e-9, "{rows} x {columns}");
    }
}
