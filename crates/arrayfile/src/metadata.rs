/// A unit of length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// m
    Metre,
    /// cm
    Centimetre,
    /// mm
    Millimetre,
    /// µm
    Micrometre,
    /// nm
    Nanometre,
}

impl Unit {
    /// The unit that a symbol or a name such as `mm`, `µm` or `microns` stands for.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Some(match name.trim().to_lowercase().replace("metre", "meter").trim_end_matches('s') {
            "m" | "meter" => Self::Metre,
            "cm" | "centimeter" => Self::Centimetre,
            "mm" | "millimeter" => Self::Millimetre,
            "um" | "\u{b5}m" | "\u{3bc}m" | "\\u00b5m" | "micron" | "micrometer" => Self::Micrometre,
            "nm" | "nanometer" => Self::Nanometre,
            _ => return None,
        })
    }

    /// The symbol in ASCII, such as `mm` or `um`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Metre => "m",
            Self::Centimetre => "cm",
            Self::Millimetre => "mm",
            Self::Micrometre => "um",
            Self::Nanometre => "nm",
        }
    }

    /// The length of the unit in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Metre => 1e3,
            Self::Centimetre => 10.0,
            Self::Millimetre => 1.0,
            Self::Micrometre => 1e-3,
            Self::Nanometre => 1e-6,
        }
    }
}

/// The distance between neighbouring values along the last two or three axes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spacing {
    /// From one slice to the next, if known.
    pub slice: Option<f64>,
    /// From one row to the next.
    pub row: f64,
    /// From one column to the next.
    pub column: f64,
    /// The unit of all three, if known.
    pub unit: Option<Unit>,
}

impl Spacing {
    /// The spacing of an image, in no particular unit.
    pub fn new(row: f64, column: f64) -> Self {
        Self { slice: None, row, column, unit: None }
    }

    /// Sets the distance between slices.
    #[must_use]
    pub fn with_slice(self, slice: f64) -> Self {
        Self { slice: Some(slice), ..self }
    }

    /// Sets the unit.
    #[must_use]
    pub fn with_unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) fn is_valid(&self) -> bool {
        [self.row, self.column, self.slice.unwrap_or(1.0)].iter().all(|step| step.is_finite() && *step > 0.0)
    }
}

/// The parallel-beam geometry that an Interfile header gives its sinogram. Lengths are in millimetres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SinogramGeometry {
    /// The axis of the array along which the view changes: 0 for `(views, slices, bins)`, 1 for `(slices, views, bins)`.
    pub view_axis: usize,
    /// The angle of each view in degrees.
    pub angles: Vec<f64>,
    /// The width of a bin; without arc correction, of the central one.
    pub bin_size: Option<f64>,
    /// The bin whose ray passes through the axis.
    pub center: f64,
    /// The distance between slices.
    pub slice_spacing: Option<f64>,
    /// Whether the bins are evenly spaced. If not, they narrow towards the edge of the detector ring.
    pub arc_corrected: bool,
}

/// Where a NIfTI volume lies in the scanner: the codes, the handedness and the numbers of its qform and its sform.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orientation {
    pub(crate) codes: [i16; 2],
    pub(crate) qfac: f32,
    pub(crate) forms: [f32; 18],
}
