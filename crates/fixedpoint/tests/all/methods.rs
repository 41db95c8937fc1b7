use fixedpoint::linop::vector;
use fixedpoint::{
    Anderson, Driver, Halpern, Iteration, KrasnoselskiiMann, Map, Operator, Picard, Regularity, Status, Stop,
};

use crate::{Boxed, affine, disc, douglas_rachford, line, map, reflection, spiral};

fn tight(steps: usize) -> Stop {
    Stop::after(steps).residual(1e-10)
}

#[test]
fn the_reflection_converges_only_once_it_is_averaged() {
    assert_eq!(Picard::new(reflection(), vec![3.0, 4.0]).unwrap().run(&tight(1000)).status, Status::IterationLimit);
    assert_eq!(Picard::new(reflection(), vec![3.0, 0.0]).unwrap().run(&tight(1)).status, Status::Converged);
    for alpha in [0.1, 0.5, 0.9] {
        let mut averaged = KrasnoselskiiMann::new(reflection(), vec![3.0, 4.0], 1.0 - alpha).unwrap();
        averaged.step();
        assert!((averaged.solution()[1] - 4.0 * (2.0 * alpha - 1.0)).abs() < 1e-14);
        assert_eq!(averaged.run(&tight(1000)).status, Status::Converged);
        assert!(vector::distance(averaged.solution(), &[3.0, 0.0]) < 1e-9);
    }
}

#[test]
fn the_residual_sees_a_limit_of_zero_and_is_not_fooled_by_a_drift() {
    assert_eq!(Picard::new(spiral(0.5, 1.0), vec![1.0, 1.0]).unwrap().run(&tight(50)).status, Status::Converged);
    let loose = Stop::after(10_000).residual(0.01);
    assert_eq!(Picard::new(affine(1.0), vec![0.0]).unwrap().run(&loose).status, Status::IterationLimit);
    assert_eq!(Anderson::new(affine(1.0), vec![0.0], 3).unwrap().run(&loose).status, Status::IterationLimit);
}

#[test]
fn halpern_finds_the_nearest_fixed_point_where_picard_finds_another() {
    let wedge = || {
        let below_axis = map(2, Regularity::FIRMLY_NONEXPANSIVE, |x| x[1] = x[1].min(0.0));
        below_axis.then(map(2, Regularity::FIRMLY_NONEXPANSIVE, |x| {
            let excess = (x[0] + x[1]).max(0.0) / 2.0;
            (x[0], x[1]) = (x[0] - excess, x[1] - excess);
        }))
    };
    let mut halpern = Halpern::new(wedge().unwrap(), vec![2.0, 1.0]).unwrap();
    let mut picard = Picard::new(wedge().unwrap(), vec![2.0, 1.0]).unwrap();
    let _ = (halpern.run(&Stop::after(10_000)), picard.run(&Stop::after(10)));
    assert!(vector::distance(halpern.solution(), &[0.5, -0.5]) < 1e-3);
    assert_eq!(picard.solution(), [1.0, -1.0]);
}

#[test]
fn halpern_keeps_its_bound_on_rotations() {
    for angle in [0.01, 0.3, 3.0] {
        let mut halpern = Halpern::new(spiral(1.0, angle), vec![1.0, 0.0]).unwrap();
        assert!((1..1000).all(|k| halpern.step() <= (2.0 + 1e-9) / f64::from(k + 1)));
    }
}

/// A projected gradient step on a separable quadratic with condition number 1000, and its fixed point.
fn projected_gradient() -> (Boxed, Vec<f64>) {
    let target = |i: usize| (i as f64).sin() + 0.5;
    let step = map(50, Regularity::contractive(0.999).unwrap(), move |x| {
        for (i, x) in x.iter_mut().enumerate() {
            *x = (*x - 1e-3f64.powf(i as f64 / 49.0) * (*x - target(i))).max(0.0);
        }
    });
    (step, (0..50).map(|i| target(i).max(0.0)).collect())
}

