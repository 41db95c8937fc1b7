use std::ops::Range;
use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use arrayfile::Source;

use crate::job::{Allowed, check_values};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Slices,
    Views,
    Bins,
}

/// The order of a file's axes, slowest first.
#[derive(Debug, Clone)]
pub struct Axes(pub Vec<Axis>);

impl FromStr for Axes {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let axis = |name: &str| match name.trim() {
            "slices" => Ok(Axis::Slices),
            "views" => Ok(Axis::Views),
            "bins" => Ok(Axis::Bins),
            other => bail!("`{other}` is none of views, slices and bins"),
        };
        let axes = text.split(',').map(axis).collect::<Result<Vec<_>>>()?;
        let count = |axis| axes.iter().filter(|&&named| named == axis).count();
        ensure!(
            count(Axis::Views) == 1 && count(Axis::Bins) == 1 && count(Axis::Slices) <= 1,
            "name views and bins once each, and slices for a stack"
        );
        Ok(Self(axes))
    }
}

impl Axes {
    /// The order that scanners write, for an array of this many axes.
    pub fn usual(count: usize) -> Self {
        Self(match count {
            1 => vec![Axis::Bins],
            2 => vec![Axis::Views, Axis::Bins],
            _ => vec![Axis::Views, Axis::Slices, Axis::Bins],
        })
    }

    pub fn without(&self, axis: Axis) -> Self {
        Self(self.0.iter().copied().filter(|&kept| kept != axis).collect())
    }
}

/// A file with a value for each ray.
pub struct RayFile {
    pub name: String,
    pub source: Source,
    pub axes: Axes,
    allowed: Allowed,
}

impl RayFile {
    pub fn new(name: String, source: Source, axes: Axes, allowed: Allowed) -> Result<Self> {
        let (shape, named) = (source.shape(), axes.0.len());
        ensure!(shape.len() <= 3, "{name}: the shape {shape:?} is neither a sinogram nor a stack of them");
        ensure!(
            shape.len() == named,
            "{name}: the shape {shape:?} does not have the {named} axes of the data or of --axes"
        );
        Ok(Self { name, source, axes, allowed })
    }

    fn position(&self, axis: Axis) -> Option<usize> {
        self.axes.0.iter().position(|&named| named == axis)
    }

    pub fn has(&self, axis: Axis) -> bool {
        self.position(axis).is_some()
    }

    /// The length along an axis; 1 if the file has no such axis.
    pub fn len(&self, axis: Axis) -> usize {
        self.position(axis).map_or(1, |position| self.source.shape()[position])
    }

    /// Each of `slices` as `(views, bins)`. A file with no slices serves them all.
    pub fn read(&self, slices: Range<usize>) -> Result<Vec<Vec<f32>>> {
        let (shape, values) = match self.position(Axis::Slices) {
            Some(position) => self.source.read_range::<f32>(position, slices.clone())?.into_parts(),
            None => self.source.read::<f32>()?.into_parts(),
        };
        let stride = |axis| self.position(axis).map_or(0, |position| shape[position + 1..].iter().product());
        let [slice_stride, view_stride, bin_stride] = [Axis::Slices, Axis::Views, Axis::Bins].map(stride);
        let (views, bins) = (self.len(Axis::Views), self.len(Axis::Bins));
        let extract = |slice: usize| {
            let mut sinogram = Vec::with_capacity(views * bins);
            for view in 0..views {
                let row = &values[slice * slice_stride + view * view_stride..];
                match bin_stride {
                    1 => sinogram.extend_from_slice(&row[..bins]),
                    _ => sinogram.extend(row.iter().step_by(bin_stride).take(bins)),
                }
            }
            sinogram
        };
        let sinograms =
            if slices.len() == 1 && bin_stride == 1 { vec![values] } else { (0..slices.len()).map(extract).collect() };
        for (slice, sinogram) in slices.zip(&sinograms) {
            let slice = if self.has(Axis::Slices) { format!("slice {slice}, ") } else { String::new() };
            check_values(&self.name, sinogram, self.allowed, |ray| {
                format!("{slice}view {}, bin {}", ray / bins, ray % bins)
            })?;
        }
        Ok(sinograms)
    }
}
