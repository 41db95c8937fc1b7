//! HDF5, and with it NeXus and MATLAB 7.3.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::error::Error as LibraryError;
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, ExternalLinkResolver, FilesystemExternalLinkResolver, H5Type, Hdf5File, OpenOptions,
    SliceInfo, SliceInfoElem,
};

use super::named::{Named, choose};
use super::sample::{Kind, Sample};
use super::{Block, Reader, Stored, block_len, runs, scan};
use crate::Cause;
use crate::array::{Values, count};

const MAX_GROUPS: usize = 10_000;

/// The signature is at byte 0 or, after a user block, at 512, 1024, 2048 and so on.
pub(super) fn recognises(path: &Path) -> Result<bool, Cause> {
    let mut file = fs::File::open(path)?;
    let (len, mut at, mut signature) = (file.metadata()?.len(), 0, [0; 8]);
    while at + 8 <= len {
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut signature)?;
        if signature == *b"\x89HDF\r\n\x1a\n" {
            return Ok(true);
        }
        at = (2 * at).max(512);
    }
    Ok(false)
}

pub(super) fn open(path: &Path, name: Option<&str>) -> Result<Stored, Cause> {
    let file = File::open(path)?;
    let stored = match name.map(|name| file.dataset(name)).transpose()?.flatten() {
        Some(dataset) => array(dataset)?,
        None => {
            let (entries, unlisted) = file.list()?;
            match (scan::open(&file, &entries, name)?, unlisted) {
                (Some(projections), _) => projections,
                (None, Some(cause)) if name.is_none() => return Err(cause),
                (None, _) => array(file.file.dataset(&entries[choose(&entries, name)?].name).map_err(cause)?)?,
            }
        }
    };
    Ok(Stored { other_files: file.linked_files(), ..stored })
}

fn cause(error: LibraryError) -> Cause {
    match error {
        LibraryError::Context { source, .. } => cause(*source),
        LibraryError::Io(error) => error.into(),
        LibraryError::UnsupportedLayoutClass(3) => {
            Cause::unsupported("HDF5 virtual data sets; name the file behind them, or copy their values to a plain one")
        }
        LibraryError::UnsupportedFilter(filter) => {
            Cause::unsupported(format!("the HDF5 filter {filter}; rewrite the file with `h5repack -f GZIP=1`"))
        }
        LibraryError::ResourceLimit(limit) => Cause::TooLarge(limit),
        other => Cause::damaged(other),
    }
}

/// Follows links to files in the same folder or below it, and remembers them as inputs.
struct Links {
    folder: PathBuf,
    resolver: FilesystemExternalLinkResolver,
    followed: Mutex<BTreeSet<PathBuf>>,
}

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> Result<Option<Hdf5File>, LibraryError> {
        self.followed.lock().unwrap_or_else(PoisonError::into_inner).insert(self.folder.join(name));
        self.resolver.resolve_external_link(name)
    }
}

pub(super) struct File<'a> {
    pub path: &'a Path,
    file: Hdf5File,
    links: Arc<Links>,
}

impl<'a> File<'a> {
    fn open(path: &'a Path) -> Result<Self, Cause> {
        let folder = path.canonicalize()?.with_file_name("");
        let resolver = FilesystemExternalLinkResolver::new(&folder);
        let links = Arc::new(Links { folder, resolver, followed: Mutex::default() });
        // Reads follow the borders of chunks, so a cache would only cost memory.
        let options = OpenOptions::default().with_chunk_cache_bytes(0).with_external_link_resolver(links.clone());
        let file = Hdf5File::open_with_options(path, options).map_err(cause)?;
        Cause::check_holds(file.superblock().eof_address, path.metadata()?.len())?;
        Ok(Self { path, file, links })
    }

