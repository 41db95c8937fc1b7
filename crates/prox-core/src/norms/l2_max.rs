use linop::{Real, vector, with_scratch};

use crate::planes::Planes;
use crate::{Conjugate, Error, Function, MaxNorm, Prox, Step, Value};

/// `weight max_g |x_g|_2`: the grouped l2,infinity norm, in the layout of [`L21Norm`](crate::L21Norm).
///
/// The proxes apply those of [`MaxNorm`] to the groups' lengths. The conjugate is the indicator of
/// `sum_g |p_g|_2 <= weight`.
#[derive(Debug, Clone, Copy)]
pub struct L2MaxNorm {
    outer: MaxNorm,
    planes: Planes,
}

impl L2MaxNorm {
    /// The norm times `weight >= 0`, with `components >= 1` entries in a group.
    pub fn new(weight: f64, components: usize) -> Result<Self, Error> {
        Ok(Self { outer: MaxNorm::new(weight)?, planes: Planes::new(components)? })
    }

    fn write_lengths<T: Real>(&self, x: &[T], lengths: &mut [T]) {
        with_scratch(lengths.len(), |squares| {
            self.planes.squares(x, 0, squares);
            lengths.iter_mut().zip(squares).for_each(|(length, square)| *length = T::of(f64::sqrt(*square)));
        });
    }

    fn of_lengths<T: Real>(&self, x: &[T], value: impl FnOnce(&[T]) -> f64) -> f64 {
        with_scratch(self.planes.groups(x), |lengths| {
            self.write_lengths(x, lengths);
            value(lengths)
        })
    }

    fn change_lengths<T: Real>(&self, x: &mut [T], change: impl FnOnce(&mut [T])) {
        let groups = self.planes.groups(x);
        with_scratch(2 * groups, |buffer| {
            let (old, new) = buffer.split_at_mut(groups);
            self.write_lengths(x, old);
            new.copy_from_slice(old);
            change(new);
            vector::update(new, [old], |new, [old]| if old == T::ZERO { old } else { new / old });
            x.chunks_exact_mut(groups.max(1)).for_each(|plane| vector::update(plane, [new], |x, [factor]| x * factor));
        });
    }
}

impl Function for L2MaxNorm {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        self.planes.check_len(len)
    }
}

impl<T: Real> Value<T> for L2MaxNorm {
    fn value(&self, x: &[T]) -> f64 {
        self.of_lengths(x, |lengths| self.outer.value(lengths))
    }
}

impl<T: Real> Conjugate<T> for L2MaxNorm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.of_lengths(p, |lengths| self.outer.conjugate_value(lengths))
    }
}

impl<T: Real> Prox<T> for L2MaxNorm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.change_lengths(x, |lengths| self.outer.prox(lengths, step.slice(0..lengths.len())));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        self.change_lengths(p, |lengths| self.outer.conjugate_prox(lengths, Step::UNIT));
    }
}
