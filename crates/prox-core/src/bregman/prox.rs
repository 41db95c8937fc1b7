use linop::{Real, vector, with_scratch};

use crate::level::largest;
use crate::{
    BoxSet, BregmanKernel, BurgEntropy, Error, Function, HalfSquaredNorm, L1Norm, NonNegative, PlusLinear, Prox,
    ShannonEntropy, Simplex, Step, Zero,
};

/// A function whose proximal map in the Bregman distance of the kernel `K` has a closed form.
///
/// ```
/// use prox_core::{BregmanProx, PlusLinear, ShannonEntropy, Simplex};
///
/// // A step of mirror descent on the simplex, against the gradient (ln 3, 0).
/// let model = PlusLinear::new(Simplex::default(), vec![3f64.ln(), 0.0])?;
/// let mut x = [0.5, 0.5];
/// model.bregman_prox(&ShannonEntropy, &mut x, 1.0)?;
/// assert!((x[0] - 0.25).abs() < 1e-15);
/// # Ok::<(), prox_core::Error>(())
/// ```
pub trait BregmanProx<T: Real, K: BregmanKernel<T>>: Function {
    /// Replaces `p` by `argmin_u t f(u) + phi(u) - <p, u>`, with an entry that is not finite if there is none.
    fn resolve(&self, kernel: &K, p: &mut [T], t: f64);

    /// Replaces the anchor `x` by `argmin_u f(u) + D(u, x) / t`. Unlike the Euclidean prox it may not exist:
    /// that is an error, which leaves `x` as it was.
    fn bregman_prox(&self, kernel: &K, x: &mut [T], t: f64) -> Result<(), Error> {
        Step::<T>::scalar(t)?;
        self.check_len(x.len())?;
        kernel.check_len(x.len())?;
        kernel.check_anchor(x)?;
        with_scratch(x.len(), |u| {
            kernel.gradient(x, u);
            self.resolve(kernel, u, t);
            kernel.check_anchor(u).map_err(|_| Error::Property {
                name: "the Bregman prox",
                requirement: "attained in the kernel's domain: the step is too long, or the function misses that domain",
            })?;
            x.copy_from_slice(u);
            Ok(())
        })
    }
}

impl<T: Real, F: Prox<T>> BregmanProx<T, HalfSquaredNorm> for F {
    fn resolve(&self, _: &HalfSquaredNorm, p: &mut [T], t: f64) {
        self.prox(p, Step::UNIT.scaled(t));
    }
}

/// The rules that hold for any separable kernel on the positive numbers.
macro_rules! positive_kernel {
    ($($kernel:ty),*) => {$(
        impl<T: Real> BregmanProx<T, $kernel> for Zero {
            fn resolve(&self, kernel: &$kernel, p: &mut [T], _: f64) {
                kernel.invert_gradient(p);
            }
        }

        impl<T: Real> BregmanProx<T, $kernel> for NonNegative {
            fn resolve(&self, kernel: &$kernel, p: &mut [T], _: f64) {
                kernel.invert_gradient(p);
            }
        }

        impl<T: Real> BregmanProx<T, $kernel> for BoxSet<T> {
            fn resolve(&self, kernel: &$kernel, p: &mut [T], _: f64) {
                kernel.invert_gradient(p);
                self.prox(p, Step::UNIT);
            }
        }

        impl<T: Real> BregmanProx<T, $kernel> for L1Norm {
            fn resolve(&self, kernel: &$kernel, p: &mut [T], t: f64) {
                let slope = T::of(t * self.weight);
                vector::update(p, [], move |p, []| p - slope);
                kernel.invert_gradient(p);
            }
        }

        impl<T: Real, F: BregmanProx<T, $kernel>> BregmanProx<T, $kernel> for PlusLinear<T, F> {
            fn resolve(&self, kernel: &$kernel, p: &mut [T], t: f64) {
                vector::axpy(p, T::of(-t), &self.slope.0);
                self.function.resolve(kernel, p, t);
            }
        }
    )*};
}

positive_kernel!(ShannonEntropy, BurgEntropy);

impl<T: Real> BregmanProx<T, ShannonEntropy> for Simplex {
    fn resolve(&self, _: &ShannonEntropy, p: &mut [T], _: f64) {
        // The normalisation cancels any shift, and this one prevents overflow.
        let top = T::of(largest(p, |p| p));
        vector::update(p, [], move |p, []| (p - top).exp());
        vector::scale(p, T::of(self.total / vector::sum([p], |[u]| u.as_f64())));
    }
}
