//! The folder `OUTPUT.unfinished`, which holds a stack's slices until all are there.
//!
//! Format 1: `run.json` is the [`Manifest`]; slice `N` of the input is `N.npy` with its [`Summary`] in `N.json`.
//! Each file appears whole, and the image last.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result, bail, ensure};
use arrayfile::{Destination, Source};
use serde::{Deserialize, Serialize};

use crate::job::{Job, Settings, Summary, write_whole};

const FORMAT: u32 = 1;

/// What a run must have in common with the one that it continues, and what that one chose.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    settings: Settings,
    inputs: Vec<Input>,
    /// Values that were found from the data, such as alpha and the center.
    pub chosen: BTreeMap<String, f64>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Input {
    name: String,
    bytes: u64,
    /// In nanoseconds since 1970.
    modified: u64,
}

impl Manifest {
    pub fn of(job: &Job) -> Result<Self> {
        let describe = |path: PathBuf| {
            let metadata = fs::metadata(&path).with_context(|| path.display().to_string())?;
            let modified = metadata.modified()?.duration_since(UNIX_EPOCH).map_or(0, |age| age.as_nanos() as u64);
            Ok(Input {
                name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                bytes: metadata.len(),
                modified,
            })
        };
        // A folder's own time changes when the output is written into it.
        let files = job.inputs().into_iter().filter(|path| !path.is_dir());
        Ok(Self {
            format: FORMAT,
            settings: job.settings.clone(),
            inputs: files.map(describe).collect::<Result<_>>()?,
            chosen: BTreeMap::new(),
        })
    }

    fn difference_from(&self, earlier: &Self) -> Option<String> {
        let missing = |from: &Self, within: &Self| {
            from.inputs.iter().find(|input| !within.inputs.contains(input)).map(|input| input.name.clone())
        };
        let changed =
            || missing(self, earlier).or_else(|| missing(earlier, self)).map(|name| format!("{name} has changed"));
        self.settings.difference_from(&earlier.settings).or_else(changed)
    }
}

pub struct Unfinished {
    folder: PathBuf,
    image_shape: [usize; 2],
    lock: Option<File>,
}

impl Unfinished {
    pub fn beside(output: &Path, image_shape: [usize; 2]) -> Self {
        let mut folder = output.as_os_str().to_owned();
        folder.push(".unfinished");
        Self { folder: folder.into(), image_shape, lock: None }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn file(&self, slice: usize, extension: &str) -> PathBuf {
        self.folder.join(format!("{slice}.{extension}"))
    }

    fn holds_slices(&self) -> bool {
        fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .any(|entry| entry.path().extension().is_some_and(|end| end == "npy"))
    }

    /// Takes the folder for this run. If it continues an earlier one, `manifest` gets that run's choices.
    pub fn claim(&mut self, manifest: &mut Manifest, resume: bool) -> Result<()> {
        let folder = self.folder.display();
        fs::create_dir_all(&self.folder).with_context(|| format!("{folder}: cannot create the folder"))?;
        let lock = File::create(self.folder.join("lock")).with_context(|| format!("{folder}: cannot write"))?;
        // Some cluster file systems have no locks, and that must not stop the run.
        ensure!(
            !matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)),
            "{folder}: another run is writing this output"
        );
        if self.holds_slices() {
            ensure!(resume, "{folder} holds an unfinished run; continue it with --resume, or delete the folder");
            let earlier = self
                .manifest()
                .with_context(|| format!("{folder}: cannot resume; delete the folder to start again"))?;
            if let Some(difference) = manifest.difference_from(&earlier) {
                bail!(
                    "{folder}: cannot resume, because {difference}; restore that, or delete the folder to start again"
                );
            }
            manifest.chosen = earlier.chosen;
        }
        self.lock = Some(lock);
        Ok(())
    }

    fn manifest(&self) -> Result<Manifest> {
        let stored: serde_json::Value =
            serde_json::from_slice(&fs::read(self.folder.join("run.json")).context("run.json")?)?;
        ensure!(
            stored["format"] == FORMAT,
            "it has format {}, and this version reads format {FORMAT}",
            stored["format"]
        );
        Ok(serde_json::from_value(stored)?)
    }

    pub fn record(&self, manifest: &Manifest) -> Result<()> {
        write_whole(&self.folder.join("run.json"), manifest)
    }

    pub fn store(&self, slice: usize, image: &[f32], summary: &Summary) -> Result<()> {
        write_whole(&self.file(slice, "json"), summary)?;
        Ok(Destination::create(self.file(slice, "npy"))?.write(&self.image_shape, image, None)?)
    }

    /// A slice that is finished. One that a crash has damaged counts as not.
    pub fn stored(&self, slice: usize) -> Option<(Source, Summary)> {
        let summary = serde_json::from_slice(&fs::read(self.file(slice, "json")).ok()?).ok()?;
        Some((Source::open(self.file(slice, "npy")).ok().filter(|source| source.shape() == self.image_shape)?, summary))
    }

    /// Removes the folder, and in it only what a run puts there.
    pub fn clear(&mut self) {
        if self.lock.take().is_none() {
            return;
        }
        for path in fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let (stem, end) =
                (path.file_stem().unwrap_or_default().to_string_lossy(), path.extension().unwrap_or_default());
            if end == "partial"
                || stem == "lock"
                || (end == "npy" || end == "json") && (stem == "run" || stem.parse::<usize>().is_ok())
            {
                let _ = fs::remove_file(&path);
            }
        }
        let _ = fs::remove_dir(&self.folder);
    }
}

impl Drop for Unfinished {
    /// A run that ends before its first slice has nothing to keep.
    fn drop(&mut self) {
        if self.lock.is_some() && !self.holds_slices() {
            self.clear();
        }
    }
}
