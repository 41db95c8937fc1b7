use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::marker::PhantomData;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::picture::Picture;
use super::tiff::Tiff;
use super::{Destination, Format, nifti, npy};
use crate::array::count;
use crate::{Cause, Element, Error, Spacing};

/// A file this large reaches the disk before it takes its name. For smaller ones the wait would outlast the work.
const SYNC_FROM_BYTES: u64 = 16 << 20;

/// An array that is being written, and may be larger than memory. Nothing appears until [`Writer::finish`].
pub struct Writer<T> {
    // Declared first, so that the file is closed before the destination removes it.
    sink: Sink,
    destination: Destination,
    expected: usize,
    written: usize,
    failed: bool,
    element: PhantomData<T>,
}

enum Sink {
    Plain { file: BufWriter<File>, trailer: Vec<u8> },
    Gzip(Box<GzEncoder<File>>),
    Picture(Picture, File),
}

impl<T: Element> Writer<T> {
    pub(super) fn new(destination: Destination, shape: &[usize], spacing: Option<Spacing>) -> Result<Self, Cause> {
        let expected = count(shape)?;
        if spacing.is_some_and(|spacing| !spacing.is_valid()) {
            return Err(Cause::Request("the pixel spacing must be positive and finite".into()));
        }
        let sink = Sink::new(&destination, shape, size_of::<T>(), spacing)?;
        Ok(Self { sink, destination, expected, written: 0, failed: false, element: PhantomData })
    }

    /// Adds the next values in row-major order, in pieces of any length.
    pub fn append(&mut self, values: &[T]) -> Result<(), Error> {
        let result = if values.len() > self.expected - self.written {
            Err(self.mismatch(self.written + values.len()))
        } else {
            self.written += values.len();
            self.sink.append(values).map_err(Cause::Io)
        };
        self.failed |= result.is_err();
        result.map_err(|cause| cause.at(&self.destination.path))
    }

    /// Gives the file its name, provided that every value has been written.
    pub fn finish(self) -> Result<(), Error> {
        let path = self.destination.path.clone();
        self.commit().map_err(|cause| cause.at(path))
    }

    fn commit(self) -> Result<(), Cause> {
        if self.failed {
            return Err(Cause::Request("it was not written, because adding values to it failed".into()));
        }
        if self.written != self.expected {
            return Err(self.mismatch(self.written));
        }
        self.sink.finish().map_err(Cause::Io)?;
        let Destination { temporary, target, .. } = self.destination;
        if temporary.as_file().metadata()?.len() >= SYNC_FROM_BYTES {
            temporary.as_file().sync_all()?;
        }
        temporary.persist(target).map(drop).map_err(|failure| Cause::Io(failure.error))
    }

    fn mismatch(&self, given: usize) -> Cause {
        Cause::Request(format!("its shape needs {} values, but {given} were given", self.expected))
    }
}

impl<T> fmt::Debug for Writer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("path", &self.destination.path).finish_non_exhaustive()
    }
}

impl Sink {
    fn new(destination: &Destination, shape: &[usize], size: usize, spacing: Option<Spacing>) -> Result<Self, Cause> {
        let file = destination.temporary.as_file().try_clone()?;
        let (header, trailer) = match destination.format {
            Format::Npy => (npy::header(shape, size), Vec::new()),
            Format::Tiff => Tiff::new(shape, size, spacing)?.header_and_trailer(),
            Format::Nifti => (nifti::header(shape, size, spacing, destination.orientation)?, Vec::new()),
            Format::NiftiGzip => {
                let mut encoder = GzEncoder::new(file, Compression::fast());
                encoder.write_all(&nifti::header(shape, size, spacing, destination.orientation)?)?;
                return Ok(Self::Gzip(Box::new(encoder)));
            }
            Format::Png => return Ok(Self::Picture(Picture::new(shape, destination.window)?, file)),
        };
        let mut file = BufWriter::new(file);
        file.write_all(&header)?;
        Ok(Self::Plain { file, trailer })
    }

    fn append<T: Element>(&mut self, values: &[T]) -> io::Result<()> {
        let stream: &mut dyn Write = match self {
            Self::Plain { file, .. } => file,
            Self::Gzip(encoder) => encoder,
            Self::Picture(picture, _) => {
                picture.append(values);
                return Ok(());
            }
        };
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if cfg!(target_endian = "little") {
            return stream.write_all(bytes);
        }
        bytes.chunks(1 << 16).try_for_each(|piece| {
            let swapped = piece.chunks(size_of::<T>()).flat_map(|value| value.iter().rev());
            stream.write_all(&swapped.copied().collect::<Vec<_>>())
        })
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Plain { mut file, trailer } => file.write_all(&trailer).and_then(|()| file.flush()),
            Self::Gzip(encoder) => encoder.finish().map(drop),
            Self::Picture(picture, mut file) => file.write_all(&picture.encode()?),
        }
    }
}
