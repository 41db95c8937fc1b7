use std::ops::Range;

use linop::{Real, vector, with_scratch};

use crate::{Error, Function};

/// The entries that a function couples. Its prox is right only if each such group has one step.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coupling {
    /// A sum over single entries: any steps will do.
    Separable,
    /// All entries form one group.
    Whole,
    /// The vector is this many planes end to end, and a group takes the same entry from each.
    AcrossPlanes(usize),
    /// Consecutive blocks, each with its length and its own coupling.
    Blocks(Vec<(usize, Coupling)>),
}

impl Coupling {
    /// Lowers each step to the smallest in its group, which keeps every step condition intact.
    fn even_out<T: Real>(&self, steps: &mut [T]) {
        match self {
            Self::Separable => {}
            Self::Whole => steps.fill(steps.iter().fold(T::INFINITY, |least, &t| t.at_most(least))),
            Self::AcrossPlanes(planes) => {
                let len = steps.len() / planes.max(&1);
                let (first, rest) = steps.split_at_mut(len);
                for plane in rest.chunks_exact(len.max(1)) {
                    vector::update(first, [plane], |least, [t]| least.at_most(t));
                }
                rest.chunks_exact_mut(len.max(1)).for_each(|plane| plane.copy_from_slice(first));
            }
            Self::Blocks(blocks) => {
                let mut start = 0;
                for (len, coupling) in blocks {
                    coupling.even_out(&mut steps[start..start + len]);
                    start += len;
                }
            }
        }
    }
}

/// The step of one prox call: a positive scalar, or one positive step for each entry.
///
/// A diagonal step comes only from [`Steps`], which has evened it out for its function.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a, T> {
    factor: T,
    diagonal: Option<&'a [T]>,
    /// The steps are `factor / diagonal` and not `factor * diagonal`.
    inverted: bool,
}

impl<'a, T: Real> Step<'a, T> {
    /// The same step `t > 0` for every entry.
    pub fn scalar(t: f64) -> Result<Self, Error> {
        let factor = T::of(t);
        if !(factor > T::ZERO && factor.is_finite()) {
            return Err(Error::Parameter { name: "the step", requirement: "positive and finite", value: t });
        }
        Ok(Self { factor, diagonal: None, inverted: false })
    }

    /// The step 1, for rules that need none.
    pub(crate) const UNIT: Self = Self { factor: T::ONE, diagonal: None, inverted: false };

    /// Writes the steps from entry `start` on to `out`.
    #[inline(always)]
    pub(crate) fn write(self, start: usize, out: &mut [T]) {
        let Some(diagonal) = self.diagonal else { return out.fill(self.factor) };
        let diagonal = &diagonal[start..][..out.len()];
        if self.inverted {
            out.iter_mut().zip(diagonal).for_each(|(t, &d)| *t = self.factor / d);
        } else {
            out.iter_mut().zip(diagonal).for_each(|(t, &d)| *t = self.factor * d);
        }
    }

    /// The step, if it is a scalar.
    pub fn as_scalar(self) -> Option<T> {
        self.diagonal.is_none().then_some(self.factor)
    }

    /// The step of entry `index`. Any entry of a coupled group gives the group's step.
    #[inline]
    pub fn at(self, index: usize) -> T {
        match self.diagonal {
            None => self.factor,
            Some(diagonal) if self.inverted => self.factor / diagonal[index],
            Some(diagonal) => self.factor * diagonal[index],
        }
    }

