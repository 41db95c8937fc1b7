//! What needs the X-ray data of the elements.

use xraydb::{CrossSectionKind, XrayDb};

use super::material::Curve;
use super::{Material, Spectrum};
use crate::Error;

/// From cm^2/g to the attenuation of 1 mg/mL over 1 mm.
const PER_MILLIMETRE: f64 = 1e-4;
/// The density of aluminium in mg/mL.
const ALUMINIUM: f64 = 2699.0;
/// No photon below this energy leaves a filtered tube.
const LEAST_ENERGY: f64 = 12.0;
const WIDEST_CELL: f64 = 1.5;
/// The K lines have `LINE_YIELD (kVp / edge - 1)^1.65` photons for each of the filtered continuum.
const LINE_YIELD: f64 = 0.14;

fn database() -> Result<XrayDb, Error> {
    XrayDb::try_new().map_err(|_| Error::Unsupported("the X-ray data in this program are damaged"))
}

/// The attenuation of 1 mg/mL over 1 mm, from the tables of Elam, Ravel and Sieber.
pub(super) fn attenuation(formula: &str, energy: f64) -> Result<f64, Error> {
    let values = database()?.material_mu(formula, 1.0, &[1e3 * energy], CrossSectionKind::Total);
    let value = values.ok().map(|values| PER_MILLIMETRE * values[0]).filter(|value| *value > 0.0 && value.is_finite());
    value.ok_or_else(|| Error::UnknownMaterial(formula.to_owned()))
}

impl Material {
    /// An element (`Yb`, `iodine`), a formula (`CaCO3`) or a common compound (`water`). With lengths in millimetres
    /// its image is in mg/mL.
    pub fn named(name: &str) -> Result<Self, Error> {
        let data = database()?;
        let spellings = [Some(name), data.symbol(name).ok(), data.find_material(name).map(|known| known.formula)];
        let formula = spellings.into_iter().flatten().find(|formula| attenuation(formula, 60.0).is_ok());
        formula.map(|formula| Self(Curve::Formula(formula.to_owned()))).ok_or(Error::UnknownMaterial(name.to_owned()))
    }
}

impl Spectrum {
    /// A model of a tungsten tube behind `aluminium` millimetres of that metal, with one photon in all:
    /// Kramers' bremsstrahlung and the K lines. Its energies lie on both sides of the K-edge of every element.
    pub fn tungsten(kilovolts: f64, aluminium: f64) -> Result<Self, Error> {
        Error::require((20.0..=500.0).contains(&kilovolts), "the tube voltage", "between 20 and 500 kV", kilovolts)?;
        Error::require((0.5..=200.0).contains(&aluminium), "the filter", "between 0.5 and 200 mm thick", aluminium)?;
        let data = database()?;
        let edge = |element: &str| data.xray_edge(element, "K").ok().map(|edge| edge.energy / 1e3);
        let transmitted = |energy| Ok::<_, Error>((-aluminium * ALUMINIUM * attenuation("Al", energy)?).exp());

        // No cell straddles an edge, so a sum over their middles is accurate for any material.
        let edges = (1..=92).filter_map(|number| edge(&number.to_string()));
        let edges = edges.filter(|&edge| edge > LEAST_ENERGY && edge < kilovolts);
        let borders: Vec<f64> = [LEAST_ENERGY].into_iter().chain(edges).chain([kilovolts]).collect();
        let mut table = Vec::new();
        for ends in borders.windows(2) {
            let cells = ((ends[1] - ends[0]) / WIDEST_CELL).ceil();
            let width = (ends[1] - ends[0]) / cells;
            for energy in (0..cells as usize).map(|cell| ends[0] + (cell as f64 + 0.5) * width) {
                table.push((energy, width * (kilovolts / energy - 1.0) * transmitted(energy)?));
            }
        }

        let overvoltage = edge("W").map_or(0.0, |edge| (kilovolts / edge - 1.0).max(0.0));
        let in_lines = LINE_YIELD * overvoltage.min(1.5).powf(1.65) * table.iter().map(|cell| cell.1).sum::<f64>();
        for line in data.xray_lines("W", Some("K"), None).into_iter().flat_map(|lines| lines.into_values()) {
            table.push((line.energy / 1e3, in_lines * line.intensity));
        }
        table.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        table.dedup_by_key(|cell| cell.0);
        let (energies, photons) = table.into_iter().unzip();
        Self::new(energies, photons)?.with_total(1.0)
    }
}
