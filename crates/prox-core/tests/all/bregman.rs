use prox_core::*;

use crate::{assert_close, random};

fn positive(seed: u64) -> Vec<f64> {
    random(5, seed).iter().map(|x| x.exp()).collect()
}

#[test]
fn closed_forms_match_the_definition() -> Result<(), Error> {
    fn check(kernel: impl BregmanKernel<f64> + Value<f64>) -> Result<(), Error> {
        let (x, y, mut p) = (positive(1), positive(2), [0.0; 5]);
        kernel.gradient(&y, &mut p);
        assert_close(&[kernel.distance(&x, &y)], &[bregman_distance(&kernel, &x, &y, &p)?], 1e-12);
        kernel.invert_gradient(&mut p);
        assert_close(&p, &y, 1e-13);
        Ok(())
    }
    check(HalfSquaredNorm).and(check(ShannonEntropy)).and(check(BurgEntropy))?;
    assert_eq!(bregman_distance(&L1Norm::new(1.0)?, &[5.0, -2.0], &[1.0, 1.0], &[1.0, 1.0])?, 4.0);
    assert!(bregman_distance(&BurgEntropy, &[1.0], &[-1.0], &[1.0]).is_err());
    Ok(())
}

/// The three-point inequality, which characterises the prox `u`: `t f(v) + D(v, x) >= t f(u) + D(u, x) + D(v, u)`.
fn check_optimal<K: BregmanKernel<f64>>(f: impl BregmanProx<f64, K> + Value<f64> + Prox<f64>, kernel: K) {
    let t = 0.06;
    for seed in 0..50 {
        let (x, v) = (positive(seed), f.try_prox(&positive(100 + seed), 1e-9).unwrap());
        let mut u = x.clone();
        f.bregman_prox(&kernel, &mut u, t).unwrap();
        let cost = |point: &[f64]| t * f.value(point) + kernel.distance(point, &x);
        assert!(cost(&u).is_finite() && cost(&v) + 1e-10 >= cost(&u) + kernel.distance(&v, &u));
    }
}

#[test]
fn each_prox_is_optimal() -> Result<(), Error> {
    macro_rules! with_each_kernel {
        ($($f:expr),*) => {$(
            check_optimal(PlusLinear::new($f, random(5, 9))?, HalfSquaredNorm);
            check_optimal(PlusLinear::new($f, random(5, 9))?, ShannonEntropy);
            check_optimal(PlusLinear::new($f, random(5, 9))?, BurgEntropy);
        )*};
    }
    with_each_kernel!(Zero, NonNegative, L1Norm::new(3.0)?, BoxSet::new(0.5, 2.0)?);
    check_optimal(PlusLinear::new(Simplex::new(2.0)?, random(5, 9))?, ShannonEntropy);
    Ok(())
}

#[test]
fn a_burg_prox_that_does_not_exist_is_an_error() -> Result<(), Error> {
    let mut x = [2.0];
    assert!(PlusLinear::new(Zero, vec![-1.0])?.bregman_prox(&BurgEntropy, &mut x, 1.0).is_err());
    PlusLinear::new(Zero, vec![1.0])?.bregman_prox(&BurgEntropy, &mut x, 1.0)?;
    assert_close(&x, &[2.0 / 3.0], 1e-15);
    PlusLinear::new(BoxSet::new(0.0, 5.0)?, vec![-9.0])?.bregman_prox(&BurgEntropy, &mut x, 1.0)?;
    assert_eq!(x, [5.0]);
    assert!(Zero.bregman_prox(&BurgEntropy, &mut [0.0], 1.0).is_err());
    Ok(())
}

#[test]
fn mirror_descent_keeps_zeros_and_does_not_overflow() -> Result<(), Error> {
    let mut x = [0.0f32, 0.5, 0.5];
    PlusLinear::new(Simplex::default(), vec![-2e3, -1e3, 0.0])?.bregman_prox(&ShannonEntropy, &mut x, 1.0)?;
    assert_eq!(x, [0.0, 1.0, 0.0]);
    Ok(())
}
