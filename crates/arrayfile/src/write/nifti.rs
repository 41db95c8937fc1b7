use super::as_volume;
use crate::{Cause, Orientation, Spacing, Unit};

/// The 348 bytes of a NIfTI-1 header for floats of `size` bytes, and the four that say it has no extension.
pub(super) fn header(
    shape: &[usize],
    size: usize,
    spacing: Option<Spacing>,
    orientation: Option<Orientation>,
) -> Result<Vec<u8>, Cause> {
    if shape.len() > 7 || shape.iter().any(|&len| len > i16::MAX as usize) {
        let limit = "NIfTI holds up to 7 axes of up to 32767 values";
        return Err(Cause::TooLarge(format!("{limit}, not the shape {shape:?}; write .npy")));
    }
    let mut dim = [1; 8];
    dim[0] = shape.len().max(1) as i16;
    dim[1..].iter_mut().zip(shape.iter().rev()).for_each(|(to, &len)| *to = len as i16);

    let spacing = spacing.unwrap_or(Spacing::new(1.0, 1.0));
    let (unit_code, factor) = match spacing.unit {
        None => (0, 1.0),
        Some(Unit::Metre) => (1, 1.0),
        Some(Unit::Millimetre) => (2, 1.0),
        Some(Unit::Centimetre) => (2, 10.0),
        Some(Unit::Micrometre) => (3, 1.0),
        Some(Unit::Nanometre) => (3, 1e-3),
    };
    let steps = [spacing.column, spacing.row, spacing.slice.unwrap_or(spacing.column)];
    let [dx, dy, dz] = steps.map(|step| (step * factor) as f32);
    let (_, rows, columns) = as_volume(shape);
    let middle = |len: usize| (len - 1) as f32 / 2.0;

    let mut header = vec![0; 352];
    let mut put = |at: usize, bytes: &[u8]| header[at..][..bytes.len()].copy_from_slice(bytes);
    let floats = |values: &[f32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    put(0, &348i32.to_le_bytes());
    put(40, dim.map(i16::to_le_bytes).as_flattened());
    put(70, &if size == 4 { [16, 0, 32, 0] } else { [64, 0, 64, 0] }); // datatype, bitpix
    put(76, &floats(&[1.0, dx, dy, dz, 1.0, 1.0, 1.0, 1.0])); // pixdim
    put(108, &floats(&[352.0, 1.0, 0.0])); // vox_offset, scl_slope, scl_inter
    put(123, &[unit_code]);
    // The sform puts the origin in the middle of each slice and row 0 on top, so that viewers show it upright.
    put(254, &2i16.to_le_bytes());
    put(280, &floats(&[dx, 0.0, 0.0, -dx * middle(columns), 0.0, -dy, 0.0, dy * middle(rows), 0.0, 0.0, dz, 0.0]));
    if let Some(Orientation { codes, qfac, forms }) = orientation {
        put(76, &floats(&[qfac]));
        put(252, codes.map(i16::to_le_bytes).as_flattened());
        put(256, &floats(&forms));
    }
    put(344, b"n+1\0");
    Ok(header)
}
