use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The layout of a kept part. A part with another is computed again.
const FORMAT: u32 = 1;

/// Where a study's results and finished parts go, and who hears of its progress.
pub struct Folder {
    path: PathBuf,
    progress: Box<dyn Fn(&str) + Send + Sync>,
}

#[derive(Serialize, Deserialize)]
struct Part<R> {
    format: u32,
    settings: String,
    result: R,
}

impl Folder {
    /// Makes the folder if it does not exist.
    pub fn create(path: impl Into<PathBuf>) -> Result<Self, Error> {
        let path = path.into();
        fs::create_dir_all(path.join("parts")).map_err(|source| Error::Write { path: path.clone(), source })?;
        Ok(Self { path, progress: Box::new(|_| ()) })
    }

    /// Calls `progress` with each line of progress.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reports one line of progress.
    pub fn say(&self, line: &str) {
        (self.progress)(line);
    }

    /// The result of `compute`, or the one that an earlier run kept under the same `name` and `settings`.
    ///
    /// `settings` must hold all that the result depends on, with a version of the study that rises when its code
    /// changes. A part that is damaged, or holds a number that is not finite, is computed again.
    pub fn keep<R: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        settings: &impl Serialize,
        compute: impl FnOnce() -> Result<R, Error>,
    ) -> Result<R, Error> {
        let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').collect();
        let (file, settings) = (format!("parts/{}.json", words.join("-")), serde_json::to_string(settings)?);
        let kept =
            fs::read(self.path.join(&file)).ok().and_then(|bytes| serde_json::from_slice::<Part<R>>(&bytes).ok());
        if let Some(part) = kept.filter(|part| part.format == FORMAT && part.settings == settings) {
            return Ok(part.result);
        }
        self.say(name);
        let part = Part { format: FORMAT, settings, result: compute()? };
        self.write(&file, serde_json::to_vec(&part)?)?;
        Ok(part.result)
    }

    /// Writes a file in the folder, whole or not at all, and returns its path.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<PathBuf, Error> {
        let (path, draft) = (self.path.join(name), self.path.join(format!("parts/{}.draft", std::process::id())));
        let written: io::Result<()> = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, &path));
        written.map_err(|source| Error::Write { path: path.clone(), source })?;
        Ok(path)
    }
}
