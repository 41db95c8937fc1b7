use crate::Error;

/// The most energies of a spectrum or a table.
const MAX_ENERGIES: usize = 10_000;

/// The photons that reach one detector element in one view when nothing is in the way.
#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    energies: Vec<f64>,
    photons: Vec<f64>,
}

impl Spectrum {
    /// The mean number of photons at each of up to 10,000 rising energies, which lie between 0 and 800 keV.
    pub fn new(energies: Vec<f64>, photons: Vec<f64>) -> Result<Self, Error> {
        check_table("the photons of the spectrum", &energies, &photons)?;
        prox_core::Error::check_positive("the sum of the spectrum", photons.iter().sum())?;
        let lit = energies.into_iter().zip(photons).filter(|&(_, photons)| photons > 0.0);
        let (energies, photons): (Vec<_>, _) = lit.unzip();
        Error::require(energies[0] >= 0.1, "the energy of a photon", "at least 0.1 keV", energies[0])?;
        Ok(Self { energies, photons })
    }

    /// The same shape with this many photons in all.
    pub fn with_total(mut self, photons: f64) -> Result<Self, Error> {
        let factor = prox_core::Error::check_positive("the number of photons", photons)? / self.total();
        self.photons.iter_mut().for_each(|photons| *photons *= factor);
        Ok(self)
    }

    /// The number of photons at all energies.
    pub fn total(&self) -> f64 {
        self.photons.iter().sum()
    }

    /// The energies that have photons.
    pub fn energies(&self) -> &[f64] {
        &self.energies
    }

    /// The photons at each of the [`energies`](Self::energies).
    pub fn photons(&self) -> &[f64] {
        &self.photons
    }
}

/// Refuses anything but one non-negative value at each of some rising energies.
pub(super) fn check_table(name: &'static str, energies: &[f64], values: &[f64]) -> Result<(), Error> {
    Error::check_size("the number of energies", energies.len(), MAX_ENERGIES)?;
    linop::Error::check_len(name, energies.len(), values.len())?;
    check_energies("the energies", energies)?;
    Ok(prox_core::Error::check_non_negative_entries(name, values)?)
}

pub(super) fn check_energies(name: &'static str, energies: &[f64]) -> Result<(), Error> {
    let in_range = |energy| (0.0..=800.0).contains(&energy);
    prox_core::Error::check_entries(name, "between 0 and 800 keV", energies, in_range)?;
    match (1..energies.len()).find(|&index| energies[index] <= energies[index - 1]) {
        Some(index) => {
            Err(prox_core::Error::Entry { name, requirement: "rising", index, value: energies[index] }.into())
        }
        None => Ok(()),
    }
}
