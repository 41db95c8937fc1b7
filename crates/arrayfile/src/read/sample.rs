//! How one number is stored.

use crate::array::Values;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Sample {
    kind: Kind,
    size: usize,
    big_endian: bool,
}

pub(super) const NATIVE_IS_BIG: bool = cfg!(target_endian = "big");

impl Sample {
    /// `None` unless there is such a type of `size` bytes.
    pub fn new(kind: Kind, size: usize, big_endian: bool) -> Option<Self> {
        (matches!(size, 2 | 4 | 8) || size == 1 && kind != Kind::Float).then_some(Self { kind, size, big_endian })
    }

    pub fn size(self) -> usize {
        self.size
    }

    /// The memory of `out`, if stored samples can be copied into it as they are.
    pub fn same_layout<'a>(self, out: &'a mut Values<'_>) -> Option<&'a mut [u8]> {
        match (out, self.size) {
            _ if self.kind != Kind::Float || self.big_endian != NATIVE_IS_BIG => None,
            (Values::F32(values), 4) => Some(bytemuck::cast_slice_mut(values)),
            (Values::F64(values), 8) => Some(bytemuck::cast_slice_mut(values)),
            _ => None,
        }
    }

    /// Converts samples to `slope * sample + intercept`, rounding to the type of `out` only at the end.
    pub fn decode(self, bytes: &[u8], scale: Option<(f64, f64)>, out: Values<'_>) {
        // Adding -0 changes nothing, not even the sign of a zero.
        let (slope, intercept) = scale.unwrap_or((1.0, -0.0));
        macro_rules! convert {
            ($stored:ty, $widen:expr) => {{
                let samples = bytes.as_chunks().0.iter();
                let finish = |sample: $stored| $widen(sample) * slope + intercept;
                if self.big_endian {
                    out.fill(samples.map(|&sample| finish(<$stored>::from_be_bytes(sample))))
                } else {
                    out.fill(samples.map(|&sample| finish(<$stored>::from_le_bytes(sample))))
                }
            }};
        }
        match (self.kind, self.size) {
            (Kind::Unsigned, 1) => convert!(u8, f64::from),
            (Kind::Unsigned, 2) => convert!(u16, f64::from),
            (Kind::Unsigned, 4) => convert!(u32, f64::from),
            (Kind::Unsigned, _) => convert!(u64, |sample| sample as f64),
            (Kind::Signed, 1) => convert!(i8, f64::from),
            (Kind::Signed, 2) => convert!(i16, f64::from),
            (Kind::Signed, 4) => convert!(i32, f64::from),
            (Kind::Signed, _) => convert!(i64, |sample| sample as f64),
            (Kind::Float, 2) => convert!(u16, half_precision),
            (Kind::Float, 4) => convert!(f32, f64::from),
            (Kind::Float, _) => convert!(f64, f64::from),
        }
    }
}

fn half_precision(bits: u16) -> f64 {
    half::f16::from_bits(bits).to_f64()
}
