//! From the bytes of a typed file to its lines.

use std::path::Path;

use super::raw::{Packing, Stream};
use crate::Cause;

const MAX_BYTES: u64 = 64 << 20;

pub(super) fn read(path: &Path) -> Result<String, Cause> {
    if path.metadata()?.len() > MAX_BYTES {
        return Err(Cause::TooLarge(format!("a text file may have up to {} MiB; save it as .npy", MAX_BYTES >> 20)));
    }
    decode(&Stream::start(path, Packing::Plain, MAX_BYTES)?)
}

/// Decodes UTF-8, UTF-16 or UTF-32, and anything else as a legacy code page.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Cause> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or('\0')).collect()
    };
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(legacy).collect(), String::from),
    };
    // Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches("\u{ef}\u{bb}\u{bf}").trim_end_matches(['\u{1a}', '\0']);
    if text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) || text.is_empty() && bytes.len() > 4 {
        let known = ".npy, TIFF, PNG, NIfTI, HDF5, MATLAB 5 or 7.3, an Interfile header or text";
        return Err(Cause::unsupported(format!("an unknown binary format; the file is none of {known}")));
    }
    Ok(text.replace(['\u{feff}', '\u{200b}'], ""))
}

/// Code pages agree on digits, and those of Windows also on the degree sign and on the dash that replaces a minus.
fn legacy(byte: u8) -> char {
    if byte == 0x96 { '\u{2013}' } else { byte.into() }
}

/// Lines that end with LF, CR LF or CR.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'))
}
