//! `cargo xtask`: one subcommand for each study.

mod pet;
mod spectral;
mod study;

use anyhow::Result;
use clap::Parser;

/// Runs the studies of the survey
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// The PET study: Tables 1 to 3 and the figures
    BenchPet(pet::PetArgs),
    /// The spectral CT study: FBP against a diagonal and a full covariance
    BenchSpectral(spectral::SpectralArgs),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::BenchPet(arguments) => arguments.run(),
        Task::BenchSpectral(arguments) => arguments.run(),
    }
}
