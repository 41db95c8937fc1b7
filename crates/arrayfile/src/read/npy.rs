//! NumPy's .npy, versions 1 to 3: a Python dictionary, then the samples.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Stored;
use super::raw::Raw;
use super::reversed::reverse_axes;
use super::sample::{Kind, NATIVE_IS_BIG, Sample};
use crate::Cause;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u32 = 1 << 20;

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    let mut file = File::open(path)?;
    let mut start = [0; 8];
    file.read_exact(&mut start)?;
    let length_bytes = match start[6] {
        1 => 2,
        2 | 3 => 4,
        version => return Err(Cause::unsupported(format!("version {version} of the .npy format"))),
    };
    let mut length = [0; 4];
    file.read_exact(&mut length[..length_bytes])?;
    let length = u32::from_le_bytes(length);
    if length > MAX_HEADER {
        return Err(Cause::damaged(format!("its header claims to be {length} bytes long")));
    }
    let mut header = vec![0; length as usize];
    file.read_exact(&mut header)?;
    let offset = (start.len() + length_bytes + header.len()) as u64;

    let header = String::from_utf8_lossy(&header).replace('"', "'").replace(char::is_whitespace, "");
    let sample = sample(after(&header, "descr")?)?;
    let mut shape = shape(after(&header, "shape")?).ok_or_else(|| Cause::damaged("its shape cannot be read"))?;
    match after(&header, "fortran_order")? {
        order if order.starts_with("False") => Raw::plain(path, offset, sample, shape).checked(),
        order if order.starts_with("True") => {
            shape.reverse();
            Raw::plain(path, offset, sample, shape).checked().map(reverse_axes)
        }
        _ => Err(Cause::damaged("fortran_order is neither True nor False")),
    }
}

fn after<'a>(header: &'a str, key: &str) -> Result<&'a str, Cause> {
    let found = header.split_once(&format!("'{key}':"));
    found.map(|(_, rest)| rest).ok_or_else(|| Cause::damaged(format!("its header has no {key}")))
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let (lengths, _) = text.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote long integers as 3L.
    lengths.split_terminator(',').map(|len| len.trim_end_matches('L').parse().ok()).collect()
}

fn sample(text: &str) -> Result<Sample, Cause> {
    let Some((descr, _)) = text.strip_prefix('\'').and_then(|text| text.split_once('\'')) else {
        return Err(Cause::unsupported("records with named fields; save one field"));
    };
    let big_endian = descr.starts_with('>') || !descr.starts_with('<') && NATIVE_IS_BIG;
    let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
    let refuse = |what| Cause::unsupported(format!("{what} (NumPy type {descr})"));
    let kind = match code.next() {
        Some('b' | 'u') => Kind::Unsigned,
        Some('i') => Kind::Signed,
        Some('f') => Kind::Float,
        Some('c') => return Err(Cause::complex()),
        Some('S' | 'U') => return Err(refuse("strings")),
        Some('O') => return Err(refuse("pickled Python objects")),
        Some('M' | 'm') => return Err(refuse("dates and times")),
        _ => return Err(refuse("values that are not numbers")),
    };
    let sample = code.as_str().parse().ok().and_then(|size| Sample::new(kind, size, big_endian));
    sample.ok_or_else(|| refuse("numbers whose layout depends on the machine; save them as float64"))
}
