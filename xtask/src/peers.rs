//! `bench-peers`: builds the command, installs the peers, and starts the race in `benches/peers`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;

#[derive(Args)]
pub struct PeerArgs {
    /// Only these of parallel, fan, fbp, pet, denoise, deblur, growth, stack and alpha
    #[arg(long, value_name = "PART", num_args = 1..)]
    only: Vec<String>,
    /// The folder for the table and the plot [default: target/peers]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    ensure!(command.status().with_context(|| format!("cannot start {program}"))?.success(), "{program} failed");
    Ok(())
}

impl PeerArgs {
    pub fn run(&self) -> Result<()> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        // This program was built in the release folder, where the command goes too.
        let binary = std::env::current_exe()?.with_file_name(format!("resolvent{}", std::env::consts::EXE_SUFFIX));
        let (scripts, folder) = (root.join("benches/peers"), root.join("target/peers"));
        run(Command::new(env!("CARGO")).args(["build", "--release", "--package", "resolvent"]).current_dir(&root))?;
        let python = folder.join(if cfg!(windows) { "venv/Scripts/python.exe" } else { "venv/bin/python" });
        if !python.exists() {
            run(Command::new("python3").args(["-m", "venv"]).arg(folder.join("venv")))?;
        }
        run(Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "-r"])
            .arg(scripts.join("requirements.txt")))?;
        let mut race = Command::new(&python);
        race.arg(scripts.join("run.py"))
            .arg(binary)
            .arg(std::env::current_exe()?)
            .arg(self.out.as_ref().unwrap_or(&folder));
        if !self.only.is_empty() {
            race.arg("--only").args(&self.only);
        }
        run(&mut race)
    }
}
