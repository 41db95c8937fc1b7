use prox_core::*;

use crate::matrix;

#[track_caller]
fn refused<V>(result: Result<V, Error>, words: &str) {
    let message = result.err().expect("it is accepted").to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn numbers_out_of_range_are_named() {
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        refused(L1Norm::new(bad), "weight");
        refused(L21Norm::new(bad, 2), "weight");
        refused(L2MaxNorm::new(bad, 2), "weight");
        refused(L2Ball::new(bad), "radius");
        refused(Simplex::new(bad), "total");
        refused(SecondOrderCone::new(bad), "weight");
        refused(Huber::new(1.0, bad), "knee");
        refused(ElasticNet::new(1.0, bad), "l2 weight");
        refused(Scaled::new(Zero, bad), "weight");
        refused(PlusQuadratic::new(Zero, bad), "square");
        refused(MoreauEnvelope::new(Zero, bad), "envelope");
        refused(Zero.try_prox(&[1.0], bad), "step");
        refused(KullbackLeibler::new(vec![1.0, bad]), "entry 1");
        refused(KullbackLeibler::new(vec![1.0]).unwrap().with_background(vec![bad]), "background");
        refused(WeightedSquares::weighted(vec![1.0], vec![bad]), "weights");
        refused(WeightedL1Norm::new(vec![bad]), "weights");
    }
    refused(L21Norm::new(1.0, 0), "components");
    refused(Scaled::argument(Zero, 0.0), "nonzero");
    refused(BoxSet::<f64>::new(1.0, 0.0), "upper bound");
    refused(BoxSet::per_entry(vec![0.0, f64::INFINITY], vec![1.0, f64::INFINITY]), "entry 1");
    refused(L1Distance::new(vec![f64::NAN]), "not finite");
}

#[test]
fn lengths_must_fit() {
    let pairs = L21Norm::new(1.0, 2).unwrap();
    refused(pairs.try_prox(&[1.0; 3], 1.0), "multiple");
    refused(SeparableSum::new(Zero, 1, pairs, 3), "multiple");
    refused(Translated::new(pairs, vec![1.0; 3]), "multiple");
    refused(Simplex::default().try_prox(&[0.0; 0], 1.0), "at least 1");
    refused(LeastSquares::new(matrix(1, &[1.0, 2.0]), vec![1.0; 2]), "length 2");
    refused(KullbackLeibler::new(vec![1.0]).unwrap().with_factors(vec![]), "length 0");
}

#[test]
fn the_assumptions_of_a_rule_are_checked() {
    refused(Halfspace::new(vec![0.0, 0.0], 1.0), "nonzero");
    refused(PlusL1::new::<f64>(L2Norm::new(1.0).unwrap(), 1.0, 2), "separable");
    refused(PlusL1::new(WeightedSquares::new(vec![1.0]).unwrap(), 1.0, 1), "least at 0");
    refused(OnTightFrame::new(Zero, matrix::<f64>(2, &[1.0, 1.0])), "identity");
    refused(Quadratic::new(matrix(2, &[1.0, 1.0, 0.0, 1.0]), vec![0.0; 2]), "symmetric");
    refused(Quadratic::new(matrix(2, &[1.0, 1.01, 1.01, 1.0]), vec![0.0; 2]), "semidefinite");
    refused(Metric::new(matrix::<f64>(2, &[1.0; 4])), "positive definite");
    refused(Metric::new(matrix::<f64>(1, &[1.0; 2])), "square");
    let metric = Metric::new(matrix(2, &[1.0, 0.9, 0.9, 1.0])).unwrap();
    refused(metric.prox(&NonNegative, &mut [-1.0, 5.0], 1.0, Accuracy::new(1e-12, 2)), "after 2 steps");
}

#[cfg(feature = "faer")]
#[test]
fn matrix_functions_check_their_arguments() {
    refused(AffineSet::new(&matrix(2, &[1.0, 1.0, 2.0, 2.0]), &[1.0, 3.0]), "range");
    refused(AffineSet::new(&matrix(1, &[0.0]), &[1.0]), "range");
    refused(NuclearNorm::new(1.0, 0, 3), "at least 1");
    refused(SemidefiniteCone::new(2).unwrap().try_prox(&[1.0; 3], 1.0), "4 is needed");
}
