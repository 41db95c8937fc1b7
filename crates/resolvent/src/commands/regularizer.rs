//! The flags that choose a regulariser.

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use imaging::Regularizer;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// Total variation: flat regions with sharp edges
    Tv,
    /// TV that favours edges along the rows and columns
    Anisotropic,
    /// TV that leaves gentle slopes smooth
    Huber,
    /// Second-order total generalised variation: ramps as well as edges; slower
    Tgv,
    /// Undecimated Haar wavelets: keeps more texture
    Wavelet,
}

#[derive(Args, Clone)]
pub struct RegularizerArgs {
    /// The term that alpha weights
    #[arg(long, alias = "regulariser", value_name = "R", default_value = "tv")]
    regularizer: Kind,
    /// For huber: the difference between neighbours below which it smooths [default: 5% of the image's standard deviation]
    #[arg(long, value_name = "D", value_parser = positive, allow_negative_numbers = true)]
    knee: Option<f64>,
    /// For tgv: the weight of the second order relative to the first [default: 2]
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true)]
    tgv_ratio: Option<f64>,
}

pub fn positive(text: &str) -> Result<f64> {
    let value: f64 = text.parse()?;
    ensure!(value > 0.0 && value.is_finite(), "it must be positive and finite");
    Ok(value)
}

impl RegularizerArgs {
    /// `default_knee` is asked only if Huber-TV is wanted and no knee is given.
    pub fn choose(&self, default_knee: impl FnOnce() -> Result<f64>) -> Result<Regularizer> {
        ensure!(self.knee.is_none() || self.regularizer == Kind::Huber, "--knee needs --regularizer huber");
        ensure!(self.tgv_ratio.is_none() || self.regularizer == Kind::Tgv, "--tgv-ratio needs --regularizer tgv");
        Ok(match self.regularizer {
            Kind::Tv => Regularizer::Tv,
            Kind::Anisotropic => Regularizer::Anisotropic,
            Kind::Huber => Regularizer::Huber { knee: self.knee.map_or_else(default_knee, Ok)? },
            Kind::Tgv => self.tgv_ratio.map_or(Regularizer::TGV, |ratio| Regularizer::Tgv { ratio }),
            Kind::Wavelet => Regularizer::WAVELET,
        })
    }

    /// Whether the solver of a scan needs no more memory than for TV.
    pub fn is_kind_of_tv(&self) -> bool {
        !matches!(self.regularizer, Kind::Tgv | Kind::Wavelet)
    }

    /// About how many copies of an image with this many axes a solver holds for the regulariser.
    pub fn copies(&self, axes: usize) -> usize {
        7 * match self.regularizer {
            Kind::Tv | Kind::Anisotropic | Kind::Huber => axes,
            Kind::Tgv => axes * (axes + 5) / 2,
            Kind::Wavelet => (2 << axes) - 1,
        }
    }
}