    pub fn linked_files(&self) -> Vec<PathBuf> {
        self.links.followed.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    pub fn dataset(&self, name: &str) -> Result<Option<Dataset>, Cause> {
        fn is_absent(error: &LibraryError) -> bool {
            match error {
                LibraryError::Context { source, .. } => is_absent(source),
                other => matches!(other, LibraryError::DatasetNotFound(_) | LibraryError::GroupNotFound(_)),
            }
        }
        self.file.dataset(name).map(Some).or_else(|error| if is_absent(&error) { Ok(None) } else { Err(cause(error)) })
    }

    /// The data sets, and why a part of the file is missing from them, if one is.
    fn list(&self) -> Result<(Vec<Named>, Option<Cause>), Cause> {
        let (mut entries, mut unlisted) = (Vec::new(), None);
        let mut queue = VecDeque::from([(String::new(), self.file.root_group().map_err(cause)?, Vec::new())]);
        for _ in 0..MAX_GROUPS {
            let Some((path, group, mut ancestors)) = queue.pop_front() else { return Ok((entries, unlisted)) };
            let (groups, datasets) = group.members().unwrap_or_else(|error| {
                unlisted.get_or_insert(cause(error));
                Default::default()
            });
            // Links can form a loop. Addresses alone cannot tell, as they repeat from one linked file to the next.
            let identity = (group.address(), groups.iter().map(|group| group.name()).collect::<String>());
            if !groups.is_empty() && ancestors.contains(&identity) {
                continue;
            }
            ancestors.push(identity);
            for dataset in datasets {
                let name = format!("{path}/{}", dataset.name());
                entries.push(Named { name, len: shape(&dataset).and_then(|shape| count(&shape)).ok() });
            }
            for group in groups {
                let name = format!("{path}/{}", group.name());
                if group.attribute("MATLAB_sparse").is_ok() {
                    unlisted.get_or_insert(Cause::unsupported(format!("{name} is a MATLAB sparse matrix")));
                } else if !matches!(group.name(), "#refs#" | "#subsystem#") {
                    queue.push_back((name, group, ancestors.clone()));
                }
            }
        }
        Ok((entries, Some(Cause::TooLarge(format!("it has over {MAX_GROUPS} groups; name one array as FILE:/path")))))
    }
}

pub(super) fn text_attribute(dataset: &Dataset, name: &str) -> Option<String> {
    dataset.attribute(name).ok()?.read_string().ok()
}

/// The shape of a data set that holds real numbers.
fn shape(dataset: &Dataset) -> Result<Vec<usize>, Cause> {
    sample(dataset.dtype())?;
    // MATLAB stores text, objects and the dimensions of an empty array as integers.
    if let Some(class) = text_attribute(dataset, "MATLAB_class")
        && !matches!(class.trim_end_matches(char::is_numeric), "double" | "single" | "logical" | "int" | "uint")
    {
        return Err(Cause::unsupported(format!("the MATLAB class {class}; save a numeric array")));
    }
    if dataset.attribute("MATLAB_empty").is_ok() || dataset.num_elements().is_ok_and(|len| len == 0) {
        return Err(Cause::Empty(format!("{} has no values", dataset.name())));
    }
    Ok(dataset.shape().iter().map(|&len| usize::try_from(len).unwrap_or(usize::MAX)).collect())
}

fn sample(datatype: &Datatype) -> Result<Sample, Cause> {
    let (kind, size, order) = match datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => (Kind::Signed, size, byte_order),
        Datatype::FixedPoint { size, signed: false, byte_order } => (Kind::Unsigned, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, size, byte_order),
        // Booleans are stored as an enumeration.
        Datatype::Enum { base, .. } => return sample(base),
        Datatype::Compound { fields, .. } if fields.iter().any(|field| matches!(&*field.name, "i" | "imag")) => {
            return Err(Cause::complex());
        }
        Datatype::Compound { .. } => return Err(Cause::unsupported("records with named fields")),
        Datatype::String { .. } | Datatype::VarLen { .. } => return Err(Cause::unsupported("text or ragged lists")),
        Datatype::Reference { .. } => return Err(Cause::unsupported("references, such as a MATLAB cell array")),
        _ => return Err(Cause::unsupported("an HDF5 type that is not a plain number")),
    };
    Sample::new(kind, (*size).into(), matches!(order, ByteOrder::BigEndian))
        .ok_or_else(|| Cause::unsupported(format!("numbers of {size} bytes")))
}

pub(super) fn array(dataset: Dataset) -> Result<Stored, Cause> {
    let shape = shape(&dataset)?;
    count(&shape)?;
    Ok(Stored::new(shape, dataset))
}

/// Any real number type, so that the library's generic reader is compiled once.
#[derive(Clone)]
struct Number(f64);

impl Number {
    fn decode(bytes: &[u8], datatype: &Datatype, out: &mut [f64]) -> Result<(), LibraryError> {
        let sample = sample(datatype).map_err(|cause| LibraryError::Other(cause.to_string()))?;
        sample.decode(bytes, None, Values::F64(out));
        Ok(())
    }
}

impl H5Type for Number {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn element_size(datatype: &Datatype) -> usize {
        sample(datatype).map_or(0, Sample::size)
    }

    fn from_bytes(bytes: &[u8], datatype: &Datatype) -> Result<Self, LibraryError> {
        let mut value = [0.0];
        Self::decode(bytes, datatype, &mut value).map(|()| Self(value[0]))
    }

    fn decode_vec(bytes: &[u8], datatype: &Datatype, count: usize) -> Option<Result<Vec<Self>, LibraryError>> {
        let mut values = vec![0.0; count];
        Some(Self::decode(bytes, datatype, &mut values).map(|()| values.into_iter().map(Self).collect()))
    }
}

impl Reader for Dataset {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        let chunk = self.chunks().unwrap_or_default();
        let shape: Vec<_> = block.iter().map(|range| range.len()).collect();
        // The library returns copies, so ask for little at a time: halve the block along the borders of its chunks.
        let mut pieces = vec![block.to_vec()];
        while let Some(mut piece) = pieces.pop() {
            let border = piece.iter().enumerate().find_map(|(axis, range)| {
                let step = chunk.get(axis).map_or(1, |&len| len.max(1) as usize);
                let middle = range.start.midpoint(range.end - 1) / step * step;
                [middle, middle + step].into_iter().find(|&at| range.start < at && at < range.end).map(|at| (axis, at))
            });
            if let Some((axis, at)) = border.filter(|_| block_len(&piece) > 1 << 18) {
                let mut rest = piece.clone();
                (piece[axis].end, rest[axis].start) = (at, at);
                pieces.extend([rest, piece]);
                continue;
            }
            let slice = |range: &std::ops::Range<usize>| SliceInfoElem::Slice {
                start: range.start as u64,
                end: range.end as u64,
                step: 1,
            };
            let numbers = match piece.len() {
                0 => self.read_array::<Number>(),
                _ => self.read_slice(&SliceInfo { selections: piece.iter().map(slice).collect() }),
            };
            let numbers = numbers.map_err(cause)?;
            let numbers = numbers.as_slice().filter(|numbers| numbers.len() == block_len(&piece));
            let numbers = numbers.ok_or_else(|| Cause::damaged("a data set does not match its shape"))?;
            for (range, within) in piece.iter_mut().zip(block) {
                *range = range.start - within.start..range.end - within.start;
            }
            let (len, starts) = runs(&shape, &piece);
            for (start, run) in starts.zip(numbers.chunks(len)) {
                out.part(start, len).fill(run.iter().map(|number| number.0));
            }
        }
        Ok(())
    }
}
