use linop::Real;

use crate::planes::Planes;
use crate::scalar::{clip_factor, shrink_factor, within};
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// `weight sum_g |x_g|_2`: the sum of the groups' Euclidean lengths. Of a gradient, it is total variation.
///
/// The vector is `components` planes end to end, and group `g` takes entry `g` of each. The prox shortens each
/// group by `t weight`. The conjugate is the indicator of `|p_g|_2 <= weight`. The proxes square the entries in
/// their own type, so in `f32` a group's length must lie below 1e19, and one below 1e-19 may count as 0.
#[derive(Debug, Clone, Copy)]
pub struct L21Norm {
    weight: f64,
    planes: Planes,
}

impl L21Norm {
    /// The norm times `weight >= 0`, with `components >= 1` entries in a group.
    pub fn new(weight: f64, components: usize) -> Result<Self, Error> {
        Ok(Self { weight: Error::check_non_negative("the weight", weight)?, planes: Planes::new(components)? })
    }
}

impl Function for L21Norm {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        self.planes.check_len(len)
    }
    fn coupling(&self) -> Coupling {
        self.planes.coupling()
    }
}

impl<T: Real> Value<T> for L21Norm {
    fn value(&self, x: &[T]) -> f64 {
        self.weight * self.planes.sum(x, |length| length)
    }
}

impl<T: Real> Conjugate<T> for L21Norm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let weight = self.weight;
        self.planes.sum(p, move |length| within::<T>(length, weight))
    }
}

impl<T: Real> Prox<T> for L21Norm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let weight = T::of(self.weight);
        self.planes.scale(x, step, move |length, t| shrink_factor(length, t * weight));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        let weight = T::of(self.weight);
        self.planes.scale(p, Step::UNIT, move |length, _| clip_factor(length, weight));
    }
}
