//! Bregman iteration regularises as the paper says.

use splitting::linop::vector;
use splitting::prox_core::{BurgEntropy, HalfSquaredNorm, L1Norm, PlusLinear, ShannonEntropy, Simplex, Zero};
use splitting::subproblem::{Iterated, ProxStep};
use splitting::*;

use crate::fixtures::*;
use crate::images::noisy;

const SIDE: usize = 10;
const TV: TotalVariation = TotalVariation { side: SIDE, alpha: 1.0, floor: f64::NEG_INFINITY };

/// A square of ones on zeros, its noisy version, and the length of the noise.
fn square() -> (Vec<f64>, Vec<f64>, f64) {
    let inside = |i: usize| (3..7).contains(&i);
    let clean: Vec<_> = (0..SIDE * SIDE).map(|i| f64::from(inside(i / SIDE) && inside(i % SIDE))).collect();
    let data = noisy(&clean, |_| 0.1);
    let noise = vector::distance(&clean, &data);
    (clean, data, noise)
}

fn denoiser(data: &[f64], mu: f64) -> BregmanIteration<f64, ProxStep<Inexact<f64, TotalVariation>>> {
    let prox = ProxStep::new(Inexact::new(TV, Accuracy::new(1e-9, 5000)), data.len());
    BregmanIteration::new(prox, data.to_vec(), data.to_vec(), mu).unwrap()
}

#[test]
fn the_discrepancy_falls_and_so_does_the_bregman_distance_until_the_noise_level() {
    let (clean, data, noise) = square();
    let mut solver = denoiser(&data, 0.4);
    let (mut discrepancy, mut distance, mut steps_above_noise) = (f64::INFINITY, TV.value(&clean), 0);
    for _ in 0..30 {
        solver.step();
        let x = solver.solution();
        let next = TV.value(&clean) - TV.value(x) - vector::dot(&solver.dual(), &mix(1.0, &clean, -1.0, x));
        assert!(solver.discrepancy() <= discrepancy + 1e-6);
        assert!((solver.discrepancy() - vector::distance(x, &data)).abs() < 1e-12);
        if solver.discrepancy() >= noise {
            assert!((0.0..distance).contains(&next), "{next} after {distance}");
            steps_above_noise += 1;
        }
        (discrepancy, distance) = (solver.discrepancy(), next);
    }
    assert!(steps_above_noise >= 3 && discrepancy < 0.8 * noise);
}

#[test]
fn stopping_at_the_noise_level_restores_the_contrast() {
    let (clean, data, noise) = square();
    let contrast =
        |x: &[f64]| vector::dot(x, &clean) / 16.0 - vector::dot(x, &mix(-1.0, &clean, 1.0, &[1.0; 100])) / 84.0;
    let mut solver = denoiser(&data, 2.0);
    solver.step();
    assert!(contrast(solver.solution()) < 0.6, "total variation loses contrast");
    assert_eq!(solver.run_to_discrepancy(noise, &Stop::after(50)).unwrap().status, Status::Converged);
    assert!((contrast(solver.solution()) - 1.0).abs() < 0.07, "{}", contrast(solver.solution()));
    assert!(solver.discrepancy() <= noise && vector::distance(solver.solution(), &clean) < 0.7 * noise);
}

#[test]
fn the_error_at_the_stopping_index_falls_with_the_noise() {
    let (a, l1) = (random_matrix(20, 40, 1), L1Norm::new(1.0).unwrap());
    let clean: Vec<_> = (0..40).map(|i| f64::from(i % 14 == 3)).collect();
    let exact = a.try_apply(&clean).unwrap();
    for level in [1e-1, 1e-2, 1e-3] {
        let data = noisy(&exact, |_| level);
        let (noise, stop) = (vector::distance(&data, &exact), Stop::after(100_000));
        let mut full =
            BregmanIteration::new(Iterated::new(&l1, &a).unwrap(), data.clone(), vec![0.0; 40], 0.1).unwrap();
        assert_eq!(full.run_to_discrepancy(noise, &stop).unwrap().status, Status::Converged);
        assert_close(full.solution(), &clean, noise / 2.0);

        let mut linearised = LinearisedBregman::new(&l1, &a, data, 10.0).unwrap();
        let mut previous = linearised.discrepancy();
        while previous > noise {
            linearised.step();
            assert!(linearised.discrepancy() <= previous * (1.0 + 1e-12));
            previous = linearised.discrepancy();
        }
        assert_close(linearised.solution(), &clean, noise / 2.0);
    }
}

#[test]
fn the_bregman_proximal_point_algorithm_generalises_the_plain_one() {
    let (f, start) = (L1Norm::new(1.0).unwrap(), random(10, 1));
    let mut plain = ProximalPoint::new(&f, start.clone(), 0.1).unwrap();
    let mut bregman = BregmanProximalPoint::new(&f, HalfSquaredNorm, start, 0.1).unwrap();
    for _ in 0..12 {
        assert_eq!(bregman.step(), plain.step());
        assert_eq!(bregman.solution(), plain.solution());
    }
}

#[test]
fn entropic_steps_solve_a_linear_program_on_the_simplex() {
    let cost = vec![0.3, 0.1, 0.7];
    let f = PlusLinear::new(Simplex::default(), cost.clone()).unwrap();
    let mut solver = BregmanProximalPoint::new(f, ShannonEntropy, vec![1.0 / 3.0; 3], 2.0).unwrap();
    for r in 1..=60 {
        solver.step();
        let weights: Vec<_> = cost.iter().map(|c| (-2.0 * f64::from(r) * c).exp()).collect();
        assert_close(solver.solution(), &mix(1.0 / weights.iter().sum::<f64>(), &weights, 0.0, &cost), 1e-10);
    }
    assert_close(solver.solution(), &[0.0, 1.0, 0.0], 1e-9);
}

#[test]
fn a_bregman_step_that_does_not_exist_is_reported() {
    let solver =
        |gamma| BregmanProximalPoint::new(PlusLinear::new(Zero, vec![-1.0]).unwrap(), BurgEntropy, vec![2.0], gamma);
    assert!(solver(1.0).is_err());
    assert_eq!(solver(0.2).unwrap().run(&Stop::after(10)).status, Status::NotFinite);
}
