use crate::Cause;

/// The most axes that an array may have.
pub(crate) const MAX_AXES: usize = 32;

/// Values in row-major order, with their shape. It is never empty.
#[derive(Debug, Clone, PartialEq)]
pub struct Array<T> {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<T>,
}

impl<T> Array<T> {
    /// The length of each axis, slowest first.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The values, with the last axis running fastest.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The shape and the values.
    pub fn into_parts(self) -> (Vec<usize>, Vec<T>) {
        (self.shape, self.values)
    }
}

/// The types that arrays are read as and written from: `f32` and `f64`.
pub trait Element: Sealed {}

impl Element for f32 {}
impl Element for f64 {}

pub trait Sealed: bytemuck::Pod + Send + Sync + std::ops::Add<Output = Self> {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    fn erase(values: &mut [Self]) -> Values<'_>;
}

impl Sealed for f32 {
    fn narrow(value: f64) -> Self {
        value as f32
    }

    fn widen(self) -> f64 {
        self.into()
    }

    fn erase(values: &mut [Self]) -> Values<'_> {
        Values::F32(values)
    }
}

impl Sealed for f64 {
    fn narrow(value: f64) -> Self {
        value
    }

    fn widen(self) -> f64 {
        self
    }

    fn erase(values: &mut [Self]) -> Values<'_> {
        Values::F64(values)
    }
}

/// A buffer of either element type, so that each format is compiled once and works as `dyn`.
pub enum Values<'a> {
    F32(&'a mut [f32]),
    F64(&'a mut [f64]),
}

impl Values<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    pub(crate) fn part(&mut self, start: usize, len: usize) -> Values<'_> {
        match self {
            Self::F32(values) => Values::F32(&mut values[start..][..len]),
            Self::F64(values) => Values::F64(&mut values[start..][..len]),
        }
    }

    pub(crate) fn fill(self, from: impl Iterator<Item = f64>) {
        match self {
            Self::F32(values) => values.iter_mut().zip(from).for_each(|(to, value)| *to = value as f32),
            Self::F64(values) => values.iter_mut().zip(from).for_each(|(to, value)| *to = value),
        }
    }
}

/// The number of values in a shape, which must be neither empty nor so large that sizes in bytes overflow.
pub(crate) fn count(shape: &[usize]) -> Result<usize, Cause> {
    if shape.len() > MAX_AXES {
        return Err(Cause::TooLarge(format!("{} axes, where the limit is {MAX_AXES}", shape.len())));
    }
    if shape.contains(&0) {
        return Err(Cause::Empty(format!("its shape {shape:?} has an axis of length zero")));
    }
    let product = shape.iter().try_fold(1usize, |product, &len| product.checked_mul(len));
    product.filter(|&count| count <= usize::MAX / 32).ok_or_else(|| Cause::TooLarge(format!("the shape {shape:?}")))
}

/// Zeros, or an error where the system refuses that much memory.
pub(crate) fn zeros<T: bytemuck::Pod>(len: usize) -> Result<Vec<T>, Cause> {
    bytemuck::try_zeroed_vec(len).map_err(|()| {
        let gigabytes = len as f64 * size_of::<T>() as f64 / 1e9;
        Cause::TooLarge(format!("{gigabytes:.1} GB of values do not fit in memory"))
    })
}
