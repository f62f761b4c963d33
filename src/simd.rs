//! Compiles a hot loop for the vector instructions that the processor turns out to have.

/// `vectorized!(simd => work)` does `work` with `simd` as the proof of a set of instructions. What `work` calls
/// gets them only if it is `#[inline(always)]`. The standard library's `array::map`, `fold` and `sum` are
/// not, so hot loops avoid them. Every set must give the same numbers.
///
/// On x86-64 there are two sets, AVX2 and the baseline. More would gain little, and take long to compile.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorized {
    ($simd:pat => $work:expr) => {
        if let Some(avx2) = $crate::simd::avx2() {
            let $simd = avx2;
            fearless_simd::Simd::vectorize(
                avx2,
                #[inline(always)]
                || $work,
            )
        } else {
            let sse2 = fearless_simd::Level::baseline()
                .as_sse2()
                .expect("x86-64 has SSE2");
            let $simd = sse2;
            $crate::simd::apart(
                #[inline(always)]
                || $work,
            )
        }
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorized {
    ($simd:pat => $work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $work)
    };
}

pub(crate) use vectorized;

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn avx2() -> Option<fearless_simd::Avx2> {
    #[cfg(test)]
    if IS_BASELINE.get() {
        return None;
    }
    fearless_simd::Level::new().as_avx2()
}

/// Keeps the version that is seldom run out of its caller.
#[cfg(target_arch = "x86_64")]
#[inline(never)]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(test)]
thread_local! {
    /// Whether this thread is to do without AVX2.
    pub static IS_BASELINE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}
