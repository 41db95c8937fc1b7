use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use arrayfile::Source;
use clap::Args;
use rayon::prelude::*;

use super::rays::Axis;
use super::{RayFile, Rays, Scan, ScanArgs};
use crate::job::{Allowed, Job};
use crate::stack::Wording;

#[derive(Args, Clone)]
#[command(next_help_heading = "Raw intensities")]
pub struct TransmissionArgs {
    /// The beam without the sample, which makes the input intensities. One of the input's shape applies ray by ray;
    /// otherwise its frames are averaged [default: the file's own]
    #[arg(long, value_name = "FILE")]
    flat: Option<PathBuf>,
    /// The detector's reading without the beam [default: the file's own]
    #[arg(long, value_name = "FILE")]
    dark: Option<PathBuf>,
    /// Remove the stripes of uneven bins, which become rings in the image
    #[arg(long)]
    remove_stripes: bool,
}

/// A flat or a dark field.
struct Field {
    file: RayFile,
    per_ray: bool,
}

impl Field {
    fn open(job: &Job, path: Option<&Path>, own: Option<&Source>, data: &RayFile) -> Result<Option<Self>> {
        let (name, source) = match (path, own) {
            (Some(path), _) => (path.display().to_string(), job.open(path)?),
            (None, Some(source)) => (data.name.clone(), source.clone()),
            (None, None) => return Ok(None),
        };
        job.spare(source.files())?;
        let shape = source.shape().to_vec();
        // A file's own frames are frames even if there happen to be as many as views.
        let per_ray = path.is_some() && shape == data.source.shape();
        let axes = if shape.len() < data.axes.0.len() { data.axes.without(Axis::Views) } else { data.axes.clone() };
        let file = RayFile::new(name, source, axes, Allowed::Anything)?;
        let fits = [Axis::Slices, Axis::Bins].into_iter().all(|axis| file.len(axis) == data.len(axis));
        ensure!(
            fits,
            "{}: the shape {shape:?} is not that of frames of {}, whose shape is {:?}",
            file.name,
            data.name,
            data.source.shape()
        );
        Ok(Some(Self { file, per_ray }))
    }

    fn read(&self, slices: Range<usize>) -> Result<Vec<Vec<f32>>> {
        let bins = self.file.len(Axis::Bins);
        let mean = |frames: Vec<f32>| {
            let of_bin = |bin: usize| {
                let readings = || frames[bin..].iter().step_by(bins).filter(|reading| reading.is_finite());
                (readings().map(|&reading| f64::from(reading)).sum::<f64>() / readings().count() as f64) as f32
            };
            (0..bins).map(of_bin).collect()
        };
        let slices = self.file.read(slices)?;
        Ok(if self.per_ray { slices } else { slices.into_iter().map(mean).collect() })
    }
}

/// Turns a scan into line integrals, if it is not that already.
pub struct Transmission {
    flat: Option<Field>,
    dark: Option<Field>,
    remove_stripes: bool,
}

impl Transmission {
    pub const WORDING: Wording = Wording {
        intensities: Some("give the beam without the sample as --flat"),
        ignored: "readings are zero, negative or dead, and were given no weight",
    };

    pub fn open(job: &Job, path: &Path, scan: &ScanArgs, arguments: &TransmissionArgs) -> Result<(Scan, Self)> {
        let allowed =
            |has_flats| if has_flats || arguments.flat.is_some() { Allowed::Anything } else { Allowed::Finite };
        let scan = Scan::open(job, path, scan, allowed)?;
        let own = scan.data.source.scan();
        let flat = Field::open(job, arguments.flat.as_deref(), own.and_then(|own| own.flats.as_ref()), &scan.data)?;
        ensure!(flat.is_some() || arguments.dark.is_none(), "--dark needs --flat");
        let dark = Field::open(job, arguments.dark.as_deref(), own.and_then(|own| own.darks.as_ref()), &scan.data)?;
        Ok((scan, Self { flat, dark, remove_stripes: arguments.remove_stripes }))
    }

    /// The sinograms that reading one slice holds: the data, and with a flat the weights and the fields.
    pub fn inputs(&self, scan: &Scan) -> usize {
        let frames: usize =
            [&self.flat, &self.dark].into_iter().flatten().map(|field| field.file.len(Axis::Views)).sum();
        1 + usize::from(self.flat.is_some()) + frames.div_ceil(scan.geometry.views())
    }

    /// The line integrals of `slices`. The user's weights replace the statistical ones, except on unusable readings.
    pub fn read(&self, scan: &Scan, slices: Range<usize>, weights: Option<&RayFile>) -> Result<Vec<Rays>> {
        let mut all = scan.read(slices.clone(), [weights, None])?;
        let [flats, darks] =
            [&self.flat, &self.dark].map(|field| field.as_ref().map(|field| field.read(slices.clone())).transpose());
        let (flats, darks) = (flats?, darks?);
        all.par_iter_mut().enumerate().try_for_each(|(index, rays)| {
            if let Some(flats) = &flats {
                let dark = darks.as_ref().map(|darks| &darks[index][..]);
                let mut raw = tomo::raw::Transmission::new(&rays.values, &flats[index], dark, scan.geometry.bins())?;
                if let Some(given) = &rays.weights {
                    linop::vector::update(
                        &mut raw.weights,
                        [given],
                        |own, [given]| if own > 0.0 { given } else { 0.0 },
                    );
                }
                (rays.values, rays.weights, rays.ignored) = (raw.line_integrals, Some(raw.weights), raw.unusable);
            }
            if self.remove_stripes {
                tomo::raw::remove_stripes(&scan.geometry, &mut rays.values)?;
            }
            anyhow::Ok(())
        })?;
        Ok(all)
    }
}
