//! With no tuning the default solvers converge, and when they say so it is true.

use linop::vector::{relative_distance, scale};
use tomo::*;

use crate::{noise, solved, square_scan, with_threads};

const SIDE: usize = 48;

fn phantoms() -> [Phantom; 3] {
    let faint_body = Ellipse::new([0.0, 0.0], [0.8, 0.7], 0.0, 0.01);
    let points = vec![
        faint_body,
        Ellipse::new([0.3, 0.2], [0.04, 0.04], 0.0, 30.0),
        Ellipse::new([-0.5, 0.1], [0.03, 0.03], 0.0, 5.0),
    ];
    [Phantom::emission(), Phantom::head(), Phantom::new(points).unwrap()]
}

/// Stops by the default rule, then goes on for eight times as long to see where the minimiser is.
fn converges_honestly(mut solver: Solver<f32>, case: &str) -> bool {
    let outcome = with_threads(1, || solver.run(&Stop::after(1500).distance(0.005)));
    let claimed = solver.solution().to_vec();
    let _ = with_threads(1, || solver.run(&Stop::after(100 + 8 * outcome.progress.iterations)));
    let error = relative_distance(&claimed, solver.solution());
    println!("{case}: {} passes, error {error:.4}", outcome.progress.iterations);
    outcome.status == Status::Converged && error < 0.005
}

/// Counts with the mean and the variance of Poisson's: exactly so where they are few.
fn counts_about(means: &[f64], seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = |mean: f64| match mean {
        ..50.0 => {
            (1..)
                .scan(0.0, |time, _| Some(*time).filter(|&time| time < mean).map(|_| *time -= random.f64().ln()))
                .count()
                .max(1) as f64
                - 1.0
        }
        _ => (mean + mean.sqrt() * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)).round(),
    };
    means.iter().map(|&mean| draw(mean) as f32).collect()
}

/// `corrected` adds dead bins, attenuation and background.
fn pet(phantom: &Phantom, views: usize, events: f64, corrected: bool) -> Pet<f32> {
    let geometry = square_scan(SIDE, views);
    let (mut means, thickness) =
        (phantom.sinogram::<f64>(&geometry).unwrap(), crate::disc(0.9).sinogram::<f64>(&geometry).unwrap());
    let factor = |ray: usize| {
        if !corrected {
            1.0
        } else if ray % 7 == 3 {
            0.0
        } else {
            (-2.0 * thickness[ray]).exp()
        }
    };
    means.iter_mut().enumerate().for_each(|(ray, mean)| *mean *= factor(ray));
    let (total, background) =
        (means.iter().sum::<f64>(), if corrected { 0.5 * events / means.len() as f64 } else { 0.0 });
    means.iter_mut().for_each(|mean| *mean = *mean * events / total + background);
    let pet = Pet::new(&System::new(&geometry).unwrap(), counts_about(&means, 1)).unwrap();
    let factors = (0..means.len()).map(|ray| factor(ray) as f32).collect();
    pet.with_factors(factors).unwrap().with_background(vec![background as f32; means.len()]).unwrap()
}

#[test]
fn pet_from_few_to_many_events_and_weak_to_strong_alpha() {
    let mut honest = true;
    for (index, phantom) in phantoms().iter().enumerate() {
        for events in [1e4, 1e6, 1e8] {
            for (views, corrected, strength) in
                [(48, false, 0.1), (48, true, 1.0), (48, false, 20.0), (6, false, 1.0), (13, true, 5.0)]
            {
                let pet = pet(phantom, views, events, corrected);
                let solver = pet.solver(strength * pet.suggest_alpha().unwrap()).unwrap();
                honest &= converges_honestly(
                    solver,
                    &format!("phantom {index}, {events} events, {views} views, alpha x {strength}"),
                );
            }
        }
    }
    assert!(honest);
}

