//! One file for each subcommand.

mod backproject;
mod convert;
mod ct;
mod deblur;
mod decompose;
mod demo;
mod denoise;
mod fbp;
mod inpaint;
mod iterative;
mod pet;
mod pet_method;
mod project;
mod regularizer;
mod restore;
mod spectral;

use anyhow::{Result, ensure};
use clap::Subcommand;

use crate::job::{Job, OutputArgs};

#[derive(Subcommand)]
pub enum Command {
    Pet(pet::Pet),
    Ct(ct::Ct),
    Fbp(fbp::Fbp),
    Denoise(denoise::Denoise),
    Deblur(deblur::Deblur),
    Inpaint(inpaint::Inpaint),
    Decompose(decompose::Decompose),
    Spectral(spectral::Spectral),
    Project(project::Project),
    Backproject(backproject::Backproject),
    Convert(convert::Convert),
    Demo(demo::Demo),
}

trait Run {
    fn output(&self) -> OutputArgs;

    fn run(&self, job: &Job) -> Result<()>;
}

impl Command {
    fn inner(&self) -> &dyn Run {
        match self {
            Self::Pet(command) => command,
            Self::Ct(command) => command,
            Self::Fbp(command) => command,
            Self::Denoise(command) => command,
            Self::Deblur(command) => command,
            Self::Inpaint(command) => command,
            Self::Decompose(command) => command,
            Self::Spectral(command) => command,
            Self::Project(command) => command,
            Self::Backproject(command) => command,
            Self::Convert(command) => command,
            Self::Demo(command) => command,
        }
    }

    pub fn output(&self) -> OutputArgs {
        self.inner().output()
    }

    pub fn run(&self, job: &Job) -> Result<()> {
        let shares_work = matches!(self, Self::Pet(_) | Self::Ct(_) | Self::Fbp(_));
        ensure!(
            shares_work || !job.cluster.is_shared(),
            "only pet, ct and fbp share work among processes; run this without mpirun"
        );
        self.inner().run(job)
    }
}
