use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Args;
use experiments::{Error, Folder, Size};

/// The flags that every study takes.
#[derive(Args)]
pub struct StudyArgs {
    /// Run a small version, in under a minute
    #[arg(long)]
    quick: bool,
    /// Where the results go. Finished parts that lie there are used again [default: target/studies/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl StudyArgs {
    /// Runs `study`, which returns the path of its page, and shows its progress.
    pub fn run(&self, name: &str, study: impl FnOnce(&Folder, Size) -> Result<PathBuf, Error>) -> Result<()> {
        let (size, suffix) = if self.quick { (Size::Quick, "-quick") } else { (Size::Full, "") };
        let default = || workspace().join("target/studies").join(format!("{name}{suffix}"));
        let start = Instant::now();
        let folder = Folder::create(self.out.clone().unwrap_or_else(default))?.with_progress(move |line| {
            let seconds = start.elapsed().as_secs();
            eprintln!("{:3}:{:02}  {line}", seconds / 60, seconds % 60);
        });
        println!("{}", study(&folder, size)?.display());
        Ok(())
    }
}

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}
