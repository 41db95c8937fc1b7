//! `cargo xtask`: one subcommand for each study.

mod pet;
mod study;

use anyhow::Result;
use clap::Parser;

/// Runs the studies of the survey
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// The PET study: Tables 1 to 3 and the figures
    BenchPet(pet::PetArgs),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::BenchPet(arguments) => arguments.run(),
    }
}
