use std::cell::RefCell;

use crate::Real;

const CACHE_LINE: usize = 64;

/// A type with a stack of spare buffers on each thread. Also seals [`Real`].
pub trait Pooled: Sized {
    #[doc(hidden)]
    fn with_pool<R>(job: impl FnOnce(&mut Vec<Vec<Self>>) -> R) -> R;
}

macro_rules! pooled {
    ($float:ty) => {
        impl Pooled for $float {
            fn with_pool<R>(job: impl FnOnce(&mut Vec<Vec<Self>>) -> R) -> R {
                thread_local!(static POOL: RefCell<Vec<Vec<$float>>> = const { RefCell::new(Vec::new()) });
                POOL.with_borrow_mut(job)
            }
        }
    };
}

pooled!(f32);
pooled!(f64);

/// Lends `job` a buffer of `len` arbitrary values that starts on a cache line.
///
/// Buffers stay with the thread for reuse, so a `&self` method can have temporaries and still
/// allocate nothing after its first calls. Calls may nest.
pub fn with_scratch<T: Real, R>(len: usize, job: impl FnOnce(&mut [T]) -> R) -> R {
    let slack = CACHE_LINE / size_of::<T>();
    let mut buffer = T::with_pool(Vec::pop).unwrap_or_default();
    if buffer.len() < len + slack {
        drop(buffer);
        buffer = vec![T::ZERO; len + slack];
    }
    let start = buffer.as_ptr().align_offset(CACHE_LINE).min(slack);
    let result = job(&mut buffer[start..start + len]);
    T::with_pool(|pool| pool.push(buffer));
    result
}
