//! NIfTI-1 and NIfTI-2, as one file or a .hdr and .img pair, plain or gzipped.

use std::path::Path;

use super::Stored;
use super::raw::{Packing, Raw, Stream};
use super::sample::{Kind, Sample};
use crate::array::Values;
use crate::{Cause, Orientation, Spacing, Unit};

/// Where a version keeps its fields, and how many bytes its numbers take.
struct Layout {
    len: usize,
    magic: usize,
    datatype: usize,
    dim: (usize, usize),
    float_size: usize,
    pixdim: usize,
    vox_offset: (usize, Kind),
    scl_slope: usize,
    xyzt_units: (usize, usize),
    /// The sform's code follows it, and then the quaternion, the offsets and the three rows.
    qform_code: (usize, usize),
}

const VERSIONS: [Layout; 2] = [
    Layout {
        len: 348,
        magic: 344,
        datatype: 70,
        dim: (40, 2),
        float_size: 4,
        pixdim: 76,
        vox_offset: (108, Kind::Float),
        scl_slope: 112,
        xyzt_units: (123, 1),
        qform_code: (252, 2),
    },
    Layout {
        len: 540,
        magic: 4,
        datatype: 12,
        dim: (16, 8),
        float_size: 8,
        pixdim: 104,
        vox_offset: (168, Kind::Signed),
        scl_slope: 176,
        xyzt_units: (500, 4),
        qform_code: (344, 4),
    },
];

/// A header starts with its own length, which shows the version and whether it is big-endian.
fn version(header: &[u8]) -> Option<(&'static Layout, bool)> {
    let first = *header.first_chunk()?;
    let of_len = |len: u32| VERSIONS.iter().find(|layout| layout.len == len as usize);
    let little = of_len(u32::from_le_bytes(first)).map(|layout| (layout, false));
    little.or(of_len(u32::from_be_bytes(first)).map(|layout| (layout, true)))
}

pub(super) fn recognises(start: &[u8]) -> bool {
    version(start).is_some()
}

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    let packing = Packing::of(path)?;
    let header = Stream::start(path, packing, 540)?;
    let (layout, big_endian) = version(&header).ok_or_else(|| Cause::damaged("it has no NIfTI header"))?;
    Cause::check_holds(layout.len as u64, header.len() as u64)?;
    let number = |kind, at: usize, size| {
        let mut value = [f64::NAN];
        Sample::new(kind, size, big_endian)
            .inspect(|sample| sample.decode(&header[at..], None, Values::F64(&mut value)));
        value[0]
    };
    let float = |at, index: usize| number(Kind::Float, at + index * layout.float_size, layout.float_size);
    let dim = |index: usize| number(Kind::Signed, layout.dim.0 + index * layout.dim.1, layout.dim.1);

    let offset = number(layout.vox_offset.1, layout.vox_offset.0, layout.float_size);
    if offset < 0.0 || offset.fract() != 0.0 {
        return Err(Cause::damaged(format!("its data are said to start at byte {offset}")));
    }
    let (data, offset) = match &header[layout.magic..][..4] {
        b"n+1\0" | b"n+2\0" => (path.to_path_buf(), (offset as u64).max(layout.len as u64 + 4)),
        b"ni1\0" | b"ni2\0" if matches!(packing, Packing::Plain) => (path.with_extension("img"), offset as u64),
        b"ni1\0" | b"ni2\0" => return Err(Cause::unsupported("a gzipped .hdr and .img pair; unpack both")),
        _ => return Err(Cause::unsupported("Analyze 7.5, or NIfTI without its signature; convert it to NIfTI")),
    };
    if !(1.0..=7.0).contains(&dim(0)) || (1..=dim(0) as usize).any(|axis| dim(axis) < 0.0) {
        return Err(Cause::damaged("its dimensions are out of range"));
    }
    let shape: Vec<_> = (1..=dim(0) as usize).rev().map(|axis| dim(axis) as usize).collect();
    let sample = sample(number(Kind::Signed, layout.datatype, 2) as i16, big_endian)?;
    let scale = match (float(layout.scl_slope, 0), float(layout.scl_slope, 1)) {
        (slope, intercept) if slope == 0.0 || !slope.is_finite() || (slope, intercept) == (1.0, 0.0) => None,
        (_, intercept) if !intercept.is_finite() => return Err(Cause::damaged("its scl_inter is not finite")),
        scale => Some(scale),
    };
    let step = |axis| float(layout.pixdim, axis).abs();
    let unit = match number(Kind::Unsigned, layout.xyzt_units.0, layout.xyzt_units.1) as u32 & 7 {
        1 => Some(Unit::Metre),
        2 => Some(Unit::Millimetre),
        3 => Some(Unit::Micrometre),
        _ => None,
    };
    let slice = (shape.len() > 2 && step(3) > 0.0).then(|| step(3));
    let spacing = Some(Spacing { slice, row: step(2), column: step(1), unit });
    let (codes, code_size) = layout.qform_code;
    let orientation = Some(Orientation {
        codes: [0, 1].map(|index| number(Kind::Signed, codes + index * code_size, code_size) as i16),
        qfac: float(layout.pixdim, 0) as f32,
        forms: std::array::from_fn(|index| float(codes + 2 * code_size, index) as f32),
    });

    let stored = Raw { path: data.clone(), packing, offset, sample, shape, scale }.checked();
    if data == path {
        return Ok(Stored { spacing, orientation, ..stored? });
    }
    let stored = stored.map_err(|cause| cause.in_member(&data))?;
    Ok(Stored { spacing, orientation, other_files: vec![data], ..stored })
}

fn sample(datatype: i16, big_endian: bool) -> Result<Sample, Cause> {
    let sample = match datatype {
        2 => Sample::new(Kind::Unsigned, 1, big_endian),
        4 => Sample::new(Kind::Signed, 2, big_endian),
        8 => Sample::new(Kind::Signed, 4, big_endian),
        16 => Sample::new(Kind::Float, 4, big_endian),
        64 => Sample::new(Kind::Float, 8, big_endian),
        256 => Sample::new(Kind::Signed, 1, big_endian),
        512 => Sample::new(Kind::Unsigned, 2, big_endian),
        768 => Sample::new(Kind::Unsigned, 4, big_endian),
        1024 => Sample::new(Kind::Signed, 8, big_endian),
        1280 => Sample::new(Kind::Unsigned, 8, big_endian),
        32 | 1792 | 2048 => return Err(Cause::complex()),
        128 | 2304 => return Err(Cause::unsupported("colour (RGB) voxels; save one channel")),
        _ => None,
    };
    sample.ok_or_else(|| Cause::unsupported(format!("NIfTI data type {datatype}")))
}
