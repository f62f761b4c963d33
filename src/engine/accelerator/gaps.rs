//! Finds between which two arrivals of a batch a time falls.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

/// The most arrivals in a batch, and the most times to look up together.
pub const ARRIVALS: usize = 126;
pub const TIMES: usize = 128;
/// The time of a batch is cut into this many cells, so that few have as many arrivals as are compared
/// at once.
const CELLS: usize = 256;
const AT_ONCE: usize = 4;

/// Gap `i` comes before arrival `i`. One more lasts from the last arrival to the end of the batch, and
/// another lies [beyond](Self::beyond) that.
pub struct Gaps {
    /// The time that ends each gap. Any byte is a place in it.
    ends: [f64; 256 + AT_ONCE],
    count: u8,
    cells_per_time: f64,
    /// For each cell, the first gap that does not end in an earlier one.
    cells: [u8; CELLS],
}

impl Gaps {
    pub fn new() -> Self {
        Self {
            ends: [f64::INFINITY; 256 + AT_ONCE],
            count: 0,
            cells_per_time: 0.0,
            cells: [0; CELLS],
        }
    }

    /// For a batch with arrivals at `times`, which lasts until `end`.
    #[inline(always)]
    pub fn set(&mut self, times: impl ExactSizeIterator<Item = f64>, end: f64) {
        let count = times.len() + 1;
        for (place, time) in self.ends.iter_mut().zip(times) {
            *place = time;
        }
        self.ends[count - 1] = end;
        self.ends[count..=ARRIVALS].fill(f64::INFINITY);
        self.count = count as u8;
        self.cells_per_time = ((CELLS - 2) as f64 / (end - self.ends[0])).min(f64::MAX);
        let mut counts = [0u8; CELLS];
        for &cell in &self.cells_of(&self.ends[..count])[..count] {
            counts[cell as usize % CELLS] += 1;
        }
        // A product with this gives the running sums of eight bytes at once.
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let mut earlier = 0;
        let eights = self.cells.as_chunks_mut::<8>().0.iter_mut();
        for (cells, &counts) in eights.zip(counts.as_chunks::<8>().0) {
            let sums = u64::from_le_bytes(counts).wrapping_mul(ONES);
            *cells = ((sums << 8) + earlier * ONES).to_le_bytes();
            earlier += sums >> 56;
        }
    }

    pub fn beyond(&self) -> u8 {
        self.count
    }

    /// The cells of at most [`TIMES`] times, in the low bits.
    #[inline(always)]
    fn cells_of(&self, times: &[f64]) -> [u32; TIMES] {
        const LAST: f64 = (CELLS - 1) as f64;
        // Adding this leaves the nearest whole number in the low bits, more quickly than `as` would.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let mut cells = [0; TIMES];
        for (place, time) in cells.iter_mut().zip(times) {
            let cell = (time - self.ends[0]) * self.cells_per_time;
            let cell = if cell > 0.0 { cell } else { 0.0 };
            let cell = if cell < LAST { cell } else { LAST };
            *place = (cell + WHOLE).to_bits() as u32;
        }
        cells
    }

    /// The gap in which each of at most [`TIMES`] times falls. Finding them side by side is quicker than one
    /// by one.
    #[inline(always)]
    pub fn of(&self, simd: impl Simd, times: &[f64]) -> [u8; TIMES] {
        let mut gaps = [0; TIMES];
        for ((gap, &time), &cell) in gaps.iter_mut().zip(times).zip(&self.cells_of(times)) {
            let mut found = usize::from(self.cells[cell as usize % CELLS]);
            let ends = f64x4::from_slice(simd, &self.ends[found..found + AT_ONCE]);
            let past = ends.simd_lt(time).to_bitmask().count_ones() as usize;
            found += past;
            if past == AT_ONCE {
                std::hint::cold_path();
                while self.ends[found] < time {
                    found += 1;
                }
            }
            *gap = found as u8;
        }
        gaps
    }
}
