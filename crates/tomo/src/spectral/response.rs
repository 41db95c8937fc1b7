use std::f64::consts::SQRT_2;

use crate::Error;

/// The energy that a detector records for a photon.
#[derive(Debug, Clone, PartialEq)]
pub struct Response(Kind);

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Photopeak { width: f64, tail: f64 },
    Table { values: Vec<f64>, incident: usize },
}

impl Response {
    /// Every photon is recorded at its own energy.
    pub fn ideal() -> Self {
        Self(Kind::Photopeak { width: 0.0, tail: 0.0 })
    }

    /// A Gaussian around the photon's energy with the standard deviation `width`. The share `tail` of the photons
    /// lose part of their charge, and are spread evenly between 0 and their energy.
    pub fn photopeak(width: f64, tail: f64) -> Result<Self, Error> {
        prox_core::Error::check_non_negative("the width of the photopeak", width)?;
        Error::require((0.0..=1.0).contains(&tail), "the share of the tail", "between 0 and 1", tail)?;
        Ok(Self(Kind::Photopeak { width, tail }))
    }

    /// A table `(recorded, incident)` with `incident` columns: the mean number of counts at `row + 1` keV that a
    /// photon of `column + 1` keV causes. Between columns it is interpolated.
    pub fn table(values: Vec<f64>, incident: usize) -> Result<Self, Error> {
        let fits = incident > 0 && !values.is_empty() && values.len().is_multiple_of(incident);
        Error::require(fits, "the number of incident energies", "a divisor of the response's length", incident as f64)?;
        prox_core::Error::check_non_negative_entries("the response", &values)?;
        Ok(Self(Kind::Table { values, incident }))
    }

    /// The counts at or above `threshold` for each photon of `energy`.
    pub(super) fn above(&self, threshold: f64, energy: f64) -> Result<f64, Error> {
        match self.0 {
            Kind::Photopeak { width, tail } => {
                let peak = match width > 0.0 {
                    true => libm::erfc((threshold - energy) / (SQRT_2 * width)) / 2.0,
                    false => f64::from(energy >= threshold),
                };
                Ok((1.0 - tail) * peak + tail * (1.0 - threshold / energy).max(0.0))
            }
            Kind::Table { ref values, incident } => {
                let covered = energy <= incident as f64;
                Error::require(covered, "each energy of the spectrum", "within the response's columns", energy)?;
                let column = (energy - 1.0).max(0.0);
                let (left, right, share) = (column as usize, column.ceil() as usize, column.fract());
                let rows = values.chunks(incident).skip((threshold - 1.0).ceil() as usize);
                Ok(rows.map(|row| (1.0 - share) * row[left] + share * row[right]).sum())
            }
        }
    }
}
