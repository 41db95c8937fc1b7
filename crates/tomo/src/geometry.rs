use crate::Error;

/// The most rows or columns of an image.
const MAX_SIDE: usize = 32_768;
/// The most views, and the most bins.
const MAX_RAYS_PER_AXIS: usize = 1 << 20;

/// `views` angles in degrees, evenly spaced from `first` up to but not including `end`.
pub fn even_angles(views: usize, first: f64, end: f64) -> Vec<f64> {
    (0..views).map(|view| first + (end - first) * view as f64 / views as f64).collect()
}

/// The sine and cosine of an angle in degrees, exact at multiples of 90.
pub(crate) fn sin_cos(degrees: f64) -> (f64, f64) {
    let quarter_turns = (degrees / 90.0).round();
    let (sin, cos) = (degrees - 90.0 * quarter_turns).to_radians().sin_cos();
    match quarter_turns.rem_euclid(4.0) as u8 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// The shape of a fan beam's detector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// A line at right angles to the central ray.
    Flat,
    /// An arc around the source.
    Arc,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Fan {
    detector: Detector,
    source_axis: f64,
    source_detector: f64,
}

/// Where the rays and the pixels lie, in any one unit of length.
///
/// An image is `(rows, columns)` with row 0 on top and its middle on the axis of rotation. A sinogram
/// is `(views, bins)`, and bin `k` lies at `s = (k - center) * bin_size`. The parallel ray at angle `a`
/// is `x cos a + y sin a = s`. Whatever takes a geometry [checks](Self::check) it.
#[derive(Debug, Clone, PartialEq)]
pub struct Geometry {
    angles: Vec<f64>,
    bins: usize,
    bin_size: f64,
    center: f64,
    shape: [usize; 2],
    pixel_size: Option<f64>,
    fan: Option<Fan>,
}

impl Geometry {
    /// Parallel beams at `angles` in degrees, with centred bins of size 1 and a square image of as many pixels.
    pub fn new(angles: Vec<f64>, bins: usize) -> Self {
        let center = (bins as f64 - 1.0) / 2.0;
        Self { angles, bins, bin_size: 1.0, center, shape: [bins, bins], pixel_size: None, fan: None }
    }

    /// Sets the distance between bins on the detector.
    #[must_use]
    pub fn with_bin_size(self, bin_size: f64) -> Self {
        Self { bin_size, ..self }
    }

    /// Sets the bin index, possibly fractional, on which the axis of rotation falls.
    #[must_use]
    pub fn with_center(self, center: f64) -> Self {
        Self { center, ..self }
    }

    /// Sets the shape of the image.
    #[must_use]
    pub fn with_image(self, rows: usize, columns: usize) -> Self {
        Self { shape: [rows, columns], ..self }
    }

    /// Sets the side of a pixel. The default is the bin size as seen at the axis.
    #[must_use]
    pub fn with_pixel_size(self, pixel_size: f64) -> Self {
        Self { pixel_size: Some(pixel_size), ..self }
    }

    /// Makes the beam a fan. With `t = x cos a + y sin a` and `v = -x sin a + y cos a`, a point lands at
    /// `s = source_detector * t / (source_axis + v)` on a flat detector, and at
    /// `s = source_detector * atan(t / (source_axis + v))` on an arc.
    #[must_use]
    pub fn with_fan(self, detector: Detector, source_axis: f64, source_detector: f64) -> Self {
        Self { fan: Some(Fan { detector, source_axis, source_detector }), ..self }
    }

    /// The same with other angles, in degrees.
    #[must_use]
    pub fn with_angles(&self, angles: Vec<f64>) -> Self {
        Self { angles, ..*self }
    }

    /// The angle of each view, in degrees.
    pub fn angles(&self) -> &[f64] {
        &self.angles
    }

    /// The number of views.
    pub fn views(&self) -> usize {
        self.angles.len()
    }

    /// The number of bins in a view.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// The distance between bins on the detector.
    pub fn bin_size(&self) -> f64 {
        self.bin_size
    }

    /// The bin index of the axis of rotation.
    pub fn center(&self) -> f64 {
        self.center
    }

    /// Whether the beam is a fan.
    pub fn is_fan(&self) -> bool {
        self.fan.is_some()
    }

    /// `[rows, columns]`.
    pub fn image_shape(&self) -> [usize; 2] {
        self.shape
    }

    /// The side of a pixel.
    pub fn pixel_size(&self) -> f64 {
        self.pixel_size.unwrap_or_else(|| self.bin_size_at_axis())
    }

    pub(crate) fn bin_size_at_axis(&self) -> f64 {
        self.bin_size * self.fan.map_or(1.0, |fan| fan.source_axis / fan.source_detector)
    }

    pub(crate) fn pixels(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    pub(crate) fn rays(&self) -> usize {
        self.views() * self.bins
    }

    /// The `(x, y)` of a possibly fractional row and column.
    pub(crate) fn point(&self, row: f64, column: f64) -> [f64; 2] {
        let [rows, columns] = self.shape.map(|side| (side as f64 - 1.0) / 2.0);
        [(column - columns) * self.pixel_size(), (rows - row) * self.pixel_size()]
    }

    /// A bin's rays as parallel ones: the degrees to add to the view's angle, and `s`.
    pub(crate) fn as_parallel(&self, bin: f64) -> (f64, f64) {
        let s = (bin - self.center) * self.bin_size;
        let Some(fan) = self.fan else { return (0.0, s) };
        let fan_angle = match fan.detector {
            Detector::Flat => (s / fan.source_detector).atan(),
            Detector::Arc => s / fan.source_detector,
        };
        (-fan_angle.to_degrees(), fan.source_axis * fan_angle.sin())
    }

    /// The bin whose rays pass the axis at the signed distance `s`; NaN if there is none.
    pub(crate) fn bin_at(&self, s: f64) -> f64 {
        let on_detector = self.fan.map_or(s, |fan| {
            let fan_angle = (s / fan.source_axis).asin();
            fan.source_detector * if fan.detector == Detector::Flat { fan_angle.tan() } else { fan_angle }
        });
        self.center + on_detector / self.bin_size
    }

    /// The distance from the axis to a corner of the image.
    pub(crate) fn image_radius(&self) -> f64 {
        (self.shape[0] as f64).hypot(self.shape[1] as f64) / 2.0 * self.pixel_size()
    }

    /// Centred parallel beams over the same image, with `2 * half_bins + 1` bins.
    pub(crate) fn parallel_with(&self, angles: Vec<f64>, half_bins: usize, bin_size: f64) -> Self {
        let [rows, columns] = self.shape;
        Self::new(angles, 2 * half_bins + 1)
            .with_bin_size(bin_size)
            .with_image(rows, columns)
            .with_pixel_size(self.pixel_size())
    }

    /// Refuses what cannot be projected. An image has at most 32,768 rows and columns, a sinogram at most
    /// 2^20 views and bins, lengths lie between 1e-12 and 1e12, and a pixel is within a factor of 1,000 of a bin.
    pub fn check(&self) -> Result<(), Error> {
        Error::check_size("the number of views", self.views(), MAX_RAYS_PER_AXIS)?;
        Error::check_size("the number of bins", self.bins, MAX_RAYS_PER_AXIS)?;
        self.shape.iter().try_for_each(|&side| Error::check_size("the image size", side, MAX_SIDE))?;
        linop::Error::check_finite("the angles", &self.angles)?;
        let length =
            |name, value| Error::require((1e-12..=1e12).contains(&value), name, "between 1e-12 and 1e12", value);
        length("the bin size", self.bin_size)?;
        Error::require(self.center.abs() <= 1e7, "the center", "a bin index within 1e7 of zero", self.center)?;
        if let Some(fan) = self.fan {
            length("the source-axis distance", fan.source_axis)?;
            length("the source-detector distance", fan.source_detector)?;
            let widest = [0.0, self.bins as f64 - 1.0].map(|bin| self.as_parallel(bin).0.abs());
            let widest = widest[0].max(widest[1]);
            Error::require(widest < 85.0, "the fan's half angle", "under 85 degrees", widest)?;
        }
        length("the pixel size", self.pixel_size())?;
        let ratio = self.pixel_size() / self.bin_size_at_axis();
        Error::require((1e-3..=1e3).contains(&ratio), "the pixel size in bins", "between 0.001 and 1000", ratio)
    }
}
