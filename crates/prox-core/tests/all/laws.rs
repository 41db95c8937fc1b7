//! Each function joins the property suite with one line.

use prox_core::linop::{DenseMatrix, LinearOperator};
use prox_core::testing::{check_function, check_gradient};
use prox_core::*;

use crate::{cast, gram, matrix, random};

trait Full<T: Real>: Value<T> + Prox<T> + Conjugate<T> {}
impl<T: Real, F: Value<T> + Prox<T> + Conjugate<T>> Full<T> for F {}

fn check<T: Real>(f: Box<dyn Full<T>>, len: usize) {
    check_function(&f, len).unwrap_or_else(|failure| panic!("{}: {failure}", std::any::type_name::<T>()));
    let mut x = vec![T::ONE; len];
    x[len / 2] = T::of(f64::NAN);
    f.prox(&mut x, Step::scalar(1.0).unwrap());
    assert!(x.iter().any(|x| !x.is_finite()), "the prox hides a NaN");
}

macro_rules! laws {
    ($($(#[$gate:meta])* $name:ident: $len:expr, $function:expr $(, $smooth:ident)?;)*) => {$(
        $(#[$gate])*
        #[test]
        fn $name() -> Result<(), Error> {
            fn run<T: Real>() -> Result<(), Error> {
                $(let $smooth = check_gradient::<T>(&$function, $len); assert_eq!($smooth, Ok(()));)?
                check::<T>(Box::new($function), $len);
                Ok(())
            }
            run::<f64>().and_then(|()| run::<f32>())
        }
    )*};
}

const INF: f64 = f64::INFINITY;

fn data<T: Real>() -> Vec<T> {
    cast(&[1.5, -2.0, 0.0, 0.3, 4.0, -0.7])
}

fn weights<T: Real>() -> Vec<T> {
    cast(&[1.0, 0.0, 2.5, 0.0, 0.2, 3.0])
}

fn poisson<T: Real>() -> Result<KullbackLeibler<T>, Error> {
    KullbackLeibler::new(cast(&[0.0, 1.0, 7.0, 2.0, 0.5, 0.0]))
}

fn background<T: Real>() -> Vec<T> {
    cast(&[0.7, 0.0, 0.0, 3.0, 0.1, 0.0])
}

/// Three rows with `A A^T = 4 I`.
fn frame<T: Real>() -> DenseMatrix<T> {
    matrix(3, &[1.2, 1.6, 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 0., 0., 1., -1., 1., -1.])
}

fn rotation<T: Real>() -> DenseMatrix<T> {
    matrix(2, &[0.6, 0.8, -0.8, 0.6])
}

laws! {
    zero: 6, Zero, smooth;
    orthant: 6, NonNegative;
    shared_box: 6, BoxSet::<T>::new(-0.3, 1.0)?;
    open_box: 4, BoxSet::<T>::per_entry(cast(&[-INF, 0.7, -INF, 1.0]), cast(&[0.1, 0.7, INF, INF]))?;
    halfspace: 6, Halfspace::<T>::new(data(), 0.7)?;
    half_line: 1, Halfspace::<T>::new(cast(&[0.3]), 0.0)?;
    simplex: 9, Simplex::new(1.3)?;
    l1_ball: 9, L1Ball::new(1.3)?;
    l2_ball: 6, L2Ball::new(1.3)?;
    max_ball: 6, MaxBall::new(1.3)?;
    second_order_cone: 3, SecondOrderCone::new(0.6)?;
    ray: 1, SecondOrderCone::default();

    l1: 6, L1Norm::new(0.7)?;
    weighted_l1: 6, WeightedL1Norm::<T>::new(weights())?;
    l2: 6, L2Norm::new(0.7)?;
    max: 9, MaxNorm::new(0.7)?;
    max_of_weight_0: 3, MaxNorm::new(0.0)?;
    l21: 6, L21Norm::new(0.7, 2)?;
    l21_over_several_tiles: 3 * 70, L21Norm::new(0.7, 3)?;
    l21_of_weight_0: 6, L21Norm::new(0.0, 6)?;
    l2_max: 12, L2MaxNorm::new(0.7, 3)?;
    elastic_net: 6, ElasticNet::new(0.7, 1.3)?;
    huber: 6, Huber::new(0.7, 0.4)?, smooth;
    grouped_huber: 8, Huber::grouped(0.7, 1.4, 4)?, smooth;
    half_squared_norm: 6, HalfSquaredNorm, smooth;

    squares: 6, WeightedSquares::<T>::new(data())?, smooth;
    weighted_squares: 6, WeightedSquares::<T>::weighted(data(), weights())?, smooth;
    l1_distance: 6, L1Distance::<T>::new(data())?;
    weighted_l1_distance: 6, L1Distance::<T>::weighted(data(), weights())?;
    tall_least_squares: 3, LeastSquares::new(matrix::<T>(6, &random(18, 1)), data())?, smooth;
    wide_least_squares: 9, LeastSquares::new(matrix::<T>(6, &random(54, 2)), data())?, smooth;
    quadratic: 6, Quadratic::new(matrix::<T>(6, &gram(8, 0.1)), data())?, smooth;
    singular_quadratic: 6, Quadratic::new(matrix::<T>(6, &gram(3, 0.0)), data())?, smooth;
    kullback_leibler: 6, poisson::<T>()?, smooth;
    with_background: 6, poisson::<T>()?.with_background(background())?, smooth;
    with_factors: 6, poisson::<T>()?.with_factors(weights())?.with_background(background())?, smooth;
    shannon: 6, ShannonEntropy, smooth;
    burg: 6, BurgEntropy, smooth;

    scaled: 6, Scaled::new(poisson::<T>()?, 0.3)?, smooth;
    scaled_argument: 6, Scaled::argument(WeightedSquares::<T>::new(data())?, -1.7)?, smooth;
    translated: 6, Translated::<T, _>::new(Huber::new(0.7, 0.4)?, data())?, smooth;
    far_small_ball: 2, Translated::<T, _>::new(L2Ball::new(0.01)?, cast(&[255.0, -100.0]))?;
    linear: 6, PlusLinear::<T, _>::new(Zero, data())?, smooth;
    plus_linear: 6, PlusLinear::<T, _>::new(L21Norm::new(0.7, 2)?, data())?;
    plus_quadratic: 6, PlusQuadratic::new(L21Norm::new(0.7, 2)?, 0.6)?;
    smooth_plus_quadratic: 6, PlusQuadratic::new(BurgEntropy, 0.6)?, smooth;
    plus_l1: 6, PlusL1::new::<T>(Huber::new(0.7, 0.4)?, 0.6, 6)?;
    box_plus_l1: 6, PlusL1::new(BoxSet::<T>::new(0.0, 1.5)?, 0.6, 6)?;
    conjugate: 6, ConjugateOf::new(ElasticNet::new(0.7, 1.3)?);
    envelope: 6, MoreauEnvelope::new(Simplex::default(), 0.6)?, smooth;
    separable_envelope: 6, MoreauEnvelope::new(ElasticNet::new(0.7, 1.3)?, 0.6)?, smooth;
    separable_sum: 11, SeparableSum::new(L2Ball::new(1.0)?, 3, SeparableSum::new(NonNegative, 2, L21Norm::new(0.7, 3)?, 6)?, 8)?;
    smooth_sum: 8, SeparableSum::new(WeightedSquares::<T>::new(data())?, 6, Huber::new(3.0, 0.5)?, 2)?, smooth;
    on_frame: 6, OnTightFrame::new(Huber::new(0.7, 0.4)?, frame::<T>())?, smooth;
    orthant_on_frame: 6, OnTightFrame::new(NonNegative, frame::<T>())?;
    orthant_on_rotation: 2, OnTightFrame::new(NonNegative, rotation::<T>())?;

    #[cfg(feature = "faer")] affine: 6, AffineSet::new(&matrix::<T>(2, &random(12, 3)), &cast(&[1.0, -2.0]))?;
    #[cfg(feature = "faer")] affine_of_low_rank: 6, AffineSet::new(&matrix::<T>(6, &gram(3, 0.0)), &cast(&gram(3, 0.0)[..6]))?;
    #[cfg(feature = "faer")] subspace: 2, AffineSet::new(&matrix::<T>(1, &[1.0, 1.0]), &[T::ZERO])?;
    #[cfg(feature = "faer")] whole_space: 2, AffineSet::new(&matrix::<T>(1, &[0.0, 0.0]), &[T::ZERO])?;
    #[cfg(feature = "faer")] semidefinite_cone: 9, SemidefiniteCone::new(3)?;
    #[cfg(feature = "faer")] nuclear: 6, NuclearNorm::new(0.7, 2, 3)?;
    #[cfg(feature = "faer")] spectral: 12, SpectralNorm::new(0.7, 4, 3)?;
    #[cfg(feature = "faer")] on_singular_values: 6, OnSingularValues::new(ElasticNet::new(0.7, 1.3)?, 3, 2)?;
    #[cfg(feature = "faer")] spectraplex: 9, OnEigenvalues::new(Simplex::default(), 3)?;
    #[cfg(feature = "faer")] log_determinant: 4, OnEigenvalues::new(BurgEntropy, 2)?;
}

#[test]
fn the_envelope_of_the_l1_norm_is_hubers_function() -> Result<(), Error> {
    let (envelope, huber, x) = (MoreauEnvelope::new(L1Norm::new(1.0)?, 0.8)?, Huber::new(1.0, 0.8)?, random(20, 1));
    assert!((envelope.value(&x) - huber.value(&x)).abs() < 1e-13);
    Ok(())
}

#[test]
fn grouped_sums_cover_long_vectors() -> Result<(), Error> {
    let x = random(2 * 2500, 1);
    let plain: f64 = (0..2500).map(|g| x[g].hypot(x[2500 + g])).sum();
    assert!((L21Norm::new(1.0, 2)?.value(&x) - plain).abs() < 1e-10);
    Ok(())
}

#[test]
fn the_inexact_least_squares_prox_resumes_from_its_state() -> Result<(), Error> {
    let operator = matrix::<f64>(6, &random(54, 2));
    let (x, mut state) = (random(operator.input_len(), 3), [0.0; 9]);
    let f = LeastSquares::new(operator, data())?;
    for warm in [false, true] {
        let mut y = x.clone();
        let steps = f.inexact_prox(&mut y, Step::scalar(0.7)?, &mut state, Accuracy::new(1e-11, 100));
        crate::assert_close(&y, &f.try_prox(&x, 0.7)?, 1e-9);
        assert_eq!(steps == 0, warm);
    }
    Ok(())
}

#[test]
fn a_function_with_only_a_prox_gets_its_conjugate_prox() -> Result<(), Error> {
    struct OnlyProx(L21Norm);
    impl Function for OnlyProx {}
    impl Prox<f64> for OnlyProx {
        fn prox(&self, x: &mut [f64], step: Step<'_, f64>) {
            self.0.prox(x, step);
        }
    }
    let norm = L21Norm::new(0.7, 2)?;
    let steps = Steps::diagonal(vec![0.5, 2.0, 3.0, 0.5, 2.0, 3.0], &norm)?;
    let (mut derived, mut closed) = (random(6, 1), random(6, 1));
    OnlyProx(norm).conjugate_prox(&mut derived, steps.view());
    norm.conjugate_prox(&mut closed, steps.view());
    crate::assert_close(&derived, &closed, 1e-14);
    Ok(())
}
