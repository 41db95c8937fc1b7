/// Implements the function traits for a newtype, so that a composed function gets a name and a constructor of its own.
macro_rules! delegate {
    ($name:ty) => {
        impl $crate::Function for $name {
            fn check_len(&self, len: usize) -> Result<(), $crate::Error> {
                $crate::Function::check_len(&self.0, len)
            }
            fn coupling(&self) -> $crate::Coupling {
                $crate::Function::coupling(&self.0)
            }
            fn strong_convexity(&self) -> f64 {
                $crate::Function::strong_convexity(&self.0)
            }
        }

        impl<T: $crate::Real> $crate::Value<T> for $name {
            fn value(&self, x: &[T]) -> f64 {
                $crate::Value::value(&self.0, x)
            }
        }

        impl<T: $crate::Real> $crate::Conjugate<T> for $name {
            fn conjugate_value(&self, p: &[T]) -> f64 {
                $crate::Conjugate::conjugate_value(&self.0, p)
            }
        }

        impl<T: $crate::Real> $crate::Prox<T> for $name {
            fn prox(&self, x: &mut [T], step: $crate::Step<'_, T>) {
                $crate::Prox::prox(&self.0, x, step);
            }
            fn conjugate_prox(&self, p: &mut [T], step: $crate::Step<'_, T>) {
                $crate::Prox::conjugate_prox(&self.0, p, step);
            }
        }
    };
}

pub(crate) use delegate;

/// Implements the named methods of `Function` by those of the field `function`.
macro_rules! inherit {
    (check_len) => {
        fn check_len(&self, len: usize) -> Result<(), $crate::Error> {
            self.function.check_len(len)
        }
    };
    (coupling) => {
        fn coupling(&self) -> $crate::Coupling {
            self.function.coupling()
        }
    };
    (strong_convexity) => {
        fn strong_convexity(&self) -> f64 {
            self.function.strong_convexity()
        }
    };
    ($first:ident, $($rest:ident),+) => {
        inherit!($first);
        inherit!($($rest),+);
    };
}

pub(crate) use inherit;
