use std::sync::Arc;

use linop::{Real, vector};

use crate::{Error, Neighbours};

const MAX_LEN: u64 = 1 << 40;

/// The shape of a signal, an image or a volume, slowest axis first.
#[derive(Debug, Clone)]
pub struct Grid {
    /// Slices, rows and columns; missing axes have length 1.
    sides: [usize; 3],
    axes: usize,
    slice_spacing: f64,
    neighbours: Option<Arc<dyn Neighbours>>,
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
        Ok(Self { sides, axes: shape.len(), slice_spacing: 1.0, neighbours: None })
    }

    /// Sets the distance between the slices of a volume, in pixels. Differences across slices are divided by it.
    pub fn with_slice_spacing(self, slice_spacing: f64) -> Result<Self, Error> {
        if !(1e-6..=1e6).contains(&slice_spacing) {
            let (name, requirement) = ("the slice spacing in pixels", "between 1e-6 and 1e6");
            return Err(prox_core::Error::Parameter { name, requirement, value: slice_spacing }.into());
        }
        Ok(Self { slice_spacing, ..self })
    }

    /// Makes a volume one process's share of a larger one. [`Gradient`](crate::Gradient) and
    /// [`TotalVariation`](crate::TotalVariation) then exchange their edge slices; the value of the latter is this share's.
    pub fn shared_with(self, neighbours: Arc<dyn Neighbours>) -> Result<Self, Error> {
        prox_core::Error::check("the number of axes of a shared grid", "3", self.axes as f64, self.axes == 3)?;
        Ok(Self { neighbours: Some(neighbours), ..self })
    }

    /// Replaces each number by its sum over the processes that share the volume, if any do.
    pub fn sum_across(&self, sums: &mut [f64]) {
        if let Some(neighbours) = &self.neighbours {
            neighbours.sum(sums);
        }
    }

    /// The mean of `values`, over all processes that share the volume.
    pub fn mean<T: Real>(&self, values: &[T]) -> f64 {
        let mut sums = [vector::sum([values], |[value]| value.as_f64()), values.len() as f64];
        self.sum_across(&mut sums);
        sums[0] / sums[1]
    }

    /// Whether the volume goes on before the first slice, and after the last.
    pub(crate) fn continues(&self) -> [bool; 2] {
        self.neighbours.as_ref().map_or([false; 2], |neighbours| neighbours.around())
    }

    /// Whether other processes hold the rest of the volume.
    pub fn is_shared(&self) -> bool {
        self.continues() != [false; 2]
    }

    /// Refuses a grid that is shared among processes.
    pub(crate) fn check_whole(&self, what: &'static str) -> Result<(), Error> {
        let refusal = Error::Requirement { what, needs: "the whole image in one process" };
        if self.is_shared() { Err(refusal) } else { Ok(()) }
    }

    /// Gives `lines` to the next process, and returns those of the previous one, end to end.
    pub(crate) fn pass_on<'a, T: Real>(&self, lines: impl IntoIterator<Item = &'a [T]>) -> Option<Vec<T>> {
        let neighbours = self.neighbours.as_ref()?;
        neighbours.pass_on(&widened(lines)).map(narrowed)
    }

    /// Gives `lines` to the previous process, and returns those of the next one, end to end.
    pub(crate) fn pass_back<'a, T: Real>(&self, lines: impl IntoIterator<Item = &'a [T]>) -> Option<Vec<T>> {
        let neighbours = self.neighbours.as_ref()?;
        neighbours.pass_back(&widened(lines)).map(narrowed)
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

fn widened<'a, T: Real>(lines: impl IntoIterator<Item = &'a [T]>) -> Vec<f64> {
    lines.into_iter().flatten().map(|value| value.as_f64()).collect()
}

fn narrowed<T: Real>(values: Vec<f64>) -> Vec<T> {
    values.into_iter().map(T::of).collect()
}
