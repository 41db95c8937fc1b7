use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Whether Ctrl-C has asked the run to end.
pub fn interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// The first signal asks; the second ends the process at once.
pub(super) fn catch_interrupts() -> Result<()> {
    let handler = || {
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(crate::INTERRUPTED.into());
        }
    };
    match ctrlc::try_set_handler(handler) {
        // In the background the signal is ignored on purpose, and must stay so.
        Ok(()) | Err(ctrlc::Error::MultipleHandlers) => Ok(()),
        Err(error) => Err(error).context("cannot catch Ctrl-C"),
    }
}

/// Unlike `eprintln!`, this survives a closed standard error.
fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn print_error(error: &anyhow::Error) {
    say(format_args!("error: {error:#}"));
}

/// Notes, warnings and progress, all on standard error.
pub struct Console {
    quiet: bool,
    warnings: Mutex<Vec<String>>,
}

impl Console {
    pub(super) fn new(quiet: bool) -> Self {
        Self { quiet, warnings: Mutex::default() }
    }

    pub fn note(&self, text: impl Display) {
        if !self.quiet {
            say(text);
        }
    }

    pub fn warn(&self, text: impl Display) {
        say(format_args!("warning: {text}"));
        self.warnings.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push(text.to_string());
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.warnings.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).clone()
    }

    /// Whether somebody is watching.
    pub fn is_live(&self) -> bool {
        !self.quiet && std::io::stderr().is_terminal()
    }

    /// A bar in indicatif's `template`, hidden unless somebody is watching. It clears itself.
    pub fn bar(&self, len: u64, template: &str) -> ProgressBar {
        match self.is_live().then(|| ProgressStyle::with_template(template)) {
            Some(Ok(style)) => ProgressBar::new(len).with_style(style).with_finish(ProgressFinish::AndClear),
            _ => ProgressBar::hidden(),
        }
    }
}
