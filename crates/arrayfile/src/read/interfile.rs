//! Interfile 3.3 and STIR's dialect for PET: a text header that names a file of plain samples.

use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;

use super::raw::Raw;
use super::sample::{Kind, Sample};
use super::{Stored, text};
use crate::{Cause, SinogramGeometry, Spacing, Unit};

/// Keys that, above 1, announce more than one image or sinogram in the data file.
const REPEATS: [&str; 6] = [
    "number of time frames",
    "number of energy windows",
    "number of gates",
    "number of segments",
    "number of scan data types",
    "number of TOF time bins",
];

pub(super) fn recognises(start: &str) -> bool {
    text::lines(start)
        .map(normalised)
        .find(|line| !line.is_empty() && !line.starts_with(';'))
        .is_some_and(|line| line.starts_with("interfile"))
}

/// Case, spaces, underscores and the marks in front mean nothing in a key.
fn normalised(key: &str) -> String {
    key.to_lowercase().replace([' ', '\t', '_', '!', '%'], "")
}

struct Header(HashMap<String, String>);

impl Header {
    fn text(&self, key: &str) -> Option<&str> {
        let key = normalised(key);
        self.0.get(&key).or_else(|| self.0.get(&(key + "[1]"))).map(String::as_str)
    }

    fn word(&self, key: &str) -> String {
        normalised(self.text(key).unwrap_or_default())
    }

    /// A number, which may also be written as a list in braces whose entries agree.
    fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>, Cause> {
        let Some(value) = self.text(key) else { return Ok(None) };
        let mut entries = value.trim_matches(['{', '}']).split(',').map(str::trim);
        let first = entries.next().unwrap_or_default();
        if entries.any(|entry| entry != first) {
            return Err(Cause::unsupported(format!("several values in `{key} := {value}`")));
        }
        first.parse().map(Some).map_err(|_| Cause::damaged(format!("`{key} := {value}` is not a valid number")))
    }

    fn required(&self, key: &str) -> Result<usize, Cause> {
        self.number(key)?.ok_or_else(|| Cause::damaged(format!("its header has no `{key}`")))
    }

    fn length(&self, key: &str) -> Result<Option<f64>, Cause> {
        Ok(self.number(key)?.filter(|length: &f64| length.is_finite() && *length > 0.0))
    }

    fn label(&self, axis: usize) -> String {
        self.word(&format!("matrix axis label [{axis}]"))
    }

    /// Slowest axis first, without the segment.
    fn shape(&self) -> Result<Vec<usize>, Cause> {
        let size = |axis: usize| self.required(&format!("matrix size [{axis}]"));
        let sizes_given = (1..).take_while(|axis| self.text(&format!("matrix size [{axis}]")).is_some()).count();
        let axes = self.number("number of dimensions")?.unwrap_or(0).max(sizes_given).max(2);
        if axes > 5 {
            return Err(Cause::unsupported(format!("Interfile with {axes} dimensions")));
        }
        for axis in 4..=axes {
            if size(axis)? != 1 {
                let what = format!("{} entries along the axis `{}`", size(axis)?, self.label(axis));
                return Err(Cause::unsupported(format!("{what}; rebin to one segment without time of flight")));
            }
        }
        let mut shape = (1..=axes.min(3)).rev().map(size).collect::<Result<Vec<_>, _>>()?;
        if axes == 2 {
            // Version 3.3 counts images instead of having a third axis.
            let keys = ["total number of images", "number of slices", "number of projections"];
            if let Some(key) = keys.iter().find(|key| self.text(key).is_some()) {
                shape.insert(0, self.required(key)?);
            }
        }
        Ok(shape)
    }

    fn sample(&self) -> Result<Sample, Cause> {
        let kind = match &*self.word("number format") {
            "unsignedinteger" | "" => Kind::Unsigned,
            "signedinteger" => Kind::Signed,
            "float" | "shortfloat" | "longfloat" => Kind::Float,
            other => return Err(Cause::unsupported(format!("the Interfile number format `{other}`"))),
        };
        let big_endian = match &*self.word("imagedata byte order") {
            "bigendian" | "" => true,
            "littleendian" => false,
            other => return Err(Cause::damaged(format!("`{other}` is no byte order"))),
        };
        let size = self.required("number of bytes per pixel")?;
        Sample::new(kind, size, big_endian).ok_or_else(|| Cause::unsupported(format!("numbers of {size} bytes")))
    }

    fn spacing(&self) -> Result<Option<Spacing>, Cause> {
        let step = |axis: usize| self.length(&format!("scaling factor (mm/pixel) [{axis}]"));
        let (slice, unit) = (step(3)?, Some(Unit::Millimetre));
        Ok(step(2)?.zip(step(1)?).map(|(row, column)| Spacing { slice, row, column, unit }))
    }

