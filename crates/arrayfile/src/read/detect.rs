//! Tells formats apart by their first bytes.

use std::path::Path;

use super::raw::{Packing, Stream};
use super::{Stored, folder, hdf5, interfile, matlab, matrix_market, nifti, npy, png, table, text, tiff};
use crate::Cause;

/// Formats that users are likely to try: where the signature lies, what it is, and what to say.
const FOREIGN: [(usize, &[u8], &str); 9] = [
    (0, b"PK\x03\x04", "a zip archive such as .npz or .xlsx; unpack it, or save as .npy or .csv"),
    (0, b"\xd0\xcf\x11\xe0", "a compound document such as .xls or .txrm; export it as .csv or TIFF"),
    (0, b"\xff\xd8\xff", "JPEG; convert it to a grey TIFF or PNG"),
    (0, b"GIF8", "GIF; convert it to a grey TIFF or PNG"),
    (128, b"DICM", "DICOM; convert it to NIfTI"),
    (0, b"NRRD", "NRRD; convert it to NIfTI"),
    (0, b"SIMPLE  =", "FITS; convert it to TIFF"),
    (208, b"MAP ", "MRC; convert it to TIFF"),
    (0, matrix_market::BANNER.as_bytes(), "a Matrix Market file in place of an array; it can serve as a system matrix"),
];

/// Opens a file or folder, or the array called `name` in it.
pub(super) fn open(path: &Path, name: Option<&str>) -> Result<Stored, Cause> {
    let kind = path.metadata()?.file_type();
    if kind.is_dir() {
        return folder::open(path, name);
    }
    if !kind.is_file() {
        return Err(Cause::unsupported("a pipe or a device; save its content to a file"));
    }
    let packing = Packing::of(path)?;
    let start = Stream::start(path, packing, 1024)?;
    let has = |at: usize, signature: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(signature));
    let open_only_array = match packing {
        _ if start.is_empty() => return Err(Cause::Empty("the file has no content".into())),
        _ if nifti::recognises(&start) => nifti::open,
        Packing::Gzip => return Err(Cause::unsupported("a gzip file that is not NIfTI; unpack it first")),
        _ if has(0, npy::MAGIC) => npy::open,
        _ if has(0, b"\x89PNG") => png::open,
        _ if [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|signature| has(0, *signature)) => tiff::open,
        _ if hdf5::recognises(path)? => return hdf5::open(path, name),
        _ if has(124, b"\0\x01IM") || has(124, b"\x01\0MI") => return matlab::open(path, name),
        _ => match FOREIGN.iter().find(|(at, signature, _)| has(*at, signature)) {
            Some((.., what)) => return Err(Cause::unsupported(what)),
            None if interfile::recognises(&text::decode(&start)?) => interfile::open,
            None => table::open,
        },
    };
    match name {
        Some(name) => Err(Cause::Request(format!("it holds one array without a name; leave out :/{name}"))),
        None => open_only_array(path),
    }
}