    /// Every step times `factor > 0`.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { factor: self.factor * T::of(factor), ..self }
    }

    /// One over every step.
    #[must_use]
    pub fn reciprocal(self) -> Self {
        Self { factor: T::ONE / self.factor, inverted: !self.inverted, ..self }
    }

    /// Lends `job` the steps `map(t)` for `len` entries. Steps that were equal stay equal.
    pub(crate) fn with_mapped(self, len: usize, map: impl Fn(T) -> T, job: impl FnOnce(Step<'_, T>)) {
        if self.diagonal.is_none() {
            return job(Self { factor: map(self.factor), ..self });
        }
        with_scratch(len, |steps| {
            self.update(steps, [], move |_, t, []| map(t));
            job(Step { factor: T::ONE, diagonal: Some(steps), inverted: false });
        });
    }

    /// The one step of a function that couples all entries.
    pub(crate) fn shared(self) -> f64 {
        if self.diagonal.is_some_and(<[T]>::is_empty) { 1.0 } else { self.at(0).as_f64() }
    }

    /// The steps of a range of entries.
    #[must_use]
    pub fn slice(self, range: Range<usize>) -> Self {
        Self { diagonal: self.diagonal.map(|diagonal| &diagonal[range]), ..self }
    }

    /// `x[i] = rule(x[i], t[i], [inputs[0][i], ...])` in a vectorised loop: all that a separable prox needs.
    /// Mark a long `rule` `#[inline(always)]`, or the loop may call it entry by entry.
    #[inline]
    pub fn update<const N: usize>(self, x: &mut [T], inputs: [&[T]; N], rule: impl Fn(T, T, [T; N]) -> T) {
        let Self { factor, inverted, .. } = self;
        let Some(diagonal) = self.diagonal else {
            return vector::update(
                x,
                inputs,
                #[inline(always)]
                move |x, inputs| rule(x, factor, inputs),
            );
        };
        if inverted {
            update_with_steps(
                x,
                diagonal,
                inputs,
                #[inline(always)]
                move |x, d, inputs| rule(x, factor / d, inputs),
            );
        } else {
            update_with_steps(
                x,
                diagonal,
                inputs,
                #[inline(always)]
                move |x, d, inputs| rule(x, factor * d, inputs),
            );
        }
    }
}

#[inline]
fn update_with_steps<T: Real, const N: usize>(
    x: &mut [T],
    steps: &[T],
    inputs: [&[T]; N],
    rule: impl Fn(T, T, [T; N]) -> T,
) {
    linop::simd::vectorised(
        #[inline(always)]
        move || {
            for input in inputs.iter().chain([&steps]) {
                assert_eq!(input.len(), x.len(), "vectors differ in length");
            }
            let inputs: [&[T]; N] = std::array::from_fn(|k| &inputs[k][..x.len()]);
            let steps = &steps[..x.len()];
            for i in 0..x.len() {
                x[i] = rule(x[i], steps[i], std::array::from_fn(|k| inputs[k][i]));
            }
        },
    );
}

/// Steps that a solver owns: a scalar, or a diagonal that is evened out for one function.
#[derive(Debug, Clone)]
pub struct Steps<T> {
    factor: T,
    diagonal: Option<(Vec<T>, Coupling)>,
}

impl<T: Real> Steps<T> {
    /// The same step `t > 0` for every entry.
    pub fn scalar(t: f64) -> Result<Self, Error> {
        Ok(Self { factor: Step::scalar(t)?.factor, diagonal: None })
    }

    /// One positive step for each entry, lowered to the smallest in each group that `function` couples.
    pub fn diagonal(steps: Vec<T>, function: &(impl Function + ?Sized)) -> Result<Self, Error> {
        function.check_len(steps.len())?;
        let mut owned = Self { factor: T::ONE, diagonal: Some((steps, function.coupling())) };
        owned.rewrite(|_| {})?;
        Ok(owned)
    }

    /// The same steps, checked and evened out for `function` on vectors of length `len`.
    /// A solver calls this on steps that it is given.
    pub fn fitted(self, len: usize, function: &(impl Function + ?Sized)) -> Result<Self, Error> {
        let Some((steps, _)) = self.diagonal else { return Ok(self) };
        linop::Error::check_len("the steps", len, steps.len())?;
        Self::diagonal(steps, function)
    }

    /// Lets `write` change a diagonal in place, then checks it and evens it out, without allocating.
    /// Scalar steps stay as they are. After an error the steps must be rewritten before use.
    pub fn rewrite(&mut self, write: impl FnOnce(&mut [T])) -> Result<(), Error> {
        let Some((steps, coupling)) = &mut self.diagonal else { return Ok(()) };
        write(steps);
        let valid = |t: T| (t > T::ZERO) & (t < T::INFINITY);
        if !steps.iter().fold(true, |all, &t| all & valid(t)) {
            let index = steps.iter().position(|&t| !valid(t)).unwrap_or_default();
            let value = steps[index].as_f64();
            return Err(Error::Entry { name: "the steps", requirement: "positive and finite", index, value });
        }
        coupling.even_out(steps);
        Ok(())
    }

    /// The steps, for a prox call.
    pub fn view(&self) -> Step<'_, T> {
        Step { factor: self.factor, diagonal: self.diagonal.as_ref().map(|(steps, _)| &steps[..]), inverted: false }
    }
}
