//! Column-major arrays, presented with the axes that their users see.

use super::{Block, Reader, Stored, block_len};
use crate::Cause;
use crate::array::{Element, Values, zeros};

struct Reversed(Box<dyn Reader>);

/// The same array with its axes in the opposite order.
pub(super) fn reverse_axes(mut stored: Stored) -> Stored {
    stored.shape.reverse();
    if stored.shape.len() > 1 {
        stored.reader = Box::new(Reversed(stored.reader));
    }
    stored
}

impl Reader for Reversed {
    fn read(&self, block: &Block, out: Values<'_>) -> Result<(), Cause> {
        match out {
            Values::F32(out) => self.read_as(block, out),
            Values::F64(out) => self.read_as(block, out),
        }
    }
}

impl Reversed {
    fn read_as<T: Element>(&self, block: &Block, out: &mut [T]) -> Result<(), Cause> {
        let mut stored_block = block.to_vec();
        stored_block.reverse();
        let Some((columns, leading)) = block.split_last() else { return self.0.read(block, T::erase(out)) };
        // A few pieces keep the copy small; many would unpack a compressed stream over and over.
        let rows = block_len(leading);
        let step = columns.len().div_ceil(8).max((1 << 20) / rows).min(columns.len());
        let mut buffer = zeros::<T>(step * rows)?;
        for first in columns.clone().step_by(step) {
            stored_block[0] = first..columns.end.min(first + step);
            let piece = &mut buffer[..block_len(&stored_block)];
            self.0.read(&stored_block, T::erase(piece))?;
            for (row, out) in out.chunks_exact_mut(columns.len()).enumerate() {
                let stored_row = leading.iter().rev().fold((0, row), |(index, rest), range| {
                    (index * range.len() + rest % range.len(), rest / range.len())
                });
                let column = piece[stored_row.0..].iter().step_by(rows);
                out[first - columns.start..].iter_mut().zip(column).for_each(|(to, from)| *to = *from);
            }
        }
        Ok(())
    }
}
