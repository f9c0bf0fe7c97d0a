//! Run-time choice between portable code and code for newer x86-64 processors.

use std::sync::LazyLock;

/// Whether AVX2, BMI1, BMI2, LZCNT and POPCNT may all be used.
///
/// Setting the environment variable `TURNAJ_PORTABLE` turns them off.
#[inline]
pub fn has_avx2() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| {
        #[cfg(target_arch = "x86_64")]
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let found = false;
        found && std::env::var_os("TURNAJ_PORTABLE").is_none()
    });
    *FOUND
}

/// Whether it [`has_avx2`], and PDEP takes a few cycles. AMD's processors before Zen 3, and Hygon's,
/// take up to some hundred.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_fast_pdep() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| {
        const SLOW_FAMILIES: std::ops::RangeInclusive<u32> = 0x15..=0x18;
        let signature = std::arch::x86_64::__cpuid(1).eax;
        let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
        has_avx2() && !SLOW_FAMILIES.contains(&family)
    });
    *FOUND
}

/// Runs `work`, compiled a second time for the instructions of [`has_avx2`].
///
/// Only inlined code gains, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `has_avx2` found every feature that `with_avx2` enables.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Asks for the cache line of `item`, where the processor can be asked.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
