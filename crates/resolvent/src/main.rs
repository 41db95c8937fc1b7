//! The `resolvent` command: arguments, files, progress and reports around the library crates.

mod commands;
mod job;
mod scan;
mod stack;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::job::{Job, interrupted};
use crate::stack::Cluster;

/// PET, CT and microscope images from one command, with nothing to tune.
#[derive(Parser)]
#[command(version, after_help = "Try `resolvent demo pet`. `resolvent COMMAND --help` has examples.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// The exit code of a program that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let command = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    let outcome = Cluster::join().and_then(|cluster| {
        let outcome = Job::start(command.output(), &matches, cluster.clone()).and_then(|job| command.run(&job));
        cluster.leave(outcome)
    });
    match outcome {
        Ok(()) if interrupted() => ExitCode::from(INTERRUPTED),
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            job::print_error(&error);
            ExitCode::from(if interrupted() { INTERRUPTED } else { 1 })
        }
    }
}
