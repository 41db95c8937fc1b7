use crate::{Error, LinearOperator, Real, vector, with_scratch};

/// Two operators on one input, their outputs end to end: `x -> (A x, B x)`. Nest it for more.
#[derive(Debug, Clone)]
pub struct Stack<A, B> {
    top: A,
    bottom: B,
}

impl<A, B> Stack<A, B> {
    /// Stacks `top` on `bottom`; their inputs must be equally long.
    pub fn new<T: Real>(top: A, bottom: B) -> Result<Self, Error>
    where
        A: LinearOperator<T>,
        B: LinearOperator<T>,
    {
        Error::check_len("the lower operator's input", top.input_len(), bottom.input_len())?;
        Ok(Self { top, bottom })
    }
}

impl<T: Real, A: LinearOperator<T>, B: LinearOperator<T>> LinearOperator<T> for Stack<A, B> {
    fn input_len(&self) -> usize {
        self.top.input_len()
    }
    fn output_len(&self) -> usize {
        self.top.output_len() + self.bottom.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        let (top, bottom) = y.split_at_mut(self.top.output_len());
        self.top.apply(x, top);
        self.bottom.apply(x, bottom);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        let (top, bottom) = y.split_at(self.top.output_len());
        self.top.add_adjoint(top, x);
        self.bottom.add_adjoint(bottom, x);
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(self.top.norm_bound()?.hypot(self.bottom.norm_bound()?))
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some([self.top.abs_row_sums()?, self.bottom.abs_row_sums()?].concat())
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        let mut sums = self.top.abs_column_sums()?;
        vector::axpy(&mut sums, T::ONE, &self.bottom.abs_column_sums()?);
        Some(sums)
    }
}

/// The product `A B`: `B` acts first.
#[derive(Debug, Clone)]
pub struct Composition<A, B> {
    outer: A,
    inner: B,
}

impl<A, B> Composition<A, B> {
    /// `x -> outer(inner(x))`.
    pub fn new<T: Real>(outer: A, inner: B) -> Result<Self, Error>
    where
        A: LinearOperator<T>,
        B: LinearOperator<T>,
    {
        Error::check_len("the inner operator's output", outer.input_len(), inner.output_len())?;
        Ok(Self { outer, inner })
    }
}

impl<T: Real, A: LinearOperator<T>, B: LinearOperator<T>> LinearOperator<T> for Composition<A, B> {
    fn input_len(&self) -> usize {
        self.inner.input_len()
    }
    fn output_len(&self) -> usize {
        self.outer.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        with_scratch(self.inner.output_len(), |between| {
            self.inner.apply(x, between);
            self.outer.apply(between, y);
        });
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        with_scratch(self.inner.output_len(), |between| {
            self.outer.adjoint(y, between);
            self.inner.add_adjoint(between, x);
        });
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(self.outer.norm_bound()? * self.inner.norm_bound()?)
    }
}

/// A scalar multiple `c A`.
#[derive(Debug, Clone)]
pub struct Multiple<A> {
    factor: f64,
    operator: A,
}

impl<A> Multiple<A> {
    /// `x -> factor * operator(x)`, for a finite factor.
    pub fn new(factor: f64, operator: A) -> Result<Self, Error> {
        Error::check_finite("the factor", &[factor])?;
        Ok(Self { factor, operator })
    }

    fn scaled<T: Real>(&self, mut sums: Vec<T>) -> Vec<T> {
        vector::scale(&mut sums, T::of(self.factor.abs()));
        sums
    }
}

impl<T: Real, A: LinearOperator<T>> LinearOperator<T> for Multiple<A> {
    fn input_len(&self) -> usize {
        self.operator.input_len()
    }
    fn output_len(&self) -> usize {
        self.operator.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.apply(x, y);
        vector::scale(y, T::of(self.factor));
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        with_scratch(x.len(), |unscaled| {
            self.operator.adjoint(y, unscaled);
            vector::axpy(x, T::of(self.factor), unscaled);
        });
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(self.factor.abs() * self.operator.norm_bound()?)
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(self.scaled(self.operator.abs_row_sums()?))
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        Some(self.scaled(self.operator.abs_column_sums()?))
    }
}

/// The transpose `A^T` as an operator of its own.
#[derive(Debug, Clone)]
pub struct Transpose<A> {
    operator: A,
}

impl<A> Transpose<A> {
    /// The transpose of `operator`.
    pub fn new(operator: A) -> Self {
        Self { operator }
    }
}

impl<T: Real, A: LinearOperator<T>> LinearOperator<T> for Transpose<A> {
    fn input_len(&self) -> usize {
        self.operator.output_len()
    }
    fn output_len(&self) -> usize {
        self.operator.input_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.adjoint(x, y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        with_scratch(x.len(), |image| {
            self.operator.apply(y, image);
            vector::axpy(x, T::ONE, image);
        });
    }
    fn norm_bound(&self) -> Option<f64> {
        self.operator.norm_bound()
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        self.operator.abs_column_sums()
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        self.operator.abs_row_sums()
    }
}