#[test]
fn ct_for_few_views_limited_angles_fans_and_uneven_weights() {
    let mut honest = true;
    let fan = square_scan(SIDE, 1)
        .with_angles(even_angles(70, 0.0, 360.0))
        .with_fan(Detector::Arc, 3.0, 5.0)
        .with_bin_size(0.07);
    let limited = square_scan(SIDE, 1).with_angles(even_angles(40, 0.0, 120.0));
    for (index, geometry) in [square_scan(SIDE, 60), square_scan(SIDE, 8), limited, fan].iter().enumerate() {
        for (photons, strength) in [(1e3, 0.1), (1e3, 1.0), (1e6, 1.0), (1e5, 30.0)] {
            let means: Vec<f64> = Phantom::emission()
                .sinogram::<f64>(geometry)
                .unwrap()
                .iter()
                .map(|p| photons * (-1.5 * p).exp())
                .collect();
            let scan =
                raw::Transmission::new(&counts_about(&means, 2), &[photons as f32; SIDE + 1], None, SIDE + 1).unwrap();
            let ct = Ct::new(&System::new(geometry).unwrap(), scan.line_integrals)
                .unwrap()
                .with_weights(scan.weights)
                .unwrap();
            let solver = ct.solver(strength * ct.suggest_alpha().unwrap()).unwrap();
            honest &= converges_honestly(solver, &format!("scan {index}, {photons} photons, alpha x {strength}"));
        }
    }
    assert!(honest);
}

#[test]
fn the_study_takes_at_most_10_pairs_to_half_a_percent_and_25_to_stop() {
    let geometry = square_scan(256, 256);
    let counts: Vec<f32> = Phantom::emission().events(&geometry, 1_000_000, 1).unwrap();
    let pet = Pet::new(&System::new(&geometry).unwrap(), counts).unwrap();
    let minimiser = solved(pet.solver(0.08).unwrap(), 5e-4);
    let mut solver = pet.solver(0.08).unwrap();
    while relative_distance(solver.solution(), &minimiser) > 0.005 && solver.projections() < 30.0 {
        solver.step();
    }
    assert!(solver.projections() <= 10.0, "{}", solver.projections());
    let mut solver = pet.solver(0.08).unwrap();
    assert!(solver.run(&Stop::default()).status == Status::Converged && solver.projections() <= 25.0);
    assert!(relative_distance(solver.solution(), &minimiser) < 0.005);
}

#[test]
fn the_units_of_counts_and_of_length_change_nothing() {
    let counts: Vec<f32> = Phantom::emission().events(&square_scan(SIDE, 40), 50_000, 3).unwrap();
    let run = |count: f32, length: f64| {
        let system = System::new(&square_scan(SIDE, 40).with_bin_size(length * 2.0 / SIDE as f64)).unwrap();
        let pet = Pet::new(&system, counts.iter().map(|f| f * count).collect())
            .unwrap()
            .with_background(vec![count; counts.len()])
            .unwrap();
        let mut solver = pet.solver(pet.suggest_alpha().unwrap()).unwrap();
        let passes = solver.run(&Stop::default()).progress.iterations;
        let mut image = solver.solution().to_vec();
        scale(&mut image, length as f32 / count);
        (passes, image)
    };
    let (passes, image) = run(1.0, 1.0);
    for (count, length) in [(1000.0, 1.0), (1e-9, 1e6), (1e12, 1e-9)] {
        let other = run(count, length);
        assert!(other.0 == passes && relative_distance(&other.1, &image) < 1e-3, "{count}, {length}");
    }
}

#[test]
fn the_image_does_not_depend_on_the_threads() {
    let geometry = square_scan(192, 30);
    let pet = Pet::new(&System::new(&geometry).unwrap(), noise(30 * 193, 1)).unwrap();
    let [one, three] = [1, 3].map(|threads| with_threads(threads, || solved(pet.solver(0.05).unwrap(), 0.05)));
    assert_eq!(one, three);
}
