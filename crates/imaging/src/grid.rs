use crate::Error;

const MAX_LEN: u64 = 1 << 40;

/// The shape of a signal, an image or a volume, slowest axis first.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    /// Slices, rows and columns; missing axes have length 1.
    sides: [usize; 3],
    axes: usize,
    slice_spacing: f64,
}

impl Grid {
    /// A grid of one to three axes, with unit spacing.
    pub fn new(shape: &[usize]) -> Result<Self, Error> {
        let len = shape.iter().try_fold(1usize, |len, &side| len.checked_mul(side));
        if !(1..=3).contains(&shape.len()) || !len.is_some_and(|len| (1..=MAX_LEN).contains(&(len as u64))) {
            return Err(Error::Shape(shape.to_vec()));
        }
        let mut sides = [1; 3];
        sides[3 - shape.len()..].copy_from_slice(shape);
        Ok(Self { sides, axes: shape.len(), slice_spacing: 1.0 })
    }

    /// Sets the distance between the slices of a volume, in pixels. Differences across slices are divided by it.
    pub fn with_slice_spacing(self, slice_spacing: f64) -> Result<Self, Error> {
        if !(1e-6..=1e6).contains(&slice_spacing) {
            let (name, requirement) = ("the slice spacing in pixels", "between 1e-6 and 1e6");
            return Err(prox_core::Error::Parameter { name, requirement, value: slice_spacing }.into());
        }
        Ok(Self { slice_spacing, ..self })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.sides[3 - self.axes..]
    }

    /// The number of pixels.
    pub fn pixels(&self) -> usize {
        self.sides.iter().product()
    }

    pub(crate) fn sides(&self) -> [usize; 3] {
        self.sides
    }

    /// For each axis: its length, the distance between neighbours in memory, and the weight of their difference.
    pub(crate) fn axes(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + use<> {
        let [slices, rows, columns] = self.sides;
        [(slices, rows * columns, 1.0 / self.slice_spacing), (rows, columns, 1.0), (columns, 1, 1.0)]
            .into_iter()
            .skip(3 - self.axes)
    }
}
