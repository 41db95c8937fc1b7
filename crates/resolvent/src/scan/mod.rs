//! A sinogram or a stack on disk, with its geometry and the files that go with it.

mod geometry;
mod rays;
mod transmission;

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use arrayfile::{Spacing, Unit};
use clap::Args;
use tomo::raw::{Suspicion, find_center, suspicions};
use tomo::{Geometry, System};

pub use self::geometry::{Center, GeometryArgs, Known, image_size};
pub use self::rays::RayFile;
use self::rays::{Axes, Axis};
pub use self::transmission::{Transmission, TransmissionArgs};
use crate::job::{Allowed, Bytes, Job, ensure_memory};

#[derive(Args, Clone)]
pub struct ScanArgs {
    #[command(flatten)]
    geometry: GeometryArgs,
    /// The pixels along each side of the image, or ROWSxCOLUMNS [default: the number of bins]
    #[arg(long, value_name = "N", value_parser = image_size, help_heading = "Geometry")]
    size: Option<[usize; 2]>,
    /// The order of the axes in all files of rays, such as bins,views [default: views,bins or views,slices,bins]
    #[arg(long, value_name = "ORDER", help_heading = "Geometry")]
    axes: Option<Axes>,
}

impl ScanArgs {
    /// The same for a file whose usual order is `(slices, views, bins)`.
    pub fn with_slices_first(&self) -> Self {
        let usual = Axes(vec![Axis::Slices, Axis::Views, Axis::Bins]);
        Self { axes: self.axes.clone().or(Some(usual)), ..self.clone() }
    }
}

#[derive(Args, Clone)]
pub struct MatrixArgs {
    /// A Matrix Market file in the projector's place: a row for each ray and a column for each pixel, both row-major
    #[arg(long, value_name = "FILE", help_heading = "Geometry", conflicts_with_all = ["angles", "bin_size", "center", "fan"])]
    matrix: Option<PathBuf>,
}

/// The rays of one slice, or of several end to end.
#[derive(Default)]
pub struct Rays {
    pub values: Vec<f32>,
    /// The weights of CT, or the factors of PET.
    pub weights: Option<Vec<f32>>,
    pub background: Option<Vec<f32>>,
    /// Readings that were given no weight.
    pub ignored: usize,
}

impl Rays {
    /// Whether no ray has any weight, as behind a slit or in the gap between two modules.
    pub fn is_dead(&self) -> bool {
        self.weights.as_ref().is_some_and(|weights| weights.iter().all(|&weight| weight == 0.0))
    }

    pub fn append(mut self, next: Self) -> Self {
        self.values.extend(next.values);
        for (own, more) in [(&mut self.weights, next.weights), (&mut self.background, next.background)] {
            if let Some(more) = more {
                own.get_or_insert_default().extend(more);
            }
        }
        self.ignored += next.ignored;
        self
    }
}

pub struct Scan {
    pub data: RayFile,
    pub geometry: Geometry,
    pub seeks_center: bool,
    /// The distance between slices, if the file gives it.
    pub slice_spacing: Option<f64>,
    unit: Option<Unit>,
    matrix: Option<System<f32>>,
    pub matrix_size: Bytes,
}

impl Scan {
    /// `allowed` is asked whether the file brings its own flat fields.
    pub fn open(job: &Job, path: &Path, arguments: &ScanArgs, allowed: impl FnOnce(bool) -> Allowed) -> Result<Self> {
        let (name, source) = (path.display().to_string(), job.open(path)?);
        let mut known = Known { angles: source.scan().and_then(|scan| scan.angles.clone()), ..Known::default() };
        let (mut axes, mut unit, mut slice_spacing) = (Axes::usual(source.shape().len()), None, None);
        if let Some(header) = source.sinogram_geometry() {
            known =
                Known { angles: Some(header.angles.clone()), bin_size: header.bin_size, center: Some(header.center) };
            if header.view_axis == 1 {
                axes = Axes(vec![Axis::Slices, Axis::Views, Axis::Bins]);
            }
            if header.bin_size.is_some() && !arguments.geometry.has_bin_size() {
                (unit, slice_spacing) = (Some(Unit::Millimetre), header.slice_spacing);
            }
            if !header.arc_corrected && job.cluster.is_first() {
                job.console.warn(format_args!(
                    "{name}: the bins are not arc-corrected, so the image is stretched towards its edge"
                ));
            }
        }
        if let Some(spacing) = source.scan().and(source.spacing()).filter(|_| !arguments.geometry.has_bin_size()) {
            let (size, unit) = (spacing.column, spacing.unit.map_or("", Unit::symbol));
            job.console
                .note(format_args!("the detector's pixels are {size} {unit} wide; --bin-size {size} gives that unit"));
        }
        let allowed = allowed(source.scan().is_some_and(|scan| scan.flats.is_some()));
        let data = RayFile::new(name, source, arguments.axes.clone().unwrap_or(axes), allowed)?;
        let (views, bins) = (data.len(Axis::Views), data.len(Axis::Bins));
        let geometry =
            arguments.geometry.geometry(job, (Some(views), bins), arguments.size.unwrap_or([bins; 2]), known)?;
        let seeks_center = arguments.geometry.center == Some(Center::Auto);
        Ok(Self { data, geometry, seeks_center, slice_spacing, unit, matrix: None, matrix_size: Bytes(0.0) })
    }

