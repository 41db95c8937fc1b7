use std::f64::consts::TAU;

use fixedpoint::linop::vector;
use fixedpoint::{
    Banach, Behaviour, Iteration, Map, Operator, Orbit, Picard, Rate, Regularity, Sampler, fejer_violation,
};

use crate::{Boxed, affine, disc, douglas_rachford, line, map, reflection, series, spiral};

fn picard(operator: Boxed) -> Picard<Boxed> {
    let start = [3.0, 4.0][..operator.dimension()].to_vec();
    Picard::new(operator, start).unwrap()
}

fn orbit(operator: Boxed) -> Orbit {
    Orbit::follow(&mut picard(operator), 1000).unwrap()
}

#[test]
fn each_false_claim_gets_a_true_counterexample() {
    let claims = [
        (line(0.4), Regularity::contractive(0.99).unwrap()),
        (spiral(1.001, 1.0), Regularity::NONEXPANSIVE),
        (spiral(0.9, 1.0), Regularity::FIRMLY_NONEXPANSIVE),
        (reflection(), Regularity::averaged_with_identity_weight(0.01).unwrap()),
    ];
    for (operator, claim) in claims {
        let found = Sampler::new().refute(&operator, claim).unwrap().expect("the claim is false");
        let shifted = |x: &[f64]| {
            let mut out = [0.0; 2];
            operator.apply(x, &mut out);
            [out[0] - found.shift * x[0], out[1] - found.shift * x[1]]
        };
        let ratio = vector::distance(&shifted(&found.x), &shifted(&found.y)) / vector::distance(&found.x, &found.y);
        assert!(ratio > found.allowed && (ratio - found.observed).abs() < 1e-9);
    }
}

#[test]
fn one_expanding_direction_in_a_thousand_is_found() {
    let stretch = |first: f32| {
        Map::new(1000, Regularity::UNKNOWN, move |x: &mut [f32]| {
            x[0] *= first;
            x[1..].iter_mut().for_each(|x| *x *= 0.5);
        })
    };
    assert!(Sampler::new().refute(&stretch(1.05), Regularity::NONEXPANSIVE).unwrap().is_some());
    assert!(Sampler::new().refute(&stretch(1.0), Regularity::FIRMLY_NONEXPANSIVE).unwrap().is_none());
}

#[test]
fn samples_stay_in_the_region_and_nan_refutes() {
    let root = map(1, Regularity::UNKNOWN, |x| x[0] = x[0].sqrt());
    let claim = Regularity::contractive(0.5).unwrap();
    assert!(Sampler::new().around(vec![3.0], 2.0).refute(&root, claim).unwrap().is_none());
    assert!(Sampler::new().around(vec![-3.0], 2.0).refute(&root, claim).unwrap().unwrap().observed.is_nan());
    for sampler in [Sampler::new().pairs(0), Sampler::new().around(vec![], 1.0), Sampler::new().around(vec![0.0], 0.0)]
    {
        assert!(sampler.refute(&root, claim).is_err());
    }
}

#[test]
fn cycles_drifts_and_divergence_are_told_from_slow_convergence() {
    assert_eq!(orbit(reflection()).behaviour(), Behaviour::Cycle { period: 2 });
    assert_eq!(orbit(spiral(1.0, TAU / 7.0)).behaviour(), Behaviour::Cycle { period: 7 });
    assert_eq!(orbit(spiral(1.0, 1.0)).behaviour(), Behaviour::Wandering);
    assert_eq!(orbit(spiral(0.99999, TAU / 7.0)).behaviour(), Behaviour::Converging);
    assert_eq!(orbit(affine(0.999999)).behaviour(), Behaviour::Converging);
    assert_eq!(orbit(affine(1.0)).behaviour(), Behaviour::Drift { speed: 1.0 });
    assert_eq!(orbit(affine(0.5)).behaviour(), Behaviour::Converged);
    assert_eq!(orbit(affine(1.001)).behaviour(), Behaviour::Diverging);
    assert_eq!(orbit(affine(1e9)).behaviour(), Behaviour::Diverging);
    let glide = map(2, Regularity::NONEXPANSIVE, |x| (x[0], x[1]) = (x[0] + 0.5, -x[1]));
    assert_eq!(orbit(glide).behaviour(), Behaviour::Drift { speed: 0.5 });
    assert!(!orbit(reflection()).is_asymptotically_regular());
    assert!(orbit(Box::new(reflection().relaxed(0.999).unwrap())).is_asymptotically_regular());
    assert!(Orbit::follow(&mut series(1.0), 5).is_err());
}

