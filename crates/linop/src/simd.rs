//! The choice of vector instructions, made at run time.

use std::sync::OnceLock;

#[doc(hidden)]
pub use fearless_simd;

/// A family of vector instructions that the kernels are compiled for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every CPU of the target has: SSE2 on x86-64, NEON on ARM, otherwise scalar code.
    Portable,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 as in Ice Lake, Zen 4 and their successors.
    Avx512,
}

impl InstructionSet {
    /// The environment variable that forces a set, by its [`name`](Self::name).
    pub const VARIABLE: &str = "RESOLVENT_SIMD";

    /// The sets that this CPU runs, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wide = {
            let level = fearless_simd::Level::new();
            [level.as_avx2().map(|_| Self::Avx2), level.as_avx512().map(|_| Self::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let wide = [None];
        std::iter::once(Self::Portable).chain(wide.into_iter().flatten()).collect()
    }

    /// The set in use: the one that [`VARIABLE`](Self::VARIABLE) names if this CPU has it,
    /// otherwise the fastest.
    #[inline]
    pub fn active() -> Self {
        static ACTIVE: OnceLock<InstructionSet> = OnceLock::new();
        *ACTIVE.get_or_init(|| {
            let wanted = std::env::var(Self::VARIABLE).unwrap_or_default();
            let sets = Self::available();
            let forced = sets.iter().find(|set| wanted.eq_ignore_ascii_case(set.name()));
            forced.or(sets.last()).copied().unwrap_or(Self::Portable)
        })
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

/// Evaluates `$body` with `$simd` bound to the `fearless_simd` token of the active set.
/// Only what is inlined into `$body` gets the wider instructions.
#[doc(hidden)]
#[macro_export]
macro_rules! with_simd {
    ($simd:pat => $body:expr) => {{
        use $crate::simd::fearless_simd::Level;
        #[cfg(target_arch = "x86_64")]
        {
            use $crate::simd::InstructionSet::{Avx2, Avx512};
            let (set, level) = ($crate::simd::InstructionSet::active(), Level::new());
            match (set, level.as_avx512(), level.as_avx2(), level.as_sse2()) {
                (Avx512, Some(token), ..) => $crate::with_simd!(@token token, $simd => $body),
                (Avx2, _, Some(token), _) => $crate::with_simd!(@token token, $simd => $body),
                (.., Some(token)) => $crate::with_simd!(@token token, $simd => $body),
                _ => unreachable!("every x86-64 CPU has SSE2"),
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            $crate::simd::fearless_simd::dispatch!(Level::baseline(), $simd => $body)
        }
    }};
    (@token $token:ident, $simd:pat => $body:expr) => {{
        let $simd = $token;
        $crate::simd::fearless_simd::Simd::vectorize($token, #[inline(always)] || $body)
    }};
}

/// Runs `job` compiled for the active instruction set, so that its loops vectorise at full width.
/// Mark the closure `#[inline(always)]`: what is not inlined stays portable.
#[inline(always)]
pub fn vectorised<R>(job: impl FnOnce() -> R) -> R {
    // The results are the same for every set, so a debug build saves two of the three copies of each loop.
    if cfg!(debug_assertions) { job() } else { with_simd!(_ => job()) }
}
