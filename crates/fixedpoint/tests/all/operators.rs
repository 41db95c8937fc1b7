use fixedpoint::{Operator, Regularity, Sampler};

use crate::{Boxed, affine, disc, douglas_rachford, line, map, reflection, spiral};

fn weight(operator: &impl Operator) -> Option<f64> {
    operator.regularity().identity_weight()
}

#[test]
fn constants_follow_the_rules() {
    assert_eq!(weight(&spiral(0.5, 1.0)), Some(0.25));
    assert_eq!(weight(&line(0.0).reflected()), Some(0.0));
    assert_eq!(weight(&reflection().relaxed(0.25).unwrap()), Some(0.75));
    assert_eq!(weight(&line(0.0).blend(reflection(), 0.25).unwrap()), Some(0.375));
    assert_eq!(weight(&line(0.0).relaxed(4.0).unwrap()), None);
    assert_eq!(weight(&line(0.0).relaxed(4.0).unwrap().relaxed(0.25).unwrap()), Some(0.5));
    assert!(douglas_rachford(line(0.0), disc(1.0)).regularity().is_firmly_nonexpansive());
    let product = spiral(2.0, 0.0).then(spiral(0.25, 1.0)).unwrap().regularity();
    assert!(product.is_contractive() && product.lipschitz_constant() == Some(0.5));
    let unknown = map(2, Regularity::UNKNOWN, |_| {}).blend(line(0.0), 0.5).unwrap().relaxed(0.5).unwrap();
    assert_eq!(unknown.regularity(), Regularity::UNKNOWN);
}

#[test]
fn the_constant_of_a_composition_is_sharp() {
    let both = line(0.0).then(line(0.05)).unwrap();
    let more = Regularity::averaged_with_identity_weight(0.34).unwrap();
    // Two lines at the angle a are averaged with no more than 1 / (2 + cos a).
    assert!(Sampler::new().pairs(2000).refute(&both, both.regularity()).unwrap().is_none());
    assert!(Sampler::new().pairs(2000).refute(&both, more).unwrap().is_some());
}

fn random_operator(random: &mut fastrand::Rng, depth: usize) -> Boxed {
    let (number, angle) = (0.05 + 0.9 * random.f64(), 6.0 * random.f64());
    let kind = if depth == 0 { random.usize(..4) } else { random.usize(4..8) };
    let mut part = || random_operator(random, depth - 1);
    match kind {
        0 => line(angle),
        1 => disc(angle),
        2 => reflection(),
        3 => spiral(1.3 * number, angle),
        4 => Box::new(part().then(part()).unwrap()),
        5 => Box::new(part().blend(part(), number).unwrap()),
        6 => Box::new(part().relaxed(2.5 * number).unwrap()),
        _ => Box::new(part().reflected()),
    }
}

#[test]
fn no_derived_constant_can_be_refuted() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..400 {
        let operator = random_operator(&mut random, 1 + case % 3);
        let found = Sampler::new().pairs(30).refute(&operator, operator.regularity()).unwrap();
        assert_eq!(found, None, "case {case}: {:?}", operator.regularity());
    }
}

#[test]
fn combinations_compute_their_formulas() {
    let at_two = |operator: &dyn Operator<Scalar = f64>| {
        let mut out = [f64::NAN];
        operator.apply(&[2.0], &mut out);
        out[0]
    };
    assert_eq!(at_two(&affine(2.0).then(affine(3.0)).unwrap()), 16.0);
    assert_eq!(at_two(&affine(2.0).blend(affine(4.0), 0.25).unwrap()), 6.0);
    assert_eq!(at_two(&affine(2.0).relaxed(0.5).unwrap()), 3.5);
    assert_eq!(at_two(&affine(2.0).reflected()), 8.0);
}

#[test]
fn invalid_parameters_are_errors() {
    assert!(Regularity::contractive(1.0).is_err() && Regularity::lipschitz(f64::NAN).is_err());
    assert!(Regularity::averaged_with_identity_weight(0.0).is_err());
    assert!(line(0.0).then(affine(1.0)).is_err() && line(0.0).blend(affine(1.0), 0.5).is_err());
    assert!(line(0.0).blend(line(1.0), 1.0).is_err() && line(0.0).relaxed(0.0).is_err());
}
