//! What the transforms of arrays share: buffers, and the hand-out of lines to threads.

use std::sync::{Arc, Mutex, PoisonError};

use linop::Real;
use rayon::prelude::*;

use crate::{Complex, Fft};

/// Below this many entries for each band, handing work to another thread costs more than it saves.
const BAND_ENTRIES: usize = 1 << 15;

/// Spare complex buffers, so that a transform allocates only in its first calls.
#[derive(Clone)]
pub(crate) struct Pool<T>(Arc<Mutex<Vec<Vec<Complex<T>>>>>);

impl<T: Real> Pool<T> {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// Lends `job` a buffer of `len` arbitrary values.
    pub(crate) fn lend(&self, len: usize, job: impl FnOnce(&mut [Complex<T>])) {
        let spares = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = spares().pop().unwrap_or_default();
        buffer.resize(len.max(buffer.len()), Complex::new(T::ZERO, T::ZERO));
        job(&mut buffer[..len]);
        spares().push(buffer);
    }

    /// Lends `job` a buffer of `len` values, and the scratch space that `fft` needs.
    pub(crate) fn lend_for(
        &self,
        fft: &dyn Fft<T>,
        len: usize,
        job: impl FnOnce(&mut [Complex<T>], &mut [Complex<T>]),
    ) {
        self.lend(len + fft.get_inplace_scratch_len(), |buffer| {
            let (buffer, scratch) = buffer.split_at_mut(len);
            job(buffer, scratch);
        });
    }
}

/// Divides `out` into bands of whole `unit`s, and calls `job(index of the first entry, band)` on each.
pub(crate) fn in_bands<E: Send>(out: &mut [E], unit: usize, job: &(dyn Fn(usize, &mut [E]) + Sync)) {
    if out.len() < 2 * BAND_ENTRIES {
        return job(0, out);
    }
    let bands = (out.len() / BAND_ENTRIES).min(rayon::current_num_threads());
    let len = out.len().div_ceil(bands).next_multiple_of(unit);
    out.par_chunks_mut(len).enumerate().for_each(|(band, out)| job(band * len, out));
}

/// The number of entries of an array that can be transformed.
pub(crate) fn entries(shape: &[usize]) -> usize {
    assert!(!shape.is_empty() && !shape.contains(&0), "a transform needs an axis, and none may be empty");
    shape.iter().product()
}
