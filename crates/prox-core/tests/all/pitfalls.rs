//! Inputs on which proximal libraries are known to go wrong.

use prox_core::*;

use crate::{assert_close, random};

type Outcome = Result<(), Error>;

#[test]
fn points_inside_a_ball_stay() -> Outcome {
    for x in [[0.2, -0.3], [0.0, 0.0]] {
        assert_eq!(L1Ball::new(1.0)?.try_prox(&x, 1.0)?, x);
        assert_eq!(L2Ball::new(1.0)?.try_prox(&x, 1.0)?, x);
        assert_eq!(MaxNorm::new(1.0)?.try_prox(&x, 1.0)?, [0.0, 0.0]);
    }
    assert_eq!(L1Ball::new(0.0)?.try_prox(&[1.0, -2.0], 1.0)?, [0.0, 0.0]);
    Ok(())
}

#[test]
fn a_projection_is_inside_despite_rounding() -> Outcome {
    let disc = L2Ball::new(1.0)?;
    for x in [[1.0, 5.0], [19.0, 29.0]] {
        assert_eq!(disc.value(&disc.try_prox(&x, 1.0)?), 0.0);
        assert_eq!(disc.value(&disc.try_prox(&x.map(|x| x as f32), 1.0)?), 0.0);
    }
    assert_eq!([disc.value(&[2.0, 0.0]), disc.value(&[1.000001, 0.0])], [f64::INFINITY; 2]);
    Ok(())
}

#[test]
fn the_simplex_is_reached_from_inside_and_from_afar() -> Outcome {
    let simplex = Simplex::default();
    assert_close(&simplex.try_prox(&[0.5, 0.0, 0.0], 1.0)?, &[2.0 / 3.0, 1.0 / 6.0, 1.0 / 6.0], 1e-15);
    assert_eq!(simplex.try_prox(&[1e30f32, 1e30, -1e30], 1.0)?, [0.5, 0.5, 0.0]);
    assert_eq!(L1Ball::new(1.0)?.try_prox(&[-1e300, 3.0], 1.0)?, [-1.0, 0.0]);
    Ok(())
}

#[test]
fn the_simplex_agrees_with_the_sorting_formula_on_long_vectors() -> Outcome {
    let ramp: Vec<f64> = (0..100_000).map(|i| f64::from(i) * 1e-7).collect();
    for x in [random(100_000, 1), vec![0.25; 100_000], ramp] {
        let mut sorted = x.clone();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let (mut sum, mut mu) = (0.0, f64::NEG_INFINITY);
        for (m, entry) in sorted.iter().enumerate() {
            sum += entry;
            mu = mu.max((sum - 30.0) / (m + 1) as f64);
        }
        let expected: Vec<f64> = x.iter().map(|x| (x - mu).max(0.0)).collect();
        assert_close(&Simplex::new(30.0)?.try_prox(&x, 1.0)?, &expected, 1e-12);
    }
    Ok(())
}

#[test]
fn shrinkage_copes_with_zeros_and_the_knee() -> Outcome {
    assert_close(&L21Norm::new(1.0, 2)?.try_prox(&[0.0, 3.0, 0.0, 4.0], 1.0)?, &[0.0, 2.4, 0.0, 3.2], 1e-15);
    assert_eq!(Huber::new(1.0, 1.0)?.try_prox(&[1.5, 3.0], 1.0)?, [0.75, 2.0]);
    assert_eq!(WeightedSquares::weighted(vec![5.0, 5.0], vec![0.0, 1.0])?.try_prox(&[1.0, 1.0], 1.0)?, [1.0, 3.0]);
    Ok(())
}

#[test]
fn the_poisson_value_knows_its_domain() -> Outcome {
    assert_eq!(KullbackLeibler::new(vec![0.0, 2.0])?.value(&[3.0, 2.0]), 3.0);
    let one = KullbackLeibler::new(vec![1.0])?;
    assert_eq!([one.value(&[0.0]), one.value(&[-1.0])], [f64::INFINITY; 2]);
    assert!(one.value(&[f64::NAN]).is_nan());
    let dead = one.with_factors(vec![0.0])?;
    assert_eq!((dead.value(&[5.0]), dead.try_prox(&[5.0], 1.0)?), (0.0, vec![5.0]));
    Ok(())
}

