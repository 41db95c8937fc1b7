use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use tomo::raw::Suspicion;
use tomo::{Detector, Geometry, even_angles};

use crate::job::Job;

#[derive(Args, Clone)]
#[command(next_help_heading = "Geometry")]
pub struct GeometryArgs {
    /// Degrees: A:B leaves B out, A:=B includes it; or a file of degrees [default: the file's own, 0:180, or 0:360 for a fan]
    #[arg(long, value_name = "RANGE|FILE", allow_hyphen_values = true)]
    angles: Option<Angles>,
    /// The distance between bins, in any unit of length [default: an Interfile header's, or 1]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    bin_size: Option<f64>,
    /// The side of a pixel, in the same unit [default: the bin size as seen at the axis]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pixel_size: Option<f64>,
    /// The bin index of the axis of rotation, from 0; `auto` finds it [default: the middle]
    #[arg(long, value_name = "C|auto", allow_negative_numbers = true)]
    pub center: Option<Center>,
    /// A fan beam with this detector [default: parallel beams]
    #[arg(long, requires_all = ["source_axis", "source_detector"])]
    fan: Option<Fan>,
    /// The distance from the source to the axis
    #[arg(long, value_name = "D", requires = "fan", allow_negative_numbers = true)]
    source_axis: Option<f64>,
    /// The distance from the source to the detector
    #[arg(long, value_name = "D", requires = "fan", allow_negative_numbers = true)]
    source_detector: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Fan {
    Flat,
    Arc,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Center {
    Auto,
    At(f64),
}

impl FromStr for Center {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(if text == "auto" { Self::Auto } else { Self::At(text.parse().ok().context("give a bin index or `auto`")?) })
    }
}

#[derive(Clone)]
enum Angles {
    Range { first: f64, last: f64, inclusive: bool },
    File(PathBuf),
}

impl FromStr for Angles {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = text.split_once(':').and_then(|(first, last)| {
            Some((first.parse::<f64>().ok()?, last.trim_start_matches('=').parse::<f64>().ok()?, last.starts_with('=')))
        });
        let Some((first, last, inclusive)) = range else { return Ok(Self::File(text.into())) };
        ensure!((last - first).is_finite(), "both ends must be finite");
        Ok(Self::Range { first, last, inclusive })
    }
}

/// What a file says about its own geometry. Flags override it.
#[derive(Default)]
pub struct Known {
    pub angles: Option<Vec<f64>>,
    pub bin_size: Option<f64>,
    pub center: Option<f64>,
}

impl GeometryArgs {
    pub fn has_bin_size(&self) -> bool {
        self.bin_size.is_some()
    }

    fn angles(&self, job: &Job, views: Option<usize>, known: Option<Vec<f64>>) -> Result<Vec<f64>> {
        // The geometry would refuse them too, but only after their angles have been listed.
        ensure!(
            views.is_none_or(|views| views <= 1 << 20),
            "there are more than 2^20 views; name the order with --axes"
        );
        let count = || views.context("give --views, or a file of --angles");
        let (angles, origin) = match (&self.angles, known) {
            (Some(Angles::File(path)), _) => {
                job.open(path).context("--angles takes A:B, A:=B or a file")?;
                (arrayfile::read_list(path)?, path.display().to_string())
            }
            (Some(Angles::Range { first, last, inclusive }), _) => {
                let step = (last - first) / (count()? - usize::from(*inclusive)).max(1) as f64;
                (even_angles(count()?, *first, first + step * count()? as f64), "--angles".to_owned())
            }
            (None, Some(angles)) => (angles, "the scan's own list".to_owned()),
            (None, None) => return Ok(even_angles(count()?, 0.0, if self.fan.is_some() { 360.0 } else { 180.0 })),
        };
        let (given, views) = (angles.len(), views.unwrap_or(angles.len()));
        ensure!(
            given == views,
            "{origin}: there are {given} angles for {views} views; give one for each view, or name the order with --axes"
        );
        linop::Error::check_finite("the angles", &angles).with_context(|| origin.clone())?;
        if let Some(suspicion) = Suspicion::of_angles(&angles).filter(|_| job.cluster.is_first()) {
            job.console.warn(format_args!("{origin}: {suspicion}; they are taken as degrees"));
        }
        Ok(angles)
    }

    /// The geometry of a sinogram of `views` and `bins`. A center that is `auto` is left in the middle.
    pub fn geometry(
        &self,
        job: &Job,
        (views, bins): (Option<usize>, usize),
        image: [usize; 2],
        known: Known,
    ) -> Result<Geometry> {
        let mut geometry = Geometry::new(self.angles(job, views, known.angles)?, bins)
            .with_bin_size(self.bin_size.or(known.bin_size).unwrap_or(1.0))
            .with_image(image[0], image[1]);
        if let Some(pixel_size) = self.pixel_size {
            geometry = geometry.with_pixel_size(pixel_size);
        }
        if let Some(center) = if let Some(Center::At(center)) = self.center { Some(center) } else { known.center } {
            geometry = geometry.with_center(center);
        }
        if let (Some(fan), Some(source_axis), Some(source_detector)) =
            (self.fan, self.source_axis, self.source_detector)
        {
            let detector = match fan {
                Fan::Flat => Detector::Flat,
                Fan::Arc => Detector::Arc,
            };
            geometry = geometry.with_fan(detector, source_axis, source_detector);
        }
        geometry.check()?;
        Ok(geometry)
    }
}

/// The shape of the image: `N`, or `ROWSxCOLUMNS`.
pub fn image_size(text: &str) -> Result<[usize; 2]> {
    let (rows, columns) = text.split_once('x').unwrap_or((text, text));
    rows.parse().ok().zip(columns.parse().ok()).map(Into::into).context("give a whole number, or ROWSxCOLUMNS")
}
