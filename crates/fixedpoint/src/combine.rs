use linop::{Real, vector, with_scratch};

use crate::{Operator, Regularity};

/// `x = (1 - share) x + share other`, exact where the two agree.
pub(crate) fn move_towards<T: Real>(x: &mut [T], other: &[T], share: f64) {
    let share = T::of(share);
    vector::update(x, [other], move |x, [other]| x + share * (other - x));
}

/// One operator after another: see [`Operator::then`].
#[derive(Debug, Clone)]
pub struct Chain<A, B> {
    pub(crate) first: A,
    pub(crate) second: B,
}

impl<A: Operator, B: Operator<Scalar = A::Scalar>> Operator for Chain<A, B> {
    type Scalar = A::Scalar;

    fn dimension(&self) -> usize {
        self.first.dimension()
    }
    fn apply(&self, x: &[A::Scalar], out: &mut [A::Scalar]) {
        with_scratch(x.len(), |between| {
            self.first.apply(x, between);
            self.second.apply(between, out);
        });
    }
    fn regularity(&self) -> Regularity {
        self.first.regularity().composed(self.second.regularity())
    }
}

/// A convex combination of two operators: see [`Operator::blend`].
#[derive(Debug, Clone)]
pub struct Blend<A, B> {
    pub(crate) first: A,
    pub(crate) second: B,
    pub(crate) share: f64,
}

impl<A: Operator, B: Operator<Scalar = A::Scalar>> Operator for Blend<A, B> {
    type Scalar = A::Scalar;

    fn dimension(&self) -> usize {
        self.first.dimension()
    }
    fn apply(&self, x: &[A::Scalar], out: &mut [A::Scalar]) {
        self.first.apply(x, out);
        with_scratch(x.len(), |other| {
            self.second.apply(x, other);
            move_towards(out, other, self.share);
        });
    }
    fn regularity(&self) -> Regularity {
        self.first.regularity().blended(self.second.regularity(), self.share)
    }
}

/// `(1 - lambda) I + lambda T`: see [`Operator::relaxed`] and [`Operator::reflected`].
#[derive(Debug, Clone)]
pub struct Relaxed<A> {
    pub(crate) operator: A,
    pub(crate) lambda: f64,
}

impl<A: Operator> Operator for Relaxed<A> {
    type Scalar = A::Scalar;

    fn dimension(&self) -> usize {
        self.operator.dimension()
    }
    fn apply(&self, x: &[A::Scalar], out: &mut [A::Scalar]) {
        self.operator.apply(x, out);
        if self.lambda != 1.0 {
            move_towards(out, x, 1.0 - self.lambda);
        }
    }
    fn regularity(&self) -> Regularity {
        self.operator.regularity().relaxed(self.lambda)
    }
}