#[test]
fn douglas_rachford_on_disjoint_discs_drifts_by_their_distance() {
    let behaviour = orbit(douglas_rachford(disc(0.0), disc(2.5))).behaviour();
    assert!(matches!(behaviour, Behaviour::Drift { speed } if (speed - 0.5).abs() < 1e-3), "{behaviour:?}");
}

#[test]
fn the_harmonic_sums_are_asymptotically_regular_but_not_called_convergent() {
    let harmonic = Orbit::follow(&mut series(1.0), 1000).unwrap();
    assert!(harmonic.is_asymptotically_regular() && harmonic.behaviour() == Behaviour::Undecided);
    assert_eq!(Orbit::follow(&mut series(2.0), 1000).unwrap().behaviour(), Behaviour::Converging);
}

#[test]
fn rates_match_the_theory() {
    for steps in [20, 33, 1000] {
        for power in [0.5, 1.0, 2.0] {
            let rate = Orbit::follow(&mut series(power), steps).unwrap().rate();
            assert!(matches!(rate, Some(Rate::Sublinear { exponent }) if (exponent - power).abs() < 1e-6), "{rate:?}");
        }
        // Alternating projections onto two lines contract by the squared cosine of their angle.
        let lines: Boxed = Box::new(line(0.0).then(line(0.2)).unwrap());
        for (operator, ratio) in [(lines, 0.2f64.cos().powi(2)), (affine(0.3), 0.3), (spiral(0.5, 1.0), 0.5)] {
            let rate = Orbit::follow(&mut picard(operator), steps).unwrap().rate();
            assert!(matches!(rate, Some(Rate::Linear { factor }) if (factor - ratio).abs() < 1e-3), "{rate:?}");
        }
    }
    assert_eq!((orbit(reflection()).rate(), orbit(line(0.0)).rate()), (None, None));
}

#[test]
fn iterates_are_fejer_monotone_for_fixed_points_only() {
    let alternating = || picard(Box::new(disc(0.0).then(disc(1.5)).unwrap()));
    assert_eq!(fejer_violation(&mut alternating(), &[0.75, -0.5], 200), Ok(None));
    assert_eq!(fejer_violation(&mut picard(spiral(1.0, 1.0)), &[0.0, 0.0], 200), Ok(None));
    let violation = fejer_violation(&mut picard(affine(1.0)), &[5.25], 200).unwrap().unwrap();
    assert_eq!((violation.step, violation.before, violation.after), (3, 0.25, 0.75));
    assert!(fejer_violation(&mut alternating(), &[0.0], 1).is_err());
}

#[test]
fn banachs_bounds_hold_and_are_attained() {
    let bounds = Banach::new(0.9).unwrap();
    for (operator, limit, sharp) in [(affine(0.9), vec![10.0], true), (spiral(0.9, 1.0), vec![0.0; 2], false)] {
        let mut iteration = picard(operator);
        let steps = Orbit::follow(&mut iteration, 30).unwrap().step_lengths().to_vec();
        let error = vector::distance(iteration.solution(), &limit);
        for bound in [bounds.a_priori(steps[0], 30), bounds.a_posteriori(steps[29]), iteration.error_bound().unwrap()] {
            assert!(if sharp { (bound - error).abs() < 1e-12 } else { error < bound });
        }
    }
    let needed = bounds.steps_needed(1.0, 1e-6).unwrap();
    assert!(bounds.a_priori(1.0, needed) <= 1e-6 && bounds.a_priori(1.0, needed - 1) > 1e-6);
    assert_eq!((bounds.steps_needed(0.0, 1.0), Banach::new(0.0).unwrap().steps_needed(1.0, 0.1)), (Ok(0), Ok(1)));
    assert!(Banach::new(1.0).is_err() && picard(reflection()).error_bound().is_none());
}
