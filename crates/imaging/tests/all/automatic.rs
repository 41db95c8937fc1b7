//! What needs no tuning: the stop, the noise level, `alpha` and Bregman iteration.

use std::ops::ControlFlow;

use imaging::splitting::linop::vector;
use imaging::splitting::{Driver, Iteration, Status, Stop};
use imaging::{AlphaRule, Bregman, Convolution, Edges, Grid, Noise, Regularizer, Restoration};

use crate::measures::{excess_error, stopping_error, typical};
use crate::simulation::{Damage, Phantom, degrade};

#[test]
fn a_converged_run_is_within_its_tolerance_in_any_unit_for_weak_and_strong_alpha() {
    let cases = [
        (Damage::None, Noise::Gaussian, Regularizer::Tv),
        (Damage::None, Noise::Gaussian, Regularizer::Huber { knee: 0.01 }),
        (Damage::None, Noise::Gaussian, Regularizer::TGV),
        (Damage::None, Noise::Poisson, Regularizer::Tv),
        (Damage::Blur, Noise::Gaussian, Regularizer::Tv),
        (Damage::Shake, Noise::Poisson, Regularizer::Tv),
        (Damage::Holes, Noise::Gaussian, Regularizer::Tv),
    ];
    for case in cases {
        let (level, alpha) = typical(case.0, case.1);
        for factor in [0.05, 1.0, 8.0, 1e4] {
            let (_, distance) = stopping_error(Phantom::Leaves, 24, case, level, factor * alpha, &[1e-12, 1.0, 1e12]);
            assert!(distance < 0.005, "{case:?} at {factor} times alpha: {distance}");
        }
    }
}

#[test]
fn the_chosen_alpha_is_nearly_the_best() {
    let cases = [
        (Phantom::Shapes, Damage::None, Noise::Gaussian),
        (Phantom::Shapes, Damage::None, Noise::Poisson),
        (Phantom::Shapes, Damage::None, Noise::Impulse),
        (Phantom::Ramps, Damage::Blur, Noise::Gaussian),
        (Phantom::Ramps, Damage::Blur, Noise::Poisson),
        (Phantom::Leaves, Damage::Holes, Noise::Gaussian),
    ];
    for (phantom, damage, noise) in cases {
        let truth = phantom.image(40);
        let excess = excess_error(&degrade(&truth, damage, noise, typical(damage, noise).0, 1.0), &truth);
        assert!(excess < 0.25, "{damage:?} {noise:?}: {excess}");
    }
}

#[test]
fn a_psf_that_cannot_explain_the_data_ends_the_search() {
    let (grid, truth) = (Grid::new(&[40, 40]).unwrap(), Phantom::Shapes.image::<f32>(40));
    let too_wide = Convolution::new(&grid, &[1.0; 225], &[15, 15], Edges::Mirrored).unwrap();
    let wrong = degrade(&truth, Damage::None, Noise::Poisson, 0.01, 1.0).blurred(too_wide);
    let right = degrade(&truth, Damage::Blur, Noise::Poisson, 0.01, 1.0);
    let rules = [wrong, right].map(|problem| problem.suggest_alpha(|_| ControlFlow::Continue(())).unwrap().rule);
    assert_eq!(rules, [AlphaRule::NoiseLevel, AlphaRule::Sure]);
}

#[test]
fn the_noise_level_and_alpha_follow_the_unit() {
    let truth = Phantom::Shapes.image::<f32>(64);
    let mean = truth.iter().sum::<f32>() / truth.len() as f32;
    for (noise, level, power) in [(Noise::Gaussian, 0.05, 1), (Noise::Poisson, 0.05 * f64::from(mean.sqrt()), 0)] {
        let [small, large] = [1e-12, 1e12].map(|unit| {
            let problem = degrade(&truth, Damage::None, noise, 0.05, unit);
            assert!((problem.noise_level().unwrap() / (level * unit) - 1.0).abs() < 0.08, "{noise:?}");
            problem.suggest_alpha(|_| ControlFlow::Continue(())).unwrap().alpha / unit.powi(power)
        });
        assert!((small / large - 1.0).abs() < 0.05, "{small} {large}");
    }
}

#[test]
fn a_constant_image_stays_as_it_is() {
    for (value, noise) in [0.0, 7.0]
        .into_iter()
        .flat_map(|value| [Noise::Gaussian, Noise::Poisson, Noise::Impulse].map(|noise| (value, noise)))
    {
        let data = vec![value; 64];
        for regularizer in
            [Regularizer::Tv, Regularizer::Huber { knee: Regularizer::knee_for(&data) }, Regularizer::TGV]
        {
            let problem = Restoration::<f32>::new(&Grid::new(&[8, 8]).unwrap(), data.clone())
                .noise(noise)
                .with_regularizer(regularizer);
            let mut solver =
                problem.solver(problem.suggest_alpha(|_| ControlFlow::Continue(())).unwrap().alpha).unwrap();
            assert_eq!(solver.run(&solver.stop(0.005)).status, Status::Converged, "{value} {noise:?} {regularizer:?}");
            assert!(vector::distance(solver.solution(), &data) < 1e-3, "{value} {noise:?} {regularizer:?}");
        }
    }
}

#[test]
fn bregman_iteration_stops_at_the_noise_with_the_contrast_restored() {
    let truth = Phantom::Shapes.image::<f32>(48);
    let bright = |image: &[f32]| {
        let disc: Vec<f32> = image.iter().zip(&truth).filter(|pair| *pair.1 == 0.9).map(|pair| *pair.0).collect();
        disc.iter().sum::<f32>() / disc.len() as f32
    };
    for damage in [Damage::None, Damage::Blur, Damage::Holes] {
        let (level, alpha) = typical(damage, Noise::Gaussian);
        let problem = degrade(&truth, damage, Noise::Gaussian, level, 1.0);
        let mut bregman = problem.bregman(Bregman::<f32>::OVERWEIGHT * alpha, level).unwrap();
        bregman.step();
        let first = bright(bregman.solution());
        let outcome = Driver::new(&mut bregman, &Stop::after(50)).measure(Bregman::relative_discrepancy, 1.0).run();
        assert_eq!(outcome.status, Status::Converged);
        assert!(
            (0.9 - bright(bregman.solution())).abs() < 0.7 * (0.9 - first),
            "{damage:?}: {first} {}",
            bright(bregman.solution())
        );
    }
}
