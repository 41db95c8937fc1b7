use anyhow::Result;
use clap::Args;
use experiments::spectral::{Settings, study};

use crate::study::StudyArgs;

#[derive(Args)]
pub struct SpectralArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// Draw Poisson counts and decompose them [default: Gaussian noise on the sinograms, as in the paper]
    #[arg(long)]
    poisson: bool,
    /// The tube current in milliamperes
    #[arg(long, value_name = "MA", default_value_t = Settings::default().milliamperes)]
    current: f64,
    /// Give every ray the same flux
    #[arg(long)]
    no_bow_tie: bool,
}

impl SpectralArgs {
    pub fn run(&self) -> Result<()> {
        let mut settings = Settings::default();
        (settings.poisson, settings.milliamperes, settings.bow_tie) = (self.poisson, self.current, !self.no_bow_tie);
        self.study.run("spectral", |folder, size| study(folder, size, settings))
    }
}
