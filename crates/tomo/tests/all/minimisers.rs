//! The default solvers against Clarabel, on problems small enough for it.

use conic::Model;
use imaging::{Gradient, TotalVariation};
use linop::vector::relative_distance;
use linop::{Composition, DenseMatrix, Diagonal};
use prox_core::Value;
use tomo::*;

use crate::{noise, solved, square_scan};

fn with_tv(model: Model, alpha: f64, grid: &Grid) -> Vec<f64> {
    model.group_norms(alpha, &Gradient::new(grid), grid.shape().len()).minimiser()
}

fn assert_close(image: &[f64], minimiser: &[f64]) {
    let error = relative_distance(image, minimiser);
    assert!(error < 2e-4, "{error}");
}

#[test]
fn pet_with_corrections_through_a_projector_a_matrix_and_an_operator() {
    let geometry = square_scan(9, 12);
    let (projector, counts) =
        (Projector::<f64>::new(&geometry).unwrap(), Phantom::emission().events(&geometry, 2000, 1).unwrap());
    let factors: Vec<f64> = noise(120, 1).into_iter().map(|draw| if draw < 0.1 { 0.0 } else { draw }).collect();
    let background: Vec<f64> = noise(120, 2).into_iter().map(|draw| 0.5 + 2.0 * draw).collect();
    let weighted = Composition::new(Diagonal::new(factors.clone()).unwrap(), projector.clone()).unwrap();
    let grid = Grid::new(&[9, 9]).unwrap();
    let minimiser = with_tv(Model::new(81).poisson_with_background(&weighted, &counts, &background), 0.1, &grid);
    let means = weighted.try_apply(&minimiser).unwrap().into_iter().zip(&background).map(|(mean, b)| mean + b);
    let minimum = means.zip(&counts).map(|(m, f)| m - f * m.ln()).sum::<f64>()
        + TotalVariation::new(&grid, 0.1).unwrap().value(&minimiser);

    let matrix = projector.to_sparse().unwrap().to_csc();
    for system in
        [System::new(&geometry), System::from_matrix(matrix, &[9, 9], 12), System::from_operator(projector, &[9, 9])]
    {
        let pet = Pet::new(&system.unwrap(), counts.clone()).unwrap();
        let mut solver = pet
            .with_factors(factors.clone())
            .unwrap()
            .with_background(background.clone())
            .unwrap()
            .solver(0.1)
            .unwrap();
        let outcome = solver.run(&Stop::after(20_000).distance(1e-4));
        assert_close(solver.solution(), &minimiser);
        assert_eq!(solver.projections(), 1.0 + outcome.progress.iterations as f64);
        assert!((solver.objective() / minimum - 1.0).abs() < 1e-6);
    }
}

#[test]
fn pet_on_a_volume_with_its_own_slice_spacing() {
    let (geometry, grid) = (square_scan(6, 8), Grid::new(&[3, 6, 6]).unwrap().with_slice_spacing(0.6).unwrap());
    let system = System::new(&geometry).unwrap().on_volume(grid.clone()).unwrap();
    let counts: Vec<f64> =
        (1..=3).flat_map(|slice| Phantom::emission().events(&geometry, 300 * slice, slice).unwrap()).collect();
    let minimiser = with_tv(Model::new(108).poisson(&system.operator(), &counts), 0.15, &grid);
    assert_close(&solved(Pet::new(&system, counts).unwrap().solver(0.15).unwrap(), 1e-4), &minimiser);
}

#[test]
fn ct_with_weights_for_both_beams_and_both_signs() {
    let parallel = square_scan(9, 12);
    let fan = parallel.with_angles(even_angles(12, 0.0, 360.0)).with_fan(Detector::Flat, 3.0, 4.0).with_bin_size(0.3);
    for (geometry, non_negative) in [(&parallel, true), (&parallel, false), (&fan, true)] {
        let system = System::new(geometry).unwrap();
        let exact: Vec<f64> = Phantom::head().sinogram(geometry).unwrap();
        let sinogram: Vec<f64> = exact.iter().zip(noise(120, 3)).map(|(p, draw)| p + 0.2 * (draw - 0.5)).collect();
        let roots: Vec<f64> = noise(120, 4).into_iter().map(|draw| if draw < 0.1 { 0.0 } else { 3.0 * draw }).collect();
        let whitening = Diagonal::new(roots.clone()).unwrap();
        let model = Model::new(81).squares(
            1.0,
            &Composition::new(&whitening, system.operator()).unwrap(),
            &whitening.try_apply(&sinogram).unwrap(),
        );
        let minimiser =
            with_tv(if non_negative { model.non_negative(system.grid().pixels()) } else { model }, 0.01, system.grid());
        let ct =
            Ct::new(&system, sinogram).unwrap().with_weights(roots.iter().map(|root| root * root).collect()).unwrap();
        assert_close(
            &solved(if non_negative { ct } else { ct.allow_negative() }.solver(0.01).unwrap(), 1e-4),
            &minimiser,
        );
    }
}

