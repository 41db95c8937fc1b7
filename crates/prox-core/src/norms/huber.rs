use linop::{Real, vector};

use crate::planes::Planes;
use crate::scalar::{clip, within};
use crate::{Conjugate, Coupling, Error, Function, Prox, Smooth, Step, Value};

/// `weight sum_g h(|x_g|_2)`, where `h(r)` is `r^2 / (2 knee)` up to the knee and `r - knee / 2` beyond it.
///
/// It is the Moreau envelope of the l1 norm or, grouped, of [`L21Norm`](crate::L21Norm), whose layout and range it
/// shares. The prox scales a group by `1 - t weight / max(|x_g|, knee + t weight)`. The conjugate is
/// `knee |p|^2 / (2 weight)` on `|p_g| <= weight`.
#[derive(Debug, Clone, Copy)]
pub struct Huber {
    weight: f64,
    knee: f64,
    planes: Planes,
}

impl Huber {
    /// The function of single entries, for `weight >= 0` and `knee > 0`.
    pub fn new(weight: f64, knee: f64) -> Result<Self, Error> {
        Self::grouped(weight, knee, 1)
    }

    /// The function of groups that take one entry from each of `components` planes.
    pub fn grouped(weight: f64, knee: f64, components: usize) -> Result<Self, Error> {
        Ok(Self {
            weight: Error::check_non_negative("the weight", weight)?,
            knee: Error::check_positive("the knee", knee)?,
            planes: Planes::new(components)?,
        })
    }
}

impl Function for Huber {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        self.planes.check_len(len)
    }
    fn coupling(&self) -> Coupling {
        self.planes.coupling()
    }
}

impl<T: Real> Value<T> for Huber {
    fn value(&self, x: &[T]) -> f64 {
        let (knee, curvature) = (self.knee, 0.5 / self.knee);
        self.weight * self.planes.sum(x, move |r| if r <= knee { curvature * r * r } else { r - 0.5 * knee })
    }
}

impl<T: Real> Conjugate<T> for Huber {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let weight = self.weight;
        self.planes.sum(p, move |r| within::<T>(r, weight)) + vector::ratio(0.5 * self.knee * vector::dot(p, p), weight)
    }
}

impl<T: Real> Prox<T> for Huber {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let (weight, knee) = (T::of(self.weight), T::of(self.knee));
        if self.planes.count() == 1 {
            step.update(x, [], move |x, t, []| {
                (x.abs() * (knee / (knee + t * weight))).at_least(x.abs() - t * weight).copysign(x)
            });
        } else {
            self.planes.scale(x, step, move |r, t| (r - t * weight).at_least(knee) / r.at_least(knee + t * weight));
        }
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let (weight, knee) = (T::of(self.weight), T::of(self.knee));
        if self.planes.count() == 1 {
            step.update(p, [], move |p, t, []| clip(p * (weight / (weight + t * knee)), weight));
        } else {
            self.planes.scale(p, step, move |r, t| weight / r.at_least(weight + t * knee));
        }
    }
}

impl<T: Real> Smooth<T> for Huber {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        let (weight, knee) = (T::of(self.weight), T::of(self.knee));
        out.copy_from_slice(x);
        self.planes.scale(out, Step::UNIT, move |r, _| weight / r.at_least(knee));
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.weight / self.knee)
    }
}
