//! MATLAB's level 5 format (`-v6` and `-v7`). Only the headers of the variables are read, and structs become paths.

use std::io::Read;
use std::path::Path;

use super::Stored;
use super::named::{Named, choose};
use super::raw::{Packing, Raw, Stream};
use super::reversed::reverse_axes;
use super::sample::{Kind, Sample};
use crate::Cause;
use crate::array::count;

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const MAX_DEPTH: usize = 16;
const MAX_VARIABLES: usize = 100_000;
/// The longest name, shape or list of field names.
const MAX_LABEL_BYTES: u64 = 1 << 20;

type Variables = Vec<(String, Result<Raw, Cause>)>;

pub(super) fn open(path: &Path, name: Option<&str>) -> Result<Stored, Cause> {
    let big_endian = Stream::start(path, Packing::Plain, 128)?.ends_with(b"MI");
    let file_len = path.metadata()?.len();
    let mut file = Elements::new(path, Packing::Plain, big_endian)?;
    let (mut variables, mut position) = (Variables::new(), 128);
    while position + 8 <= file_len {
        let tag = file.tag(position)?;
        Cause::check_holds(tag.start + tag.len, file_len)?;
        if tag.code == COMPRESSED {
            let mut packed = Elements::new(path, Packing::Zlib { start: tag.start, len: tag.len }, big_endian)?;
            let inner = packed.tag(0)?;
            packed.matrix(inner, "", 0, &mut variables)?;
            // Compressed elements alone are not padded.
            position = tag.start + tag.len;
        } else {
            file.matrix(tag, "", 0, &mut variables)?;
            position = tag.next;
        }
    }
    let len = |raw: &Result<Raw, Cause>| count(&raw.as_ref().ok()?.shape).ok();
    let named: Vec<_> = variables.iter().map(|(name, raw)| Named { name: name.clone(), len: len(raw) }).collect();
    variables.swap_remove(choose(&named, name)?).1?.checked().map(reverse_axes)
}

#[derive(Clone, Copy)]
struct Tag {
    code: u32,
    start: u64,
    len: u64,
    /// Where the next element starts.
    next: u64,
}

/// Reads forwards only, and unpacks no further than it is asked to.
struct Elements<'a> {
    path: &'a Path,
    packing: Packing,
    big_endian: bool,
    stream: Stream,
    position: u64,
}

impl<'a> Elements<'a> {
    fn new(path: &'a Path, packing: Packing, big_endian: bool) -> Result<Self, Cause> {
        Ok(Self { path, packing, big_endian, stream: Stream::open(path, packing)?, position: 0 })
    }

    fn bytes(&mut self, at: u64, len: u64) -> Result<Vec<u8>, Cause> {
        if at < self.position || len > MAX_LABEL_BYTES {
            return Err(Cause::damaged("the sizes of its elements do not add up"));
        }
        let mut bytes = vec![0; len as usize];
        self.stream.skip(at - self.position)?;
        self.stream.read_exact(&mut bytes)?;
        self.position = at + len;
        Ok(bytes)
    }

    fn words(&self, bytes: &[u8]) -> Vec<u32> {
        let word = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().copied().map(word).collect()
    }

    fn word(&mut self, at: u64) -> Result<u32, Cause> {
        self.bytes(at, 4).map(|bytes| self.words(&bytes)[0])
    }

    fn tag(&mut self, at: u64) -> Result<Tag, Cause> {
        let code = self.word(at)?;
        match code >> 16 {
            0 => {
                let len = u64::from(self.word(at + 4)?);
                Ok(Tag { code, start: at + 8, len, next: at + 8 + len.next_multiple_of(8) })
            }
            // Up to four bytes share eight with their tag.
            len @ 1..=4 => Ok(Tag { code: code & 0xffff, start: at + 4, len: len.into(), next: at + 8 }),
            _ => Err(Cause::damaged("an element has no valid tag")),
        }
    }

    /// The content of the element at `at`, which then moves on to the next.
    fn content(&mut self, at: &mut u64) -> Result<Vec<u8>, Cause> {
        let tag = self.tag(*at)?;
        *at = tag.next;
        self.bytes(tag.start, tag.len)
    }

    /// Adds a variable, or the field of a struct whose path is `field`.
    fn matrix(&mut self, tag: Tag, field: &str, depth: usize, found: &mut Variables) -> Result<(), Cause> {
        if tag.code != MATRIX {
            return Err(Cause::damaged("it has an element that is not a variable"));
        }
        if found.len() >= MAX_VARIABLES {
            return Err(Cause::TooLarge(format!("it has more than {MAX_VARIABLES} variables")));
        }
        if tag.len == 0 {
            return Ok(());
        }
        let mut at = tag.start;
        let flags = self.content(&mut at).map(|bytes| self.words(&bytes).first().copied().unwrap_or(0))?;
        let class = flags & 0xff;
        // Instances of newer classes, such as strings and tables, have no dimensions.
        let dimensions =
            if class == 17 { Vec::new() } else { self.content(&mut at).map(|bytes| self.words(&bytes))? };
        let name = match (depth, self.content(&mut at)?) {
            // MATLAB keeps its own records in a variable without a name.
            (0, name) if name.is_empty() => return Ok(()),
            (0, name) => format!("/{}", String::from_utf8_lossy(&name)),
            _ => field.to_owned(),
        };
        let refuse = |what| Err(Cause::unsupported(format!("{name} is a MATLAB {what}; save a numeric array")));
        let array = match class {
            2 if depth < MAX_DEPTH && dimensions.iter().all(|&len| len == 1) => {
                return self.fields(at, &name, depth + 1, found);
            }
            1 => refuse("cell array"),
            2 => refuse("struct array"),
            4 => refuse("text"),
            5 => refuse("sparse matrix"),
            6..=15 if flags & 0x800 != 0 => Err(Cause::complex()),
            6..=15 => Ok(self.numbers(at, &dimensions, tag.start + tag.len)?),
            _ => refuse("object"),
        };
        found.push((name, array));
        Ok(())
    }

    fn fields(&mut self, mut at: u64, parent: &str, depth: usize, found: &mut Variables) -> Result<(), Cause> {
        let name_len = self.content(&mut at).map(|bytes| self.words(&bytes).first().copied().unwrap_or(0))?;
        for name in self.content(&mut at)?.chunks(name_len.max(1) as usize) {
            let name = String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(name));
            let tag = self.tag(at)?;
            self.matrix(tag, &format!("{parent}/{name}"), depth, found)?;
            at = tag.next;
        }
        Ok(())
    }

    /// The tag gives the stored type, which may be narrower than the class of the variable.
    fn numbers(&mut self, at: u64, dimensions: &[u32], end: u64) -> Result<Raw, Cause> {
        let tag = self.tag(at)?;
        let (kind, size) = match tag.code {
            1 | 3 | 5 => (Kind::Signed, 1 << (tag.code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (tag.code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => (Kind::Float, 0),
        };
        let sample = Sample::new(kind, size, self.big_endian).ok_or_else(|| Cause::damaged("unknown number type"))?;
        let needed = dimensions.iter().fold(size as u64, |bytes, &len| bytes.saturating_mul(len.into()));
        Cause::check_holds(needed, tag.len.min(end.saturating_sub(tag.start)))?;
        if needed != tag.len {
            return Err(Cause::damaged("a variable has more values than its dimensions allow"));
        }
        let shape = dimensions.iter().rev().map(|&len| len as usize).collect();
        Ok(Raw { packing: self.packing, ..Raw::plain(self.path, tag.start, sample, shape) })
    }
}