#[test]
fn anderson_needs_a_fraction_of_picards_steps_and_never_raises_the_residual() {
    let (operator, limit) = projected_gradient();
    let plain = Picard::new(&operator, vec![1.0; 50]).unwrap().run(&tight(100_000));
    let (mut anderson, mut history) = (Anderson::new(&operator, vec![1.0; 50], 10).unwrap(), Vec::new());
    let fast = Driver::new(&mut anderson, &tight(100_000)).record(&mut history).run();
    assert!(vector::distance(anderson.solution(), &limit) < 1e-5);
    assert!(5 * fast.progress.iterations < plain.progress.iterations, "{fast:?} against {plain:?}");
    assert!(history.windows(2).all(|pair| pair[1].residual <= pair[0].residual));
}

#[test]
fn the_safeguard_rescues_anderson_on_a_nearly_flat_gradient() {
    // The secant through two points of a flat branch leads far into the other, again and again.
    let gradient = |x: f64| if x.abs() < 1.0 { 25.0 * x } else { x / 10.0 + 24.9 * x.signum() };
    let descent = map(1, Regularity::contractive(0.996).unwrap(), move |x| x[0] -= gradient(x[0]) / 25.0);
    let mut anderson = Anderson::new(descent, vec![20.0], 1).unwrap();
    let outcome = anderson.run(&tight(100));
    assert!(outcome.status == Status::Converged && anderson.solution()[0].abs() < 1e-8);
    assert!(anderson.accelerated_steps() + 2 < outcome.progress.iterations);
}

#[test]
fn anderson_copes_with_isometries_kinks_and_a_start_at_the_limit() {
    for operator in [reflection(), spiral(1.0, 0.01), douglas_rachford(line(0.3), disc(3.0))] {
        for start in [vec![5.0, -7.0], vec![0.0, 0.0]] {
            let mut anderson = Anderson::new(&operator, start, 5).unwrap();
            assert_eq!(anderson.run(&tight(500)).status, Status::Converged);
            assert!(anderson.run(&Stop::after(50)).progress.residual <= 1e-10);
        }
    }
}

#[test]
fn anderson_does_not_run_off_where_the_residual_is_flat() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut plain, mut accelerated) = (0, 0);
    for _ in 0..300 {
        let operator = douglas_rachford(line(0.33 * random.f64()), disc(3.0));
        let start = vec![40.0 * random.f64() - 20.0, 40.0 * random.f64() - 20.0];
        plain += Picard::new(&operator, start.clone()).unwrap().run(&tight(100_000)).progress.iterations;
        accelerated += Anderson::new(&operator, start, 5).unwrap().run(&tight(100_000)).progress.iterations;
    }
    assert!(accelerated < 2 * plain, "{accelerated} steps against {plain}");
}

#[test]
fn anderson_works_in_single_precision() {
    let step = Map::new(3, Regularity::contractive(0.99).unwrap(), |x: &mut [f32]| {
        x.iter_mut().zip([0.01, 0.1, 0.9]).for_each(|(x, rate)| *x -= rate * (*x - 1.0));
    });
    let mut anderson = Anderson::new(step, vec![0.0; 3], 5).unwrap();
    assert_eq!(anderson.run(&Stop::after(30).residual(1e-6)).status, Status::Converged);
    assert!(vector::distance(anderson.solution(), &[1.0; 3]) < 1e-3);
}

#[test]
fn invalid_parameters_are_errors() {
    assert!(Picard::new(reflection(), vec![1.0]).is_err() && Halpern::new(affine(0.5), vec![f64::NAN]).is_err());
    assert!(KrasnoselskiiMann::new(reflection(), vec![1.0; 2], 1.0).is_err());
    assert!(KrasnoselskiiMann::new(line(0.0), vec![1.0; 2], 1.9).is_ok());
    assert!(KrasnoselskiiMann::new(line(0.0), vec![1.0; 2], 2.0).is_err());
    assert!([0, usize::MAX].iter().all(|&memory| Anderson::new(line(0.0), vec![1.0; 2], memory).is_err()));
}
