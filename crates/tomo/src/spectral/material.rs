use super::spectrum::check_table;
use crate::Error;

/// Where the two basis functions are 1.
const REFERENCE_ENERGY: f64 = 60.0;
/// The rest energy of an electron.
const ELECTRON: f64 = 510.998_95;

/// The attenuation, at each energy, of one unit of a material over one unit of length.
#[derive(Debug, Clone, PartialEq)]
pub struct Material(pub(super) Curve);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Curve {
    Photoelectric,
    Compton,
    Table {
        energies: Vec<f64>,
        values: Vec<f64>,
    },
    #[cfg(feature = "xraydb")]
    Formula(String),
}

impl Material {
    /// Photo-electric absorption, `(60 keV / E)^3`. Its image is its part of the attenuation coefficient at 60 keV.
    pub fn photoelectric() -> Self {
        Self(Curve::Photoelectric)
    }

    /// Compton scattering: the Klein-Nishina cross-section over its value at 60 keV. Its image is its part of the
    /// attenuation coefficient there.
    pub fn compton() -> Self {
        Self(Curve::Compton)
    }

    /// Values at rising energies, joined by power laws. To keep an edge sharp, list an energy close on each side of it.
    pub fn table(energies: Vec<f64>, values: Vec<f64>) -> Result<Self, Error> {
        check_table("the attenuation", &energies, &values)?;
        Ok(Self(Curve::Table { energies, values }))
    }

    /// The attenuation at an energy. It is an error if a table does not reach that far.
    pub fn attenuation(&self, energy: f64) -> Result<f64, Error> {
        Error::require((0.1..=800.0).contains(&energy), "the energy", "between 0.1 and 800 keV", energy)?;
        match &self.0 {
            Curve::Photoelectric => Ok((REFERENCE_ENERGY / energy).powi(3)),
            Curve::Compton => Ok(klein_nishina(energy) / klein_nishina(REFERENCE_ENERGY)),
            Curve::Table { energies, values } => interpolate(energies, values, energy),
            #[cfg(feature = "xraydb")]
            Curve::Formula(formula) => super::elements::attenuation(formula, energy),
        }
    }
}

/// The total cross-section of a free electron, up to a constant.
fn klein_nishina(energy: f64) -> f64 {
    let a = energy / ELECTRON;
    let (b, log) = (1.0 + 2.0 * a, (2.0 * a).ln_1p());
    (1.0 + a) / (a * a) * (2.0 * (1.0 + a) / b - log / a) + log / (2.0 * a) - (1.0 + 3.0 * a) / (b * b)
}

fn interpolate(energies: &[f64], values: &[f64], energy: f64) -> Result<f64, Error> {
    let covered = (energies[0]..=energies[energies.len() - 1]).contains(&energy);
    Error::require(covered, "each energy of the spectrum", "within the table of attenuation", energy)?;
    let above = energies.partition_point(|&listed| listed < energy);
    if energies[above] == energy {
        return Ok(values[above]);
    }
    let ([low, high], [from, to]) = ([energies[above - 1], energies[above]], [values[above - 1], values[above]]);
    Ok(if low > 0.0 && from > 0.0 && to > 0.0 {
        from * (to / from).powf((energy / low).ln() / (high / low).ln())
    } else {
        from + (to - from) * (energy - low) / (high - low)
    })
}