    /// Puts the user's matrix, if there is one, in the projector's place.
    pub fn with_matrix(mut self, job: &Job, arguments: &MatrixArgs) -> Result<Self> {
        let Some(path) = &arguments.matrix else { return Ok(self) };
        job.spare(std::slice::from_ref(path))?;
        let (name, views, [rows, columns]) = (path.display(), self.geometry.views(), self.geometry.image_shape());
        let [rays, pixels, entries] = arrayfile::read_matrix_size(path)?;
        let measured = views * self.geometry.bins();
        ensure!(
            rays == measured,
            "{name}: the matrix has {rays} rows, but a slice of {} has {measured} rays",
            self.data.name
        );
        ensure!(
            pixels == rows * columns,
            "{name}: the matrix has {pixels} columns, but the image is {rows} x {columns}; set --size"
        );
        // An entry is a value and an index. While the file is read, it has two indices and its place in the result.
        self.matrix_size = Bytes::of_values(3.0 * entries as f64);
        ensure_memory(Bytes(3.0 * self.matrix_size.0), "use the projector, which stores no matrix")?;
        let matrix = arrayfile::read_matrix::<f32>(path)?;
        self.matrix = Some(System::from_matrix(matrix, &[rows, columns], views).with_context(|| name.to_string())?);
        Ok(self)
    }

    pub fn system(&self) -> Result<System<f32>> {
        Ok(self.matrix.clone().map_or_else(|| System::new(&self.geometry), Ok)?)
    }

    pub fn slices(&self) -> usize {
        self.data.len(Axis::Slices)
    }

    /// The shape of the result for this many slices.
    pub fn output_shape(&self, slices: usize) -> Vec<usize> {
        self.data.has(Axis::Slices).then_some(slices).into_iter().chain(self.geometry.image_shape()).collect()
    }

    pub fn spacing(&self) -> Spacing {
        let mut spacing = Spacing::new(self.geometry.pixel_size(), self.geometry.pixel_size());
        (spacing.unit, spacing.slice) = (self.unit, self.slice_spacing);
        spacing
    }

    /// Opens a file of non-negative values with the shape of the data, or of one of its slices.
    pub fn companion(&self, job: &Job, path: Option<&Path>) -> Result<Option<RayFile>> {
        let Some(path) = path else { return Ok(None) };
        let (name, source, data) = (path.display().to_string(), job.open(path)?, &self.data);
        let mismatch = format!(
            "{name}: the shape {:?} does not match the shape {:?} of {}",
            source.shape(),
            data.source.shape(),
            data.name
        );
        let axes =
            if source.shape().len() < data.axes.0.len() { data.axes.without(Axis::Slices) } else { data.axes.clone() };
        let fits = |file: &RayFile| file.axes.0.iter().all(|&axis| file.len(axis) == data.len(axis));
        RayFile::new(name, source, axes, Allowed::NonNegative).ok().filter(fits).context(mismatch).map(Some)
    }

    /// The data of `slices`, with their weights and background where there are files of them.
    pub fn read(&self, slices: Range<usize>, [weights, background]: [Option<&RayFile>; 2]) -> Result<Vec<Rays>> {
        let each = |file: Option<&RayFile>| {
            anyhow::Ok(file.map(|file| file.read(slices.clone())).transpose()?.into_iter().flatten())
        };
        let (mut weights, mut background) = (each(weights)?, each(background)?);
        let rays = |values| Rays { values, weights: weights.next(), background: background.next(), ignored: 0 };
        Ok(self.data.read(slices.clone())?.into_iter().map(rays).collect())
    }

    /// The median of the centers that the slices with the most contrast give.
    pub fn find_center(&self, samples: Vec<Rays>) -> Result<f64> {
        let mut found = Vec::new();
        for Rays { values, .. } in samples {
            found.push((linop::vector::norm(&values), find_center(&self.geometry, &values)));
        }
        let strongest = found.iter().fold(0.0, |most, (signal, _)| signal.max(most));
        let strong = found.into_iter().filter(|(signal, _)| *signal >= 0.5 * strongest).map(|(_, center)| center);
        let mut centers = strong
            .collect::<Result<Vec<_>, _>>()
            .with_context(|| format!("{}: give --center a number", self.data.name))?;
        centers.sort_by(f64::total_cmp);
        Ok((centers[centers.len() / 2] + centers[(centers.len() - 1) / 2]) / 2.0)
    }

    /// Warns of a slice that does not look like what it is taken for. `remedy` is for intensities.
    pub fn inspect(&self, job: &Job, rays: &Rays, remedy: Option<&str>) -> Result<()> {
        let found = if self.matrix.is_some() { Vec::new() } else { suspicions(&self.geometry, &rays.values)? };
        for suspicion in found {
            let remedy = if suspicion == Suspicion::Transposed {
                Some("name the order with --axes, such as --axes bins,views")
            } else {
                remedy
            };
            if let Some(remedy) = remedy {
                job.console.warn(format_args!("{}: {suspicion}; {remedy}", self.data.name));
            }
        }
        Ok(())
    }
}
