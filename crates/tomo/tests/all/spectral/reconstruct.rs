use imaging::Gradient;
use linop::vector::relative_distance;
use linop::{Composition, DenseMatrix, LinearOperator};
use tomo::spectral::{Covariance, Spectral};
use tomo::{Ellipse, Geometry, Iteration, Kronecker, Phantom, Real, Status, Stop, System};

use super::scanner;
use crate::{square_scan, with_threads};

/// The images, the noisy sinograms and their covariance.
fn simulate(geometry: &Geometry, photons: f64) -> (Vec<f64>, Vec<f64>, Covariance) {
    let of_material = |[body, bone, vessel]: [f64; 3]| {
        let ellipses = vec![
            Ellipse::new([0.0, 0.0], [0.85, 0.7], 0.0, body),
            Ellipse::new([-0.35, -0.1], [0.2, 0.3], 20.0, bone),
            Ellipse::new([0.3, 0.15], [0.25, 0.25], 0.0, vessel),
        ];
        Phantom::new(ellipses).unwrap().image::<f64>(geometry).unwrap()
    };
    let images = [[0.25, 1.5, 0.25], [2.0, 3.0, 2.0], [0.0, 0.0, 900.0]].map(of_material).concat();
    let exact = Kronecker::new(3, System::new(geometry).unwrap().operator()).try_apply(&images).unwrap();
    let covariance = scanner(photons).covariance(&exact).unwrap();
    (images, covariance.sample(&exact, 1).unwrap(), covariance)
}

fn solve<T: Real>(model: &Spectral<T>, alpha: &[f64], tolerance: f64) -> (Vec<f64>, usize) {
    let mut solver = model.solver(alpha).unwrap();
    let outcome = with_threads(1, || solver.run(&Stop::after(20_000).distance(tolerance)));
    assert_eq!(outcome.status, Status::Converged);
    (solver.solution().iter().map(|value| value.as_f64()).collect(), outcome.progress.iterations)
}

fn errors(images: &[f64], expected: &[f64]) -> [f64; 3] {
    let pixels = images.len() / 3;
    [0, 1, 2].map(|l| relative_distance(&images[l * pixels..][..pixels], &expected[l * pixels..][..pixels]))
}

fn assert_within(images: &[f64], expected: &[f64], tolerance: f64) {
    let errors = errors(images, expected);
    assert!(errors.iter().all(|&error| error < tolerance), "{errors:?} against {tolerance}");
}

/// `C^-1 x` for each ray, where `C C^T` is its covariance.
fn whiten(covariance: &Covariance, x: &[f64]) -> Vec<f64> {
    let rays = covariance.rays();
    let one = |(ray, block): (usize, &[f64])| {
        let factor = nalgebra::Matrix3::from_row_slice(block).cholesky().unwrap().l();
        <[f64; 3]>::from(factor.solve_lower_triangular(&nalgebra::Vector3::from_fn(|l, _| x[l * rays + ray])).unwrap())
    };
    covariance.values().chunks(9).enumerate().flat_map(one).collect()
}

#[test]
fn the_minimiser_and_its_objective_are_clarabels() {
    let (geometry, pixels) = (square_scan(7, 8), 49);
    let (system, (_, sinograms, full)) = (System::<f64>::new(&geometry).unwrap(), simulate(&geometry, 1e6));
    for covariance in [full.diagonal(), full] {
        let model = Spectral::new(&system, sinograms.clone(), covariance.clone()).unwrap();
        let alpha = model.suggest_alpha().unwrap();
        let unit = |j: usize| (0..3 * pixels).map(|k| f64::from(k == j)).collect::<Vec<_>>();
        let white =
            |images: &[f64]| whiten(&covariance, &Kronecker::new(3, system.operator()).try_apply(images).unwrap());
        let columns = (0..3 * pixels).flat_map(|j| white(&unit(j))).collect();
        let matrix = linop::Transpose::new(DenseMatrix::new(3 * pixels, sinograms.len(), columns).unwrap());
        let data = whiten(&covariance, &sinograms);
        let mut conic = conic::Model::new(3 * pixels).squares(1.0, &matrix, &data);
        for (l, &alpha) in alpha.iter().enumerate() {
            let material =
                DenseMatrix::new(pixels, 3 * pixels, (l * pixels..(l + 1) * pixels).flat_map(unit).collect());
            let gradient = Composition::new::<f64>(Gradient::new(system.grid()), material.unwrap()).unwrap();
            conic = conic.group_norms(alpha, &gradient, 2);
        }
        let expected = conic.minimiser();
        assert_within(&solve(&model, &alpha, 1e-5).0, &expected, 1e-4);

        let tv = |(image, &alpha)| {
            prox_core::Value::value(&imaging::TotalVariation::new(system.grid(), alpha).unwrap(), image)
        };
        let least = linop::vector::distance(&white(&expected), &data).powi(2) / 2.0
            + expected.chunks(pixels).zip(&alpha).map(tv).sum::<f64>();
        let objective = model.with_start(expected).unwrap().solver(&alpha).unwrap().objective();
        assert!((objective / least - 1.0).abs() < 1e-9, "{objective} against {least}");
    }
}

