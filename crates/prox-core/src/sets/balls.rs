use crate::delegate::delegate;
use crate::{ConjugateOf, Error, L1Norm, L2Norm, MaxNorm};

macro_rules! ball {
    ($(#[$doc:meta])* $name:ident, $dual_norm:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        pub struct $name(ConjugateOf<$dual_norm>);

        impl $name {
            /// The ball of `radius >= 0` around the origin. [`Translated`](crate::Translated) moves it.
            pub fn new(radius: f64) -> Result<Self, Error> {
                let norm = $dual_norm::new(Error::check_non_negative("the radius", radius)?)?;
                Ok(Self(ConjugateOf::new(norm)))
            }
        }

        delegate!($name);
    };
}

ball! {
    /// The indicator of `sum |x_i| <= radius`.
    ///
    /// The prox is soft shrinkage by a threshold that is found in linear time. The conjugate is `radius max |p_i|`.
    L1Ball, MaxNorm
}

ball! {
    /// The indicator of `|x|_2 <= radius`.
    ///
    /// The prox is `x min(1, radius / |x|_2)`. The conjugate is `radius |p|_2`.
    L2Ball, L2Norm
}

ball! {
    /// The indicator of `max |x_i| <= radius`.
    ///
    /// The prox clamps. The conjugate is `radius sum |p_i|`.
    MaxBall, L1Norm
}
