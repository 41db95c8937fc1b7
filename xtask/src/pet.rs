use anyhow::Result;
use clap::{Args, ValueEnum};
use experiments::pet::{Reference, study};

use crate::study::StudyArgs;

#[derive(Args)]
pub struct PetArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// Which run stands for the minimiser
    #[arg(long, value_enum, default_value_t = Choice::Default)]
    reference: Choice,
}

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    /// A long run of the default solver
    Default,
    /// The same, compared with the paper's run at alpha 0.08
    Compared,
    /// The paper's 100,000 iterations of Precond-CP-E: about a quarter of an hour for each alpha
    Paper,
}

impl PetArgs {
    pub fn run(&self) -> Result<()> {
        let reference = match self.reference {
            Choice::Default => Reference::Default,
            Choice::Compared => Reference::Compared,
            Choice::Paper => Reference::Paper,
        };
        self.study.run("pet", |folder, size| study(folder, size, reference))
    }
}
