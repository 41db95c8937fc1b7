//! The two conventions for a whole tomographic scan in one HDF5 file: Data Exchange and NXtomo.

use std::path::PathBuf;

use hdf5_reader::Dataset;

use super::hdf5::{File, array, text_attribute};
use super::named::Named;
use super::{Block, Reader, Source, Stored, block_len, whole};
use crate::array::{Values, zeros};
use crate::error::listing;
use crate::{Cause, Spacing, Unit};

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

/// The projections of the only scan in the file, or of the one in `group`.
pub(super) fn open(file: &File, entries: &[Named], group: Option<&str>) -> Result<Option<Stored>, Cause> {
    let scans = entries.iter().filter_map(|entry| match entry.name.strip_suffix("/data") {
        Some("/exchange") => Some("/exchange"),
        _ => entry.name.strip_suffix("/instrument/detector/image_key"),
    });
    let scans: Vec<_> =
        scans.filter(|scan| group.is_none_or(|group| scan.get(1..) == Some(group))).map(String::from).collect();
    match &scans[..] {
        [] => Ok(None),
        [only] if only == "/exchange" => data_exchange(file),
        [only] => nx_tomo(file, only).map(Some),
        several => Err(Cause::Ambiguous(format!("name one scan as FILE:/path, of {}", listing(several)))),
    }
}

fn data_exchange(file: &File) -> Result<Option<Stored>, Cause> {
    let Some(data) = file.dataset("/exchange/data")? else { return Ok(None) };
    if let Some(axes) = text_attribute(&data, "axes").filter(|axes| axes.contains(":theta")) {
        let problem = format!("a scan whose axes are {axes}; name /exchange/data and the others, and give their order");
        return Err(Cause::unsupported(problem));
    }
    let frames = |name| match file.dataset(name)?.filter(|frames| !frames.shape().contains(&0)) {
        Some(frames) => source(file, name, array(frames)?).map(Some),
        None => Ok(None),
    };
    let projections = array(data)?;
    let angles = degrees(file, "/exchange/theta", &projections)?;
    let scan = Scan { flats: frames("/exchange/data_white")?, darks: frames("/exchange/data_dark")?, angles };
    Ok(Some(Stored { scan: Some(scan), ..projections }))
}

fn nx_tomo(file: &File, entry: &str) -> Result<Stored, Cause> {
    let detector = |name| file.dataset(&format!("{entry}/instrument/detector/{name}"));
    let required = |name| {
        detector(name)?
            .ok_or_else(|| Cause::damaged(format!("{entry} has no detector {name}, or links to a missing file for it")))
    };
    let all = array(required("data")?)?;
    // The control keys also mark, with -1, the projections that only serve the alignment.
    let keys = per_frame(detector("image_key_control")?.map_or_else(|| required("image_key"), Ok)?, &all)?;
    let with_key = |key| (0..keys.len()).filter(|&frame| keys[frame] == key).collect::<Vec<_>>();
    let select = |frames: Vec<usize>| -> Result<Option<Stored>, Cause> {
        let shape = [&[frames.len()], &all.shape[1..]].concat();
        let all = array(required("data")?)?.reader;
        Ok((!frames.is_empty()).then(|| Stored::new(shape, Frames { all, frames })))
    };
    let frames = |key| select(with_key(key))?.map(|frames| source(file, entry, frames)).transpose();

    let angles = degrees(file, &format!("{entry}/sample/rotation_angle"), &all)?;
    let angles = angles.map(|angles| with_key(0.0).into_iter().map(|frame| angles[frame]).collect());
    let scan = Some(Scan { flats: frames(1.0)?, darks: frames(2.0)?, angles });
    let pixel_size = |name| {
        let size = detector(name).ok()??;
        let unit = text_attribute(&size, "units").and_then(|unit| Unit::from_name(&unit));
        Some((*values(size, 1).ok()?.first()?, unit))
    };
    let sizes = pixel_size("y_pixel_size").zip(pixel_size("x_pixel_size")).filter(|(y, x)| y.1 == x.1);
    let spacing = sizes.map(|((row, unit), (column, _))| Spacing { slice: None, row, column, unit });
    let projections = select(with_key(0.0))?.ok_or_else(|| Cause::Empty(format!("{entry} has no projections")))?;
    Ok(Stored { scan, spacing, ..projections })
}

fn source(file: &File, name: &str, stored: Stored) -> Result<Source, Cause> {
    let spec = PathBuf::from(format!("{}:{name}", file.path.display()));
    Source::new(&spec, file.path, Stored { other_files: file.linked_files(), ..stored })
}

fn values(dataset: Dataset, expected: usize) -> Result<Vec<f64>, Cause> {
    let name = dataset.name().to_owned();
    let stored = array(dataset)?;
    let block = whole(&stored.shape);
    if block_len(&block) != expected {
        let problem =
            format!("{name} has {} values for {expected} frames; name each array as FILE:/path", block_len(&block));
        return Err(Cause::damaged(problem));
    }
    let mut values = zeros(expected)?;
    stored.reader.read(&block, Values::F64(&mut values))?;
    Ok(values)
}

fn per_frame(dataset: Dataset, frames: &Stored) -> Result<Vec<f64>, Cause> {
    values(dataset, *frames.shape.first().ok_or_else(|| Cause::damaged("its frames are a single number"))?)
}

fn degrees(file: &File, name: &str, frames: &Stored) -> Result<Option<Vec<f64>>, Cause> {
    let Some(dataset) = file.dataset(name)? else { return Ok(None) };
    let unit = text_attribute(&dataset, "units").unwrap_or_default().trim().to_lowercase();
    let angles = per_frame(dataset, frames)?;
    match unit.trim_end_matches('s') {
        "" | "deg" | "degree" | "°" => Ok(Some(angles)),
        "rad" | "radian" => Ok(Some(angles.into_iter().map(f64::to_degrees).collect())),
        _ => Err(Cause::unsupported(format!("angles in the unit {unit}; name each array as FILE:/path"))),
    }
}

/// Some of the frames of a stack.
struct Frames {
    all: Box<dyn Reader>,
    frames: Vec<usize>,
}

impl Reader for Frames {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        let (mut piece, mut start) = (block.to_vec(), 0);
        for run in self.frames[block[0].clone()].chunk_by(|a, b| a + 1 == *b) {
            piece[0] = run[0]..run[0] + run.len();
            self.all.read(&piece, out.part(start, block_len(&piece)))?;
            start += block_len(&piece);
        }
        Ok(())
    }
}
