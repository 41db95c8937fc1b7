use crate::scratch::Pooled;

/// The scalar type: `f32` or `f64`. `abs` and `signum` come from [`num_traits::Signed`].
///
/// What it inherits from `fearless_simd` serves the kernels, and may change with that crate's version.
pub trait Real:
    fearless_simd::SimdFloatElement + num_traits::Signed + num_traits::FromPrimitive + Pooled + Send + Sync + 'static
{
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
    /// The distance from 1 to the next number.
    const EPSILON: Self;
    /// The smallest positive normal number.
    const MIN_POSITIVE: Self;
    /// Positive infinity.
    const INFINITY: Self;

    /// The nearest value to `value`.
    fn of(value: f64) -> Self;
    /// The same value as an `f64`.
    fn as_f64(self) -> f64;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The magnitude of `self` with the sign of `sign`.
    fn copysign(self, sign: Self) -> Self;
    /// Neither NaN nor infinite.
    fn is_finite(self) -> bool;

    /// `max(self, floor)`. Unlike `f64::max` it keeps a NaN in `self`, so faults stay visible.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if floor > self { floor } else { self }
    }

    /// `min(self, ceiling)`, keeping a NaN in `self`.
    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        if ceiling < self { ceiling } else { self }
    }
}

macro_rules! real {
    ($float:ident) => {
        impl Real for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = $float::EPSILON;
            const MIN_POSITIVE: Self = $float::MIN_POSITIVE;
            const INFINITY: Self = $float::INFINITY;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn as_f64(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                $float::sqrt(self)
            }
            #[inline(always)]
            fn ln(self) -> Self {
                $float::ln(self)
            }
            #[inline(always)]
            fn exp(self) -> Self {
                $float::exp(self)
            }
            #[inline(always)]
            fn copysign(self, sign: Self) -> Self {
                $float::copysign(self, sign)
            }
            #[inline(always)]
            fn is_finite(self) -> bool {
                $float::is_finite(self)
            }
        }
    };
}

real!(f32);
real!(f64);

/// `$function::<$scalar>` as a function pointer of type `$pointer<$scalar>`, compiled once for `f32` and `f64`
/// in the crate that says this. A generic call would compile it anew in every crate that depends on that one.
#[doc(hidden)]
#[macro_export]
macro_rules! precompiled {
    ($function:ident::<$scalar:ty> as $pointer:ident) => {{
        static SINGLE: $pointer<f32> = $function::<f32>;
        static DOUBLE: $pointer<f64> = $function::<f64>;
        let either: &dyn ::std::any::Any = if size_of::<$scalar>() == size_of::<f32>() { &SINGLE } else { &DOUBLE };
        *either.downcast_ref::<$pointer<$scalar>>().expect("a real is f32 or f64")
    }};
}
