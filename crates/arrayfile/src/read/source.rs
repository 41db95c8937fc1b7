use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Block, Scan, Stored, block_len, detect, guarded, whole};
use crate::array::{count, zeros};
use crate::{Array, Cause, Element, Error, Orientation, SinogramGeometry, Spacing};

/// An array on disk whose header has been read and checked. Clones are cheap, and threads may read at the same time.
#[derive(Clone)]
pub struct Source {
    /// As the user would name it, for messages.
    spec: PathBuf,
    files: Arc<[PathBuf]>,
    stored: Arc<Stored>,
}

impl Source {
    /// Opens a file, a folder of numbered files, or `FILE:/path` within an HDF5 or MATLAB file.
    ///
    /// The content decides the format, not the extension. A file with one array needs no path, and a Data Exchange or
    /// NXtomo file without one stands for its projections.
    pub fn open(spec: impl AsRef<Path>) -> Result<Self, Error> {
        let spec = spec.as_ref();
        let (file, name) = split(spec);
        guarded(|| Self::new(spec, file, detect::open(file, name)?)).map_err(|cause| cause.at(file))
    }

    pub(super) fn new(spec: &Path, file: &Path, stored: Stored) -> Result<Self, Cause> {
        count(&stored.shape)?;
        let files = [file.into()].into_iter().chain(stored.other_files.iter().cloned()).collect();
        Ok(Self { spec: spec.into(), files, stored: Arc::new(stored) })
    }

    /// The length of each axis, slowest first. None is zero.
    pub fn shape(&self) -> &[usize] {
        &self.stored.shape
    }

    /// The pixel size, if the file gives one.
    pub fn spacing(&self) -> Option<Spacing> {
        self.stored.spacing.filter(Spacing::is_valid)
    }

    /// Where a NIfTI volume lies, for [`Destination::with_orientation`](crate::Destination::with_orientation).
    pub fn orientation(&self) -> Option<Orientation> {
        self.stored.orientation
    }

    /// The geometry of an Interfile sinogram.
    pub fn sinogram_geometry(&self) -> Option<&SinogramGeometry> {
        self.stored.sinogram.as_ref()
    }

    /// The flats, darks and angles of a Data Exchange or NXtomo file that was opened without a path.
    pub fn scan(&self) -> Option<&Scan> {
        self.stored.scan.as_ref()
    }

    /// Everything on disk that this source reads, for [`Destination::spare`](crate::Destination::spare).
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Reads the whole array.
    pub fn read<T: Element>(&self) -> Result<Array<T>, Error> {
        self.read_block(&whole(self.shape()))
    }

    /// Reads the part whose index along `axis` is in `range`. The result keeps all axes.
    pub fn read_range<T: Element>(&self, axis: usize, range: Range<usize>) -> Result<Array<T>, Error> {
        let shape = self.shape();
        if range.is_empty() || shape.get(axis).is_none_or(|&len| range.end > len) {
            let problem = format!("{range:?} is no range along axis {axis} of the shape {shape:?}");
            return Err(Cause::Request(problem).at(&self.spec));
        }
        let mut block = whole(shape);
        block[axis] = range;
        self.read_block(&block)
    }

    fn read_block<T: Element>(&self, block: &Block) -> Result<Array<T>, Error> {
        guarded(|| {
            let mut values = zeros(block_len(block))?;
            self.stored.reader.read(block, T::erase(&mut values))?;
            Ok(Array { shape: block.iter().map(Range::len).collect(), values })
        })
        .map_err(|cause| cause.at(&self.spec))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("spec", &self.spec).field("shape", &self.shape()).finish_non_exhaustive()
    }
}

/// Reads `(rows, columns)` from a text file or any other that [`Source::open`] takes. One axis counts as a column.
pub fn read_table(spec: impl AsRef<Path>) -> Result<Array<f64>, Error> {
    let source = Source::open(spec)?;
    if source.shape().len() > 2 {
        return Err(Cause::Request(format!("a table is needed, but its shape is {:?}", source.shape())).at(source.spec));
    }
    let mut table = source.read()?;
    table.shape.resize(2, 1);
    Ok(table)
}

/// Reads one row or one column of numbers from a text file or any other that [`Source::open`] takes.
pub fn read_list(spec: impl AsRef<Path>) -> Result<Vec<f64>, Error> {
    let source = Source::open(spec)?;
    if source.shape().iter().filter(|&&len| len > 1).count() > 1 {
        let problem = format!("one row or one column of numbers is needed, but its shape is {:?}", source.shape());
        return Err(Cause::Request(problem).at(source.spec));
    }
    Ok(source.read()?.values)
}

/// Separates `FILE:/path`. What exists on disk decides, because file names and drive letters have colons too.
fn split(spec: &Path) -> (&Path, Option<&str>) {
    let Some(text) = spec.to_str().filter(|_| !spec.exists()) else { return (spec, None) };
    let mut splits = text.rmatch_indices(':').map(|(at, _)| (Path::new(&text[..at]), text[at + 1..].trim_matches('/')));
    splits
        .find(|(file, _)| file.exists())
        .map_or((spec, None), |(file, name)| (file, (!name.is_empty()).then_some(name)))
}