    /// The projections of a rotating camera, as `(views, slices, bins)`.
    fn projections(&self, shape: &[usize]) -> Result<Option<SinogramGeometry>, Cause> {
        let acquired = self.word("process status") != "reconstructed";
        let &[views, _, bins] = shape else { return Ok(None) };
        if !acquired || self.text("number of projections").is_none() {
            return Ok(None);
        }
        let heads = self.number::<usize>("number of detector heads")?.unwrap_or(1);
        if heads > 1 || self.required("number of projections")? != views {
            return Err(Cause::unsupported("projections from several detector heads; save one of them"));
        }
        let sense = if self.word("direction of rotation") == "ccw" { 1.0 } else { -1.0 };
        let step = sense * self.length("extent of rotation")?.unwrap_or(360.0) / views as f64;
        let first = self.number("start angle")?.unwrap_or(0.0);
        Ok(Some(SinogramGeometry {
            view_axis: 0,
            angles: (0..views).map(|view| first + view as f64 * step).collect(),
            bin_size: self.length("scaling factor (mm/pixel) [1]")?,
            center: (bins as f64 - 1.0) / 2.0,
            slice_spacing: self.length("scaling factor (mm/pixel) [2]")?,
            arc_corrected: true,
        }))
    }

    fn sinogram(&self, shape: &[usize]) -> Result<Option<SinogramGeometry>, Cause> {
        let view_axis = [3, 2].iter().position(|&axis| self.label(axis) == "view");
        if view_axis.is_none() {
            return self.projections(shape);
        }
        let (Some(view_axis), &[_, _, bins]) = (view_axis, shape) else { return Ok(None) };
        let views = shape[view_axis];
        let step = 180.0 / views as f64;
        // A view that sums several of the detector's own lies at their mean angle.
        let detectors = self.number::<usize>("number of detectors per ring").unwrap_or(None).unwrap_or(0);
        let summed = if detectors.is_multiple_of(2 * views) { (detectors / (2 * views)).max(1) } else { 1 } as f64;
        let first = self.number("view offset (degrees)")?.unwrap_or(0.0) + step * (summed - 1.0) / (2.0 * summed);
        let millimetres = |key| self.length(key).map(|length| length.map(|centimetres| 10.0 * centimetres));
        // A segment of several ring differences also has slices between the rings.
        let difference = |end| self.number::<i64>(&format!("{end} ring difference per segment"));
        let slices_per_ring = if difference("minimum")? == difference("maximum")? { 1.0 } else { 2.0 };
        Ok(Some(SinogramGeometry {
            view_axis,
            angles: (0..views).map(|view| first + view as f64 * step).collect(),
            bin_size: millimetres("effective central bin size (cm)")?.or(millimetres("default bin size (cm)")?),
            center: (bins / 2) as f64,
            slice_spacing: millimetres("distance between rings (cm)")?.map(|distance| distance / slices_per_ring),
            arc_corrected: self.word("applied corrections").contains("arccorrect"),
        }))
    }
}

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    let content = text::read(path)?;
    let pairs = text::lines(&content).filter_map(|line| line.split(';').next()?.split_once(":="));
    let pairs = pairs.map(|(key, value)| (normalised(key), value.trim().to_owned()));
    let header = Header(pairs.filter(|(_, value)| !value.is_empty()).collect());

    for key in REPEATS {
        if let Some(count) = header.number::<usize>(key)?.filter(|&count| count > 1) {
            return Err(Cause::unsupported(format!("`{key} := {count}`; save one of them")));
        }
    }
    if ["data compression", "data encode", "compression"]
        .iter()
        .any(|key| !matches!(&*header.word(key), "" | "none" | "off"))
    {
        return Err(Cause::unsupported("compressed or encoded Interfile data"));
    }
    let name = header.text("name of data file").ok_or_else(|| Cause::damaged("its header names no data file"))?;
    let data = path.with_file_name("").join(name);
    let blocks = header.number::<u64>("data starting block")?.unwrap_or(0);
    let offset = header.number("data offset in bytes")?.unwrap_or(blocks.saturating_mul(2048));
    let slope = header.number::<f64>("image scaling factor")?.or(header.number("NUD/rescale slope")?).unwrap_or(1.0);
    let intercept = header.number::<f64>("NUD/rescale intercept")?.unwrap_or(0.0);
    if !(slope + intercept).is_finite() {
        return Err(Cause::damaged("its scaling factor is not finite"));
    }
    let scale = Some((slope, intercept)).filter(|&scale| scale != (1.0, 0.0));
    let raw = Raw { scale, ..Raw::plain(&data, offset, header.sample()?, header.shape()?) };
    let stored = raw.checked().map_err(|cause| cause.in_member(&data))?;
    Ok(Stored {
        spacing: header.spacing()?,
        sinogram: header.sinogram(&stored.shape)?,
        other_files: vec![data],
        ..stored
    })
}
