use std::marker::PhantomData;
use std::sync::Arc;

use linop::Real;

use crate::error::require;
use crate::{Blend, Chain, Error, Regularity, Relaxed};

/// A map `T` of a space into itself, with what is known of its [`Regularity`].
pub trait Operator: Send + Sync {
    /// `f32` or `f64`.
    type Scalar: Real;

    /// The length of the vectors.
    fn dimension(&self) -> usize;

    /// `out = T x`. It may panic on other lengths than [`dimension`](Self::dimension).
    fn apply(&self, x: &[Self::Scalar], out: &mut [Self::Scalar]);

    /// What is known of the operator. [`Sampler`](crate::Sampler) puts it to the test.
    fn regularity(&self) -> Regularity {
        Regularity::UNKNOWN
    }

    /// `next(self(x))`. Lipschitz constants multiply, and identity weights `a` and `b` give `a b / (a + b - a b)`,
    /// which is more than the `a b` of the paper's proof.
    fn then<B: Operator<Scalar = Self::Scalar>>(self, next: B) -> Result<Chain<Self, B>, Error>
    where
        Self: Sized,
    {
        linop::Error::check_len("the second operator", self.dimension(), next.dimension())?;
        Ok(Chain { first: self, second: next })
    }

    /// The convex combination `(1 - share) self + share other`, for `0 < share < 1`. The constants combine alike.
    fn blend<B: Operator<Scalar = Self::Scalar>>(self, other: B, share: f64) -> Result<Blend<Self, B>, Error>
    where
        Self: Sized,
    {
        require(share > 0.0 && share < 1.0, "the share", "in (0, 1)", share)?;
        linop::Error::check_len("the other operator", self.dimension(), other.dimension())?;
        Ok(Blend { first: self, second: other, share })
    }

    /// `(1 - lambda) I + lambda T` for `lambda > 0`. It has the same fixed points, and `1 - alpha` grows by `lambda`.
    fn relaxed(self, lambda: f64) -> Result<Relaxed<Self>, Error>
    where
        Self: Sized,
    {
        require(lambda > 0.0 && lambda.is_finite(), "the relaxation", "positive and finite", lambda)?;
        Ok(Relaxed { operator: self, lambda })
    }

    /// `2 T - I`, which is nonexpansive exactly if `T` is firmly nonexpansive.
    fn reflected(self) -> Relaxed<Self>
    where
        Self: Sized,
    {
        Relaxed { operator: self, lambda: 2.0 }
    }
}

/// An [`Operator`] made from a closure.
#[derive(Clone)]
pub struct Map<T, F> {
    dimension: usize,
    regularity: Regularity,
    rule: F,
    scalar: PhantomData<T>,
}

impl<T: Real, F: Fn(&mut [T]) + Send + Sync> Map<T, F> {
    /// The operator whose `rule` replaces a vector of length `dimension` by its image, as a proximal map does.
    pub fn new(dimension: usize, regularity: Regularity, rule: F) -> Self {
        Self { dimension, regularity, rule, scalar: PhantomData }
    }
}

impl<T, F> std::fmt::Debug for Map<T, F> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Map");
        fields.field("dimension", &self.dimension).field("regularity", &self.regularity).finish_non_exhaustive()
    }
}

impl<T: Real, F: Fn(&mut [T]) + Send + Sync> Operator for Map<T, F> {
    type Scalar = T;

    fn dimension(&self) -> usize {
        self.dimension
    }
    fn apply(&self, x: &[T], out: &mut [T]) {
        out.copy_from_slice(x);
        (self.rule)(out);
    }
    fn regularity(&self) -> Regularity {
        self.regularity
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<A: Operator + ?Sized> Operator for $pointer {
            type Scalar = A::Scalar;

            fn dimension(&self) -> usize {
                (**self).dimension()
            }
            fn apply(&self, x: &[A::Scalar], out: &mut [A::Scalar]) {
                (**self).apply(x, out);
            }
            fn regularity(&self) -> Regularity {
                (**self).regularity()
            }
        }
    )*};
}

forward!(&A, Box<A>, Arc<A>);
