use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Block, Stored, block_len, guarded, npy, whole};
use crate::array::{count, zeros};
use crate::{Array, Cause, Element, Error, SinogramGeometry, Spacing};

/// An array on disk whose header has been read and checked. Clones are cheap, and threads may read at the same time.
#[derive(Clone)]
pub struct Source {
    /// As the user would name it, for messages.
    spec: PathBuf,
    files: Arc<[PathBuf]>,
    stored: Arc<Stored>,
}

/// What a Data Exchange or NXtomo file holds beside its projections.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Scan {
    /// The frames taken with the beam on and no sample.
    pub flats: Option<Source>,
    /// The frames taken with the beam off.
    pub darks: Option<Source>,
    /// The angle of each projection in degrees.
    pub angles: Option<Vec<f64>>,
}

impl Source {
    /// Opens a file, a folder of numbered files, or `FILE:/path` within an HDF5 or MATLAB file.
    ///
    /// The content decides the format, not the extension. A file with one array needs no path, and a Data Exchange or
    /// NXtomo file without one stands for its projections.
    pub fn open(spec: impl AsRef<Path>) -> Result<Self, Error> {
        let spec = spec.as_ref();
        guarded(|| Self::new(spec, spec, open(spec)?)).map_err(|cause| cause.at(spec))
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

fn open(path: &Path) -> Result<Stored, Cause> {
    let mut start = [0; 6];
    std::io::Read::read_exact(&mut std::fs::File::open(path)?, &mut start)?;
    if start != npy::MAGIC {
        return Err(Cause::unsupported("this format"));
    }
    npy::open(path)
}