#[test]
fn the_poisson_value_resolves_large_counts_in_single_precision() -> Outcome {
    let f = KullbackLeibler::new(vec![1e6f32])?;
    assert_close(&[f.value(&[1e6 + 100.0]) - f.value(&[1e6])], &[100.0 - 1e6 * 1e-4f64.ln_1p()], 1e-12);
    Ok(())
}

#[test]
fn entropic_proxes_do_not_cancel_or_overflow() -> Outcome {
    assert_eq!(KullbackLeibler::new(vec![0.0; 2])?.try_prox(&[3.0, 0.5], 1.0)?, [2.0, 0.0]);
    let one = KullbackLeibler::new(vec![1.0f32])?;
    for f in [&one as &dyn Prox<f32>, &one.clone().with_background(vec![0.0])?, &BurgEntropy] {
        assert_close(&f.try_prox(&[-1e9], 1.0)?, &[1e-9], 1e-15);
        assert_close(&f.try_prox(&[-1e30], 1.0)?, &[1e-30], 1e-36);
        assert_close(&f.try_prox(&[1e30], 1.0)?, &[1e30], 1e24);
    }
    // The mean is 1 to rounding, so the prox barely moves.
    let faint = one.with_factors(vec![1e-9])?.with_background(vec![1.0])?;
    assert_close(&faint.try_prox(&[3.0], 1.0)?, &[3.0], 1e-6);
    assert_close(&ShannonEntropy.try_prox(&[1e6 + 1e6f64.ln() + 1.0, -1e6], 1.0)?, &[1e6, 0.0], 1e-9);
    assert_close(&ConjugateOf::new(ShannonEntropy).try_prox(&[1e20], 1.0)?, &[1.0 + 1e20f64.ln()], 1e-13);
    Ok(())
}

#[test]
fn a_diagonal_step_is_evened_out_within_groups() -> Outcome {
    let sum = SeparableSum::new(L1Norm::new(1.0)?, 2, L21Norm::new(1.0, 2)?, 4)?;
    let steps = Steps::diagonal(vec![6.0, 5.0, 1.0, 4.0, 3.0, 2.0], &sum)?;
    assert_eq!([0, 1, 2, 3, 4, 5].map(|i| steps.view().at(i)), [6.0, 5.0, 1.0, 2.0, 1.0, 2.0]);
    Ok(())
}

#[test]
fn empty_vectors_pass_through() -> Outcome {
    let functions: [&dyn Prox<f64>; 4] =
        [&L21Norm::new(1.0, 2)?, &L2MaxNorm::new(1.0, 2)?, &L1Ball::new(1.0)?, &L2Norm::new(1.0)?];
    for f in functions {
        assert!(f.try_prox(&[], 1.0)?.is_empty());
        f.conjugate_prox(&mut [], Steps::diagonal(vec![], f)?.view());
    }
    Ok(())
}

#[cfg(feature = "faer")]
#[test]
fn matrix_functions_read_rows_and_survive_extreme_scales() -> Outcome {
    // The rows are orthogonal, with the lengths 5 and 2.
    let x = [3.0, 4.0, 0.0, 0.0, 0.0, 2.0];
    assert_close(&NuclearNorm::new(1.0, 2, 3)?.try_prox(&x, 2.5)?, &[1.5, 2.0, 0.0, 0.0, 0.0, 0.0], 1e-14);
    assert_close(&SpectralNorm::new(1.0, 2, 3)?.try_prox(&x, 5.0)?, &[0.6, 0.8, 0.0, 0.0, 0.0, 1.0], 1e-14);
    for scale in [1e-200, 1.0, 1e200] {
        assert_close(&[NuclearNorm::new(1.0, 2, 3)?.value(&x.map(|x| x * scale)) / scale], &[7.0], 1e-14);
    }
    assert_close(&SemidefiniteCone::new(2)?.try_prox(&[0.0, 2.0, 0.0, 0.0], 1.0)?, &[0.5; 4], 1e-14);
    let uneven = AffineSet::new(&crate::matrix(2, &[1e-20, 0.0, 0.0, 0.0, 1e20, 0.0]), &[1e-20, 2e20])?;
    assert_close(&uneven.try_prox(&[0.0, 0.0, 3.0], 1.0)?, &[1.0, 2.0, 3.0], 1e-14);
    Ok(())
}
