//! A folder of numbered files, stacked along a new first axis.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Block, Reader, Stored, block_len, detect};
use crate::Cause;
use crate::array::Values;
use crate::error::listing;

const ENDINGS: [&str; 6] = [".tif", ".tiff", ".png", ".npy", ".nii", ".nii.gz"];

struct Folder(Vec<(PathBuf, Box<dyn Reader>)>);

pub(super) fn open(folder: &Path, prefix: Option<&str>) -> Result<Stored, Cause> {
    let files = series(folder, prefix.unwrap_or(""))?;
    let open = |file: &Path| detect::open(file, None).map_err(|cause| cause.in_member(file));
    let Stored { shape, spacing, .. } = open(&files[0])?;
    let mut members = Vec::new();
    for file in &files {
        let member = open(file)?;
        if member.shape != shape {
            let problem = format!("its shape is {:?}, but that of {} is {shape:?}", member.shape, files[0].display());
            return Err(Cause::Request(problem).in_member(file));
        }
        members.push((file.clone(), member.reader));
    }
    let stack = Stored::new([&[files.len()], &shape[..]].concat(), Folder(members));
    Ok(Stored { spacing, other_files: files, ..stack })
}

/// The files whose names start with `prefix`, in natural order. Their names must differ in numbers alone, so that
/// flats or a preview never end up among the projections.
fn series(folder: &Path, prefix: &str) -> Result<Vec<PathBuf>, Cause> {
    let mut by_pattern = BTreeMap::<_, Vec<_>>::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_array = ENDINGS.iter().any(|ending| name.to_lowercase().ends_with(ending));
        if is_array && name.starts_with(prefix) && !name.starts_with('.') && !path.is_dir() {
            let (pattern, numbers) = pattern_and_numbers(&name);
            by_pattern.entry(pattern).or_default().push((numbers, path));
        }
    }
    if by_pattern.len() > 1 {
        let all: Vec<_> = by_pattern.iter().map(|(pattern, files)| format!("{pattern} ({})", files.len())).collect();
        let way_out = "pick one by the start of its names, as FOLDER:/start";
        return Err(Cause::Ambiguous(format!("it holds several series of files, {}; {way_out}", listing(&all))));
    }
    let none = || Cause::Empty(format!("the folder has no file {prefix}* that ends with {}", ENDINGS.join(", ")));
    let mut files = by_pattern.into_values().next().ok_or_else(none)?;
    files.sort();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// `a_012.TIF` gives `a_#.tif` and 12.
fn pattern_and_numbers(name: &str) -> (String, Vec<u128>) {
    let (mut pattern, mut numbers) = (Vec::new(), Vec::new());
    for run in name.to_lowercase().as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            pattern.push(b'#');
            numbers.push(String::from_utf8_lossy(run).parse().unwrap_or(u128::MAX));
        } else {
            pattern.extend(run);
        }
    }
    (String::from_utf8_lossy(&pattern).into_owned(), numbers)
}

impl Reader for Folder {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        let len = block_len(&block[1..]);
        self.0[block[0].clone()].iter().enumerate().try_for_each(|(index, (file, reader))| {
            reader.read(&block[1..], out.part(index * len, len)).map_err(|cause| cause.in_member(file))
        })
    }
}
