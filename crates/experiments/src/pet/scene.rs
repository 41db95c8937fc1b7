use tomo::{Geometry, Pet, Phantom, Projector, Real, System, Tuning, even_angles};

use crate::{Error, Size};

/// The simulated scan, on the square `[-1, 1]^2`: the scale at which the paper's natural `sigma` is its 0.29.
pub(super) struct Scene {
    pub(super) side: usize,
    pub(super) geometry: Geometry,
    pub(super) counts: Vec<f64>,
    events: u64,
    size: Size,
}

impl Scene {
    pub(super) fn new(size: Size) -> Result<Self, Error> {
        let side: usize = match size {
            Size::Full => 256,
            Size::Quick => 64,
            Size::Tiny => 16,
        };
        let geometry = Geometry::new(even_angles(side, 0.0, 180.0), side + 1);
        let geometry = geometry.with_bin_size(2.0 / side as f64).with_image(side, side);
        // Every size has the same counts for each pixel.
        let events = 1_000_000 * (side as u64).pow(2) / (256 * 256);
        Ok(Self { side, counts: Phantom::emission().events(&geometry, events, 1)?, geometry, events, size })
    }

    pub(super) fn model<T: Real>(&self) -> Result<Pet<T>, Error> {
        // The inner loops stop at thresholds, which amplifies rounding. A matrix rounds alike on every CPU.
        let system = match self.size {
            Size::Tiny => {
                System::from_matrix(Projector::new(&self.geometry)?.to_sparse()?, &[self.side; 2], self.side)?
            }
            _ => System::new(&self.geometry)?,
        };
        Ok(Pet::new(&system, self.counts.iter().map(|&count| T::of(count)).collect())?)
    }

    pub(super) fn mean_count(&self) -> f64 {
        self.events as f64 / self.counts.len() as f64
    }

    /// The paper does not state the unit of counts that its steps belong to. This takes the mean count.
    pub(super) fn in_units(&self, tuning: Tuning) -> Tuning {
        if tuning == Tuning::default() { tuning } else { tuning.units(1.0, self.mean_count()) }
    }

    pub(super) fn description(&self) -> String {
        let (side, bins, events, unit) = (self.side, self.geometry.bins(), self.events, self.mean_count());
        format!(
            "{side} x {side} pixels on [-1, 1]^2, {side} views of {bins} bins, {events} events. sigma and gamma belong to \
             the counts divided by their mean, {unit:.1}. Each method runs on one thread, and seconds are its CPU time. \
             Projections are pairs of a forward and a backward pass. Neither includes the set-up, which is listed apart."
        )
    }
}
