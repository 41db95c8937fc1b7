//! Puts the first large arrays on huge pages. Faulting in small pages is otherwise up to a third of a short run.

#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::{Advice, MmapRaw};

const HUGE_PAGE: usize = 2 << 20;
/// No part of the region is used twice, so this is also the most memory that it wastes.
const REGION_LEN: usize = 8 * HUGE_PAGE;
const SMALLEST: usize = 128 << 10;
const ALIGNMENT: usize = 64;

static REGION: OnceLock<MmapRaw> = OnceLock::new();
/// The offset of the first byte of the region that has not been handed out.
static NEXT: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Where the system has no huge pages, this changes nothing.
pub(super) fn enable() {
    let Ok(region) = memmap2::MmapMut::map_anon(REGION_LEN).map(MmapRaw::from) else { return };
    if region.advise(Advice::HugePage).is_ok() {
        REGION.get_or_init(|| {
            NEXT.store(region.as_ptr().addr().wrapping_neg() % HUGE_PAGE, Relaxed);
            region
        });
    }
}

/// Fresh, and therefore zero, memory from the region.
fn take(layout: Layout) -> Option<*mut u8> {
    let region = REGION.get().filter(|_| layout.size() >= SMALLEST && layout.align() <= ALIGNMENT)?;
    let after = |next: usize| Some(next + layout.size().next_multiple_of(ALIGNMENT)).filter(|&end| end <= REGION_LEN);
    Some(region.as_mut_ptr().wrapping_add(NEXT.fetch_update(Relaxed, Relaxed, after).ok()?))
}

fn is_in_region(block: *mut u8) -> bool {
    REGION.get().is_some_and(|region| block.addr().wrapping_sub(region.as_ptr().addr()) < REGION_LEN)
}

struct Allocator;

// SAFETY: `take` gives aligned parts of a mapping that is never unmapped, and never the same byte twice. Every other
// block comes from `System` and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        take(layout).unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_in_region(block) {
            // SAFETY: the block came from `System`, with this layout.
            unsafe { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !is_in_region(block) {
            // SAFETY: the block came from `System`, with this layout.
            return unsafe { System.realloc(block, layout, size) };
        }
        // SAFETY: the caller vouches for the new size. The two blocks are distinct, and both hold what is copied.
        unsafe {
            let moved = System.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            }
            moved
        }
    }
}

#[cfg(test)]
#[test]
fn blocks_start_at_zero_and_keep_their_contents_in_and_beyond_the_region() {
    enable();
    let mut blocks: Vec<Vec<u8>> = (0..20).map(|_| vec![0; (1 << 20) + 1]).collect();
    assert!(is_in_region(blocks[0].as_mut_ptr()) == REGION.get().is_some() && !is_in_region(blocks[19].as_mut_ptr()));
    for (block, mark) in blocks.iter_mut().zip(1..) {
        assert!(block.iter().all(|&byte| byte == 0));
        block.fill(mark);
    }
    for (block, mark) in blocks.iter_mut().zip(1..) {
        block.resize(3 << 20, mark);
        assert!(block.iter().all(|&byte| byte == mark));
    }
}
