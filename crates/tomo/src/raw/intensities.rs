use linop::Real;

use crate::Error;

/// Line integrals and their statistical weights, from transmitted intensities.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Transmission<T> {
    /// `-log((intensity - dark) / (flat - dark))`. Unusable readings are interpolated from their neighbours in the view.
    pub line_integrals: Vec<T>,
    /// `intensity - dark`, which is one over the variance up to the detector's gain; 0 where the reading is unusable.
    pub weights: Vec<T>,
    /// The readings that are not finite, or where the intensity or the flat is not above the dark.
    pub unusable: usize,
}

impl<T: Real> Transmission<T> {
    /// Normalises views of `bins` readings. `flat` and `dark` each have one value for every bin, or for every ray.
    ///
    /// ```
    /// let scan = tomo::raw::Transmission::new(&[100.0, 0.0, -3.0], &[100.0; 3], None, 3)?;
    /// assert_eq!((scan.line_integrals, scan.weights, scan.unusable), (vec![0.0; 3], vec![100.0, 0.0, 0.0], 2));
    /// # Ok::<(), tomo::Error>(())
    /// ```
    pub fn new(intensities: &[T], flat: &[T], dark: Option<&[T]>, bins: usize) -> Result<Self, Error> {
        Error::require(
            bins > 0 && intensities.len().is_multiple_of(bins),
            "the number of bins",
            "a divisor of the readings",
            bins as f64,
        )?;
        for (name, field) in [("the flat field", Some(flat)), ("the dark field", dark)] {
            if let Some(field) = field.filter(|field| field.len() != intensities.len()) {
                linop::Error::check_len(name, bins, field.len())?;
            }
        }
        let reading = |((&intensity, &flat), &dark): ((&T, &T), &T)| {
            let integral = ((flat - dark) / (intensity - dark)).ln();
            if intensity > dark && integral.is_finite() { (integral, intensity - dark) } else { (T::ZERO, T::ZERO) }
        };
        let zero = [T::ZERO];
        let readings = intensities.iter().zip(flat.iter().cycle()).zip(dark.unwrap_or(&zero).iter().cycle());
        let (mut line_integrals, weights): (Vec<T>, Vec<T>) = readings.map(reading).unzip();
        bridge(&mut line_integrals, &weights, bins);
        Ok(Self { unusable: weights.iter().filter(|&&weight| weight == T::ZERO).count(), line_integrals, weights })
    }
}

/// Replaces the values that have no weight by the line between their neighbours in the view.
/// A view with no weight at all takes the values of the one before it, or of the first that has some.
pub(crate) fn bridge<T: Real>(values: &mut [T], weights: &[T], bins: usize) {
    let live = |view: usize| weights[view * bins..][..bins].iter().any(|&weight| weight > T::ZERO);
    let Some(first_live) = (0..values.len() / bins).find(|&view| live(view)) else { return };
    for view in (first_live..values.len() / bins).chain(0..first_live) {
        if !live(view) {
            let source = if view < first_live { first_live } else { view - 1 };
            values.copy_within(source * bins..(source + 1) * bins, view * bins);
            continue;
        }
        let (values, mut start) = (&mut values[view * bins..][..bins], 0);
        for run in weights[view * bins..][..bins].chunk_by(|a, b| (*a > T::ZERO) == (*b > T::ZERO)) {
            let end = start + run.len();
            if run[0] == T::ZERO {
                let left = values[start.checked_sub(1).unwrap_or(end)];
                let slope = (values.get(end).copied().unwrap_or(left) - left) / T::of(run.len() as f64 + 1.0);
                (start..end).for_each(|bin| values[bin] = left + slope * T::of((bin + 1 - start) as f64));
            }
            start = end;
        }
    }
}
