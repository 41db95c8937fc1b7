use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Format, Writer};
use crate::{Cause, Element, Error, Orientation, Spacing};

/// A hidden file is `.NAME.TAG.partial`, with a random tag.
const PARTIAL: &str = ".partial";
const TAG_LEN: usize = 6;

/// A place where an array can be written.
///
/// The values go to a hidden file beside it, which takes its name once it is complete. Until then an existing file is
/// untouched, and dropping the destination leaves nothing behind.
#[derive(Debug)]
pub struct Destination {
    pub(super) path: PathBuf,
    /// The path with symbolic links followed.
    pub(super) target: PathBuf,
    pub(super) temporary: NamedTempFile,
    pub(super) format: Format,
    pub(super) window: Option<(f64, f64)>,
    pub(super) orientation: Option<Orientation>,
}

impl Destination {
    /// Picks the format by the extension (.npy, .tif, .tiff, .nii, .nii.gz or .png) and proves that the place is writable.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let prepare = || {
            let format = format(path)?;
            let target = follow_links(path)?;
            let temporary = temporary_beside(&target)?;
            Ok(Self { path: path.into(), target, temporary, format, window: None, orientation: None })
        };
        prepare().map_err(|cause: Cause| cause.at(path))
    }

    /// Fails if writing would replace one of `inputs`, under whatever name.
    pub fn spare(&self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let Ok(target) = self.target.canonicalize() else { return Ok(()) };
        match inputs.into_iter().find(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target)) {
            Some(input) => {
                let problem = format!("the output would replace the input {}; name another", input.as_ref().display());
                Err(Cause::Request(problem).at(&self.path))
            }
            None => Ok(()),
        }
    }

    /// Sets the values that a PNG shows as black and as white, in place of the smallest and the largest.
    #[must_use]
    pub fn with_window(self, black: f64, white: f64) -> Self {
        Self { window: Some((black, white)), ..self }
    }

    /// Makes a NIfTI file lie where another does. It should have that one's shape and spacing.
    #[must_use]
    pub fn with_orientation(self, orientation: Orientation) -> Self {
        Self { orientation: Some(orientation), ..self }
    }

    /// Deletes the hidden files that killed writers of this place have left. No other writer may be at work on it.
    #[doc(hidden)]
    pub fn remove_leftovers(&self) {
        let prefix = hidden_prefix(&self.target);
        for entry in self.target.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let tag = name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(PARTIAL));
            if tag.is_some_and(|tag| tag.len() == TAG_LEN) && entry.path() != self.temporary.path() {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Writes an array from its row-major values, with the spacing where the format has one.
    pub fn write<T: Element>(self, shape: &[usize], values: &[T], spacing: Option<Spacing>) -> Result<(), Error> {
        let mut writer = self.begin(shape, spacing)?;
        writer.append(values)?;
        writer.finish()
    }

    /// Starts an array whose values come piece by piece. A shape that the format cannot hold is refused here.
    pub fn begin<T: Element>(self, shape: &[usize], spacing: Option<Spacing>) -> Result<Writer<T>, Error> {
        let path = self.path.clone();
        Writer::new(self, shape, spacing).map_err(|cause| cause.at(path))
    }
}

fn format(path: &Path) -> Result<Format, Cause> {
    const ENDINGS: [(&str, Format); 6] = [
        (".npy", Format::Npy),
        (".tif", Format::Tiff),
        (".tiff", Format::Tiff),
        (".nii", Format::Nifti),
        (".nii.gz", Format::NiftiGzip),
        (".png", Format::Png),
    ];
    let name = path.to_string_lossy().to_lowercase();
    let found = ENDINGS.iter().find(|(ending, _)| name.ends_with(ending));
    found.map(|&(_, format)| format).ok_or_else(|| {
        Cause::unsupported("writing this format; end the name with .npy, .tif, .tiff, .nii, .nii.gz or .png")
    })
}

/// A file of any content that replaces its target whole or not at all, by the rules of a [`Destination`].
#[derive(Debug)]
pub struct WholeFile {
    path: PathBuf,
    target: PathBuf,
    temporary: NamedTempFile,
}

impl WholeFile {
    /// Proves that the place is writable.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let prepare = |target: PathBuf| Ok(Self { path: path.into(), temporary: temporary_beside(&target)?, target });
        follow_links(path).and_then(prepare).map_err(|cause| cause.at(path))
    }

    /// Writes the content, and puts the file in its place.
    pub fn write(mut self, content: &[u8]) -> Result<(), Error> {
        let written = io::Write::write_all(self.temporary.as_file_mut(), content);
        written
            .and_then(|()| Ok(self.temporary.persist(self.target)?))
            .map_err(|error| Cause::from(error).at(&self.path))?;
        Ok(())
    }
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> Result<PathBuf, Cause> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let Ok(link) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(link);
    }
    Err(Cause::Request("its symbolic links form a loop".into()))
}

/// The target's name goes into that of its hidden file, unless that could grow too long for the file system.
fn hidden_prefix(target: &Path) -> String {
    let name = target.file_name().and_then(|name| name.to_str()).filter(|name| name.len() < 200);
    name.map_or_else(|| format!(".{}.", std::process::id()), |name| format!(".{name}."))
}

fn temporary_beside(target: &Path) -> Result<NamedTempFile, Cause> {
    let existing = match target.metadata() {
        Ok(existing) if !existing.is_file() => return Err(Cause::Request("it exists and is not a file".into())),
        Ok(existing) if existing.permissions().readonly() => return Err(Cause::Request("it is read-only".into())),
        Ok(existing) => Some(existing),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };
    let folder = target.parent().unwrap_or(target);
    if !folder.is_dir() {
        return Err(Cause::Request(format!("the folder {} does not exist", folder.display())));
    }
    // Opening it here gives it the permissions of any new file, where the library's would be private.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let temporary = tempfile::Builder::new()
        .prefix(&hidden_prefix(target))
        .rand_bytes(TAG_LEN)
        .suffix(PARTIAL)
        .make_in(folder, create)?;
    if let Some(existing) = existing {
        // Some file systems have no permissions, which is no reason to fail.
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    Ok(temporary)
}