#[test]
fn ct_with_the_other_regularisers_equals_plain_pdhg() {
    let geometry = square_scan(12, 14);
    let (system, exact) = (System::new(&geometry).unwrap(), Phantom::emission().sinogram::<f64>(&geometry).unwrap());
    let sinogram: Vec<f64> = exact.iter().zip(noise(182, 3)).map(|(p, draw)| 7.0 * p + draw - 0.5).collect();
    let weights: Vec<f64> = noise(182, 4).iter().map(|draw| 1.0 + 4.0 * draw).collect();
    let ct = Ct::new(&system, sinogram.clone()).unwrap().with_weights(weights.clone()).unwrap();
    for regularizer in
        [Regularizer::Anisotropic, Regularizer::Huber { knee: 2.0 }, Regularizer::TGV, Regularizer::WAVELET]
    {
        // The tests of `imaging` compare this solver with Clarabel.
        let misfit = prox_core::WeightedSquares::weighted(sinogram.clone(), weights.clone()).unwrap();
        let mut plain =
            regularizer.solver(system.grid(), 0.3, system.operator(), misfit, true, vec![1.0; 144]).unwrap();
        let _ = plain.run(&Stop::after(20_000));
        let mut solver = ct.clone().with_regularizer(regularizer).solver(0.3).unwrap();
        assert_eq!(solver.run(&Stop::default().distance(1e-4)).status, Status::Converged);
        assert_close(solver.solution(), plain.solution());
        assert!((solver.objective() / plain.objective() - 1.0).abs() < 1e-3, "{regularizer:?}");
    }
}

#[test]
fn an_empty_row_and_column_stay_finite() {
    let system = System::from_operator(DenseMatrix::new(2, 2, vec![1.0, 0.0, 0.0, 0.0]).unwrap(), &[2]).unwrap();
    for (counts, unexplained) in [(vec![2.0, 0.0], 0), (vec![2.0, 7.0], 1)] {
        let pet = Pet::new(&system, counts).unwrap();
        let image: Vec<f64> = solved(pet.solver(0.0).unwrap(), 1e-6);
        assert!((image[0] - 2.0).abs() < 1e-5 && image[1].is_finite() && pet.unexplained_rays() == unexplained);
    }
}

#[test]
fn no_signal_gives_a_zero_image() {
    let system = System::<f32>::new(&square_scan(8, 6)).unwrap();
    let (pet, ct) = (Pet::new(&system, vec![0.0; 54]).unwrap(), Ct::new(&system, vec![0.0; 54]).unwrap());
    assert_eq!((pet.suggest_alpha(), ct.suggest_alpha()), (Ok(0.0), Ok(0.0)));
    let drowned = Pet::new(&system, vec![1.0; 54]).unwrap().with_background(vec![2.0; 54]).unwrap();
    for solver in [pet.solver(1.0), ct.solver(1.0), drowned.solver(0.1)] {
        assert_eq!(solved(solver.unwrap(), 0.005), [0.0; 64]);
    }
}

#[test]
fn bad_data_are_named() {
    let geometry = square_scan(2, 1);
    let system = System::<f32>::new(&geometry).unwrap();
    let pet = Pet::new(&system, vec![1.0; 3]).unwrap();
    let fan = System::new(&geometry.with_fan(Detector::Flat, 5.0, 9.0)).unwrap();
    for (error, words) in [
        (Pet::new(&system, vec![1.0, f32::NAN, 1.0]).err(), "entry 1 is NaN"),
        (Pet::new(&system, vec![1.0, 1.0, -1.0]).err(), "non-negative"),
        (Pet::new(&system, vec![1.0]).err(), "length 1"),
        (Pet::new(&fan, vec![1.0; 3]).err(), "parallel"),
        (pet.clone().with_background(vec![-1.0; 3]).err(), "background"),
        (pet.solver(-1.0).err(), "alpha"),
        (pet.with_factors(vec![0.0; 3]).unwrap().solver(1.0).err(), "no live ray"),
        (Ct::new(&system, vec![f32::INFINITY; 3]).err(), "not finite"),
    ] {
        assert!(error.is_some_and(|error| error.to_string().contains(words)), "{words}");
    }
}
