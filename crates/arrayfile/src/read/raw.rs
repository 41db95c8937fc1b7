//! Samples that follow one another in a file, plain or compressed as one stream.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::bufread::{MultiGzDecoder, ZlibDecoder};

use super::sample::Sample;
use super::{Block, Reader, Stored, runs};
use crate::Cause;
use crate::array::{Values, count};

/// Deflate cannot shrink data by more than this factor.
pub(super) const MAX_DEFLATE_RATIO: u64 = 1032;

#[derive(Debug, Clone, Copy)]
pub(super) enum Packing {
    Plain,
    Gzip,
    /// A zlib stream in a part of the file.
    Zlib {
        start: u64,
        len: u64,
    },
}

impl Packing {
    /// `Gzip` if the file starts like that format, and otherwise `Plain`.
    pub fn of(path: &Path) -> io::Result<Self> {
        Ok(if Stream::start(path, Self::Plain, 2)? == b"\x1f\x8b" { Self::Gzip } else { Self::Plain })
    }

    /// The most bytes that the file could unpack to.
    pub fn capacity(self, path: &Path) -> io::Result<u64> {
        Ok(match self {
            Self::Plain => path.metadata()?.len(),
            Self::Gzip => path.metadata()?.len().saturating_mul(MAX_DEFLATE_RATIO),
            Self::Zlib { len, .. } => len.saturating_mul(MAX_DEFLATE_RATIO),
        })
    }
}

/// The unpacked bytes of a file, read front to back.
pub(super) enum Stream {
    Plain(BufReader<File>),
    Packed(Box<dyn Read>),
}

impl Stream {
    pub fn open(path: &Path, packing: Packing) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        Ok(match packing {
            Packing::Plain => Self::Plain(file),
            Packing::Gzip => Self::Packed(Box::new(MultiGzDecoder::new(file))),
            Packing::Zlib { start, len } => {
                file.seek(SeekFrom::Start(start))?;
                Self::Packed(Box::new(ZlibDecoder::new(file.take(len))))
            }
        })
    }

    /// The first bytes, up to `limit`.
    pub fn start(path: &Path, packing: Packing, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Self::open(path, packing)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn skip(&mut self, bytes: u64) -> io::Result<()> {
        match self {
            Self::Plain(file) => file.seek_relative(i64::try_from(bytes).map_err(|_| io::ErrorKind::UnexpectedEof)?),
            Self::Packed(stream) => io::copy(&mut stream.take(bytes), &mut io::sink()).map(drop),
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(file) => file.read(buffer),
            Self::Packed(stream) => stream.read(buffer),
        }
    }
}

pub(super) struct Raw {
    pub path: PathBuf,
    pub packing: Packing,
    /// Where the samples start among the unpacked bytes.
    pub offset: u64,
    pub sample: Sample,
    pub shape: Vec<usize>,
    /// Slope and intercept.
    pub scale: Option<(f64, f64)>,
}

impl Raw {
    pub fn plain(path: &Path, offset: u64, sample: Sample, shape: Vec<usize>) -> Self {
        Self { path: path.into(), packing: Packing::Plain, offset, sample, shape, scale: None }
    }

    /// Checks that the file can hold what its header promises.
    pub fn checked(self) -> Result<Stored, Cause> {
        let needed = self.offset.saturating_add((count(&self.shape)? * self.sample.size()) as u64);
        Cause::check_holds(needed, self.packing.capacity(&self.path)?)?;
        Ok(Stored::new(self.shape.clone(), self))
    }

    fn read_run(&self, stream: &mut Stream, buffer: &mut Vec<u8>, mut out: Values<'_>) -> io::Result<()> {
        const PIECE: usize = 1 << 14;
        if let (None, Some(bytes)) = (self.scale, self.sample.same_layout(&mut out)) {
            return stream.read_exact(bytes);
        }
        for start in (0..out.len()).step_by(PIECE) {
            let len = PIECE.min(out.len() - start);
            buffer.resize(len * self.sample.size(), 0);
            stream.read_exact(buffer)?;
            self.sample.decode(buffer, self.scale, out.part(start, len));
        }
        Ok(())
    }
}

impl Reader for Raw {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        let mut stream = Stream::open(&self.path, self.packing)?;
        stream.skip(self.offset)?;
        let (len, starts) = runs(&self.shape, block);
        let (mut position, mut buffer) = (0, Vec::new());
        for (index, start) in starts.enumerate() {
            stream.skip(((start - position) * self.sample.size()) as u64)?;
            self.read_run(&mut stream, &mut buffer, out.part(index * len, len))?;
            position = start + len;
        }
        if let Stream::Packed(mut rest) = stream
            && position == self.shape.iter().product()
        {
            // The checksum comes last.
            io::copy(&mut rest, &mut io::sink())?;
        }
        Ok(())
    }
}