#[test]
fn converged_means_within_the_tolerance_for_each_material() {
    let fan = |views| {
        let geometry = Geometry::new(tomo::even_angles(views, 0.0, 360.0), 40).with_fan(tomo::Detector::Arc, 4.0, 8.0);
        geometry.with_bin_size(0.125).with_image(24, 24).with_pixel_size(1.0 / 12.0)
    };
    for (geometry, photons) in [(square_scan(24, 32), 1e4), (square_scan(24, 8), 1e6), (fan(48), 1e7)] {
        let (_, sinograms, covariance) = simulate(&geometry, photons);
        let model = Spectral::new(&System::new(&geometry).unwrap(), sinograms, covariance).unwrap();
        for factor in [0.2, 1.0, 5.0] {
            let alpha: Vec<f64> = model.suggest_alpha().unwrap().iter().map(|alpha| factor * alpha).collect();
            assert_within(&solve(&model, &alpha, 0.005).0, &solve(&model, &alpha, 2e-4).0, 0.005);
        }
    }
}

#[test]
fn units_change_neither_the_images_nor_the_work() {
    let geometry = square_scan(24, 32);
    let (_, sinograms, covariance) = simulate(&geometry, 1e5);
    let in_units = |units: [f64; 3], length: f64| {
        let system = System::<f32>::new(&geometry.clone().with_bin_size(geometry.bin_size() * length)).unwrap();
        let scaled = sinograms.iter().enumerate().map(|(k, f)| (f * units[k / covariance.rays()]) as f32).collect();
        let blocks = covariance.values().iter().enumerate().map(|(k, value)| value * units[k / 3 % 3] * units[k % 3]);
        let model = Spectral::new(&system, scaled, Covariance::new(3, blocks.collect()).unwrap()).unwrap();
        let (images, iterations) = solve(&model, &model.suggest_alpha().unwrap(), 0.005);
        (images.iter().enumerate().map(|(k, u)| u * length / units[k / (24 * 24)]).collect::<Vec<_>>(), iterations)
    };
    let (expected, usual) = in_units([1.0; 3], 1.0);
    for (units, length) in [([1e-6, 1e5, 1e-3], 1.0), ([1e9, 1.0, 1e-9], 1e4), ([1.0; 3], 1e-6)] {
        let (images, iterations) = in_units(units, length);
        assert_within(&images, &expected, 0.003);
        assert!(iterations.abs_diff(usual) <= usual / 4, "{iterations} iterations against {usual}");
    }
}

#[test]
fn the_suggested_alphas_are_nearly_the_best() {
    let geometry = square_scan(32, 48);
    for photons in [3e4, 3e5, 3e6] {
        let (truth, sinograms, covariance) = simulate(&geometry, photons);
        let model = Spectral::new(&System::new(&geometry).unwrap(), sinograms, covariance).unwrap();
        let suggested = model.suggest_alpha().unwrap();
        let errors_at = |factor: f64| {
            errors(&solve(&model, &suggested.iter().map(|alpha| factor * alpha).collect::<Vec<_>>(), 0.005).0, &truth)
        };
        let (own, others) = (errors_at(1.0), [0.35, 0.5, 0.7, 1.4, 2.0, 2.8].map(errors_at));
        assert!(others.iter().all(|other| (0..3).all(|l| own[l] < 1.25 * other[l])), "{own:?} against {others:?}");
    }
}

#[test]
fn rays_with_huge_variances_are_left_out() {
    let geometry = square_scan(24, 32);
    let (system, (truth, mut sinograms, covariance)) = (System::new(&geometry).unwrap(), simulate(&geometry, 1e7));
    let (mut blocks, rays) = (covariance.values().to_vec(), covariance.rays());
    for ray in (0..rays).step_by(7) {
        blocks[9 * ray..][..9].iter_mut().for_each(|entry| *entry *= 1e14);
        (0..3).for_each(|l| sinograms[l * rays + ray] = 50.0 * (sinograms[l * rays + ray] + 1.0));
    }
    let model = Spectral::new(&system, sinograms, Covariance::new(3, blocks).unwrap()).unwrap();
    assert_within(&solve(&model, &model.suggest_alpha().unwrap(), 0.005).0, &truth, 0.15);
}

#[test]
fn nothing_to_see_and_no_regulariser_are_solved_too() {
    let geometry = square_scan(8, 24);
    let (system, (truth, _, covariance)) = (System::new(&geometry).unwrap(), simulate(&geometry, 1e5));
    let empty = Spectral::new(&system, vec![0.0; 3 * covariance.rays()], covariance.clone()).unwrap();
    assert!(solve(&empty, &empty.suggest_alpha().unwrap(), 0.005).0.iter().all(|&value| value == 0.0));
    let exact = Kronecker::new(3, system.operator()).try_apply(&truth).unwrap();
    let model = Spectral::new(&system, exact, covariance).unwrap();
    assert_within(&solve(&model, &[0.0], 1e-3).0, &truth, 1e-3);
    assert!(model.solver(&[1.0, 2.0]).is_err() && model.solver(&[-1.0]).is_err());
}
