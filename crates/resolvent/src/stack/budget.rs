use anyhow::{Result, ensure};

use crate::job::{Bytes, free_memory};
use crate::scan::Scan;

/// The program itself, its threads and its file buffers.
const OVERHEAD: f64 = 12.0 * 1024.0 * 1024.0;
/// The share of the free memory that a run takes unless told otherwise.
const DEFAULT_SHARE: f64 = 0.5;
/// Slabs larger than this read no faster.
const LARGEST_SLAB: f64 = 1024.0 * 1024.0 * 1024.0;

/// The memory of a method, in arrays the size of one slice's image or sinogram.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// Sinograms that are read for each slice.
    pub inputs: usize,
    /// What reconstructing one slice holds at its peak.
    pub images: usize,
    pub sinograms: usize,
}

/// How a stack goes through memory.
pub struct Budget {
    /// Slices that are read at one time.
    pub slab: usize,
    /// Slices that are reconstructed at one time.
    pub workers: usize,
}

impl Budget {
    /// For `slices` slices that are reconstructed one by one, or all as one if `coupled`.
    /// So many `processes` share the machine.
    pub fn new(
        scan: &Scan,
        footprint: Footprint,
        slices: usize,
        coupled: bool,
        processes: usize,
        allowance: Option<Bytes>,
    ) -> Result<Self> {
        let [rows, columns] = scan.geometry.image_shape();
        let image = Bytes::of_values(rows as f64 * columns as f64).0;
        let sinogram = Bytes::of_values(scan.geometry.views() as f64 * scan.geometry.bins() as f64).0;
        // A fan's dense parallel sinogram is about three images. Reading a file reorders it, which takes one more copy.
        let images = footprint.images + if scan.geometry.is_fan() { 3 } else { 0 };
        let working = images as f64 * image + footprint.sinograms as f64 * sinogram;
        // Each solver sorts a copy of the user's matrix into subsets.
        let working = working + scan.matrix_size.0 / if coupled { slices as f64 } else { 1.0 };
        let read = (footprint.inputs + 1) as f64 * sinogram;
        let overhead = OVERHEAD + scan.matrix_size.0;
        let at_once = if coupled { slices } else { 1 };
        let least = Bytes(overhead + at_once as f64 * (working + read));
        let most = Bytes(overhead + slices as f64 * (working + read));
        let free = || if most > Bytes::SMALL { Bytes(free_memory().0 / processes as f64) } else { most };
        let allowed = allowance.unwrap_or_else(|| Bytes((DEFAULT_SHARE * free().0).max(least.0.min(free().0))));
        let limit = if allowance.is_some_and(|allowance| allowance < least) { allowed } else { free() };
        let (what, way_out) = match coupled {
            true => ("coupling these slices", "take fewer --slices, or spread them over machines with mpirun"),
            false => ("one slice", "lower --size"),
        };
        ensure!(
            least <= limit,
            "{what} needs about {least} of memory, but --memory or what is free is {limit}; {way_out}"
        );
        let room = allowed.0 - overhead;
        let workers = ((room / (working + read)) as usize).clamp(1, rayon::current_num_threads().min(slices).max(1));
        let slab = ((room - workers as f64 * working).min(LARGEST_SLAB) / read) as usize;
        Ok(Self { slab: (slab / workers).max(1) * workers, workers })
    }
}
