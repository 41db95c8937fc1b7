//! The model of the scanner, from flags and the user's tables.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};
use tomo::spectral::{Material, Response, Scanner, Spectrum};

use crate::job::Job;

#[derive(Args)]
#[command(next_help_heading = "Scanner")]
#[command(group(ArgGroup::new("source").required(true)), group(ArgGroup::new("flux")))]
#[command(group(ArgGroup::new("basis").required(true).multiple(true)))]
pub struct ScannerArgs {
    /// The keV at which each energy bin starts, with commas. The last bin has no upper end
    #[arg(long, value_name = "KEV,...", value_delimiter = ',', required = true, allow_negative_numbers = true)]
    thresholds: Vec<f64>,
    /// With commas: photoelectric, compton, or an element, formula or compound, whose image is in mg/mL if lengths are in mm
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', group = "basis")]
    materials: Vec<String>,
    /// A column of attenuation for each of your own materials, which follow the named ones. The first column is keV if it rises; otherwise the rows are 1, 2, ... keV
    #[arg(long, value_name = "FILE", group = "basis")]
    attenuation: Option<PathBuf>,
    /// The photons in one ray with no object: two columns, keV and photons, or one for 1, 2, ... keV
    #[arg(long, value_name = "FILE", group = "source")]
    spectrum: Option<PathBuf>,
    /// Model the spectrum as a tungsten tube's at this voltage. Needs --photons or --flat
    #[arg(long, value_name = "KV", group = "source", requires = "flux", allow_negative_numbers = true)]
    kvp: Option<f64>,
    /// The millimetres of aluminium that filter the modelled tube
    #[arg(long, value_name = "MM", default_value_t = 6.0, conflicts_with = "spectrum", allow_negative_numbers = true)]
    aluminium: f64,
    /// Scale the spectrum to this many photons in one ray
    #[arg(long, value_name = "N", group = "flux", allow_negative_numbers = true)]
    photons: Option<f64>,
    /// The detector's response, (recorded, incident), both at 1, 2, ... keV [default: a photopeak with a tail]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["peak_width", "tail"])]
    response: Option<PathBuf>,
    /// The standard deviation of the modelled photopeak
    #[arg(long, value_name = "KEV", default_value_t = 3.0, allow_negative_numbers = true)]
    peak_width: f64,
    /// The share of the photons that are recorded anywhere below their energy
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, allow_negative_numbers = true)]
    tail: f64,
}

/// A table's number of columns, and its values row by row.
fn read(job: &Job, path: &Path) -> Result<(usize, Vec<f64>)> {
    job.open(path)?;
    let (shape, values) = arrayfile::read_table(path)?.into_parts();
    Ok((shape[1], values))
}

/// A table of curves as its energies and its other columns. A single row is one curve.
fn read_curves(job: &Job, path: &Path) -> Result<(Vec<f64>, Vec<Vec<f64>>)> {
    let (width, values) = read(job, path)?;
    let width = if width == values.len() && width > 2 { 1 } else { width };
    let mut columns: Vec<Vec<f64>> = (0..width).map(|k| values[k..].iter().step_by(width).copied().collect()).collect();
    // No attenuation rises all the way, so a first column that does is the energy.
    let listed = width > 1 && columns[0].is_sorted_by(|low, high| low < high);
    let energies = if listed { columns.remove(0) } else { (1..=columns[0].len()).map(|kev| kev as f64).collect() };
    Ok((energies, columns))
}

impl ScannerArgs {
    fn spectrum(&self, job: &Job) -> Result<Spectrum> {
        let spectrum = match (&self.spectrum, self.kvp) {
            (Some(path), _) => {
                let (energies, columns) = read_curves(job, path)?;
                let Ok([photons]) = <[_; 1]>::try_from(columns) else {
                    bail!("{}: a spectrum is one column of photons, or rising keV and photons", path.display());
                };
                Spectrum::new(energies, photons).with_context(|| path.display().to_string())?
            }
            (None, kvp) => Spectrum::tungsten(kvp.context("give --spectrum or --kvp")?, self.aluminium)?,
        };
        Ok(if let Some(photons) = self.photons { spectrum.with_total(photons)? } else { spectrum })
    }

    fn response(&self, job: &Job) -> Result<Response> {
        let Some(path) = &self.response else { return Ok(Response::photopeak(self.peak_width, self.tail)?) };
        let (incident, values) = read(job, path)?;
        // A detector records few photons far above their energy, and many far below.
        let sum_where = |far: fn(usize, usize) -> bool| {
            let entries = values.iter().enumerate().filter(|(index, _)| far(index / incident, index % incident));
            entries.map(|(_, value)| value).sum::<f64>()
        };
        if sum_where(|row, column| row > column + 15) > 3.0 * sum_where(|row, column| column > row + 15) {
            job.console.warn(format_args!(
                "{}: the response looks transposed; its rows must be the recorded energies",
                path.display()
            ));
        }
        Response::table(values, incident).with_context(|| path.display().to_string())
    }

    fn materials(&self, job: &Job) -> Result<Vec<Material>> {
        let named = |name: &String| match name.trim().to_lowercase().replace('-', "").as_str() {
            "photoelectric" | "photo" => Ok(Material::photoelectric()),
            "compton" => Ok(Material::compton()),
            _ => Material::named(name.trim()).context("--materials"),
        };
        let mut materials = self.materials.iter().map(named).collect::<Result<Vec<_>>>()?;
        if let Some(path) = &self.attenuation {
            let (energies, columns) = read_curves(job, path)?;
            let mostly_rising = columns[0].windows(2).filter(|pair| pair[0] < pair[1]).count() > energies.len() / 2;
            ensure!(
                !mostly_rising,
                "{}: a column that looks like the energies does not rise in every row; at an edge, list two energies close together",
                path.display()
            );
            for values in columns {
                materials.push(Material::table(energies.clone(), values).with_context(|| path.display().to_string())?);
            }
        }
        Ok(materials)
    }

    pub fn scanner(&self, job: &Job) -> Result<Scanner> {
        let (spectrum, response, materials) = (self.spectrum(job)?, self.response(job)?, self.materials(job)?);
        let (bins, count) = (self.thresholds.len(), materials.len());
        ensure!(count <= bins, "{count} materials need as many energy bins, but --thresholds gives {bins}");
        Scanner::new(&spectrum, &response, &self.thresholds, &materials).context("the model of the scanner")
    }
}
