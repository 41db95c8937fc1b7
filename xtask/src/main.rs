//! `cargo xtask`: one subcommand for each study, and one for the race against the peers.

mod peers;
mod pet;
mod spectral;
mod stopwatch;
mod study;

use anyhow::Result;
use clap::Parser;

/// Runs the studies of the survey, and the benchmarks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// The PET study: Tables 1 to 3 and the figures
    BenchPet(pet::PetArgs),
    /// The spectral CT study: FBP against a diagonal and a full covariance
    BenchSpectral(spectral::SpectralArgs),
    /// Races the command against ASTRA, ODL, scikit-image and PyProximal
    BenchPeers(peers::PeerArgs),
    #[command(hide = true)]
    Stopwatch(stopwatch::StopwatchArgs),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::BenchPet(arguments) => arguments.run(),
        Task::BenchSpectral(arguments) => arguments.run(),
        Task::BenchPeers(arguments) => arguments.run(),
        Task::Stopwatch(arguments) => arguments.run(),
    }
}
