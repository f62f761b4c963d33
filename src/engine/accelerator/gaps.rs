//! Finds between which two arrivals of a batch a time falls.

/// The most arrivals at a time.
pub const ARRIVALS: usize = 126;
/// The time of a batch is cut into this many cells, so that few have more than two arrivals.
const CELLS: usize = 512;

/// Gap `i` comes before arrival `i`. One more lasts from the last arrival to the end of the batch, and
/// another lies [beyond](Self::beyond) that.
pub struct Gaps {
    /// The time that ends each gap. Any byte is a place in it.
    ends: [f64; 258],
    count: u8,
    cells_per_time: f64,
    /// For each cell, the first gap that does not end in an earlier one.
    cells: [u8; CELLS],
}

impl Gaps {
    pub fn new() -> Self {
        Self {
            ends: [f64::INFINITY; 258],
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
        for &time in &self.ends[..count] {
            counts[self.cell(time)] += 1;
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

    #[inline(always)]
    fn cell(&self, time: f64) -> usize {
        const LAST: f64 = (CELLS - 1) as f64;
        // Adding this leaves the nearest whole number in the low bits, more quickly than `as` would.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let cell = (time - self.ends[0]) * self.cells_per_time;
        let cell = if cell > 0.0 { cell } else { 0.0 };
        let cell = if cell < LAST { cell } else { LAST };
        (cell + WHOLE).to_bits() as usize % CELLS
    }

    /// The gap in which `time` falls. Two steps without a branch are nearly always enough.
    #[inline(always)]
    pub fn of(&self, time: f64) -> u8 {
        let first = self.cells[self.cell(time)];
        let is_past = |gap: u8, ahead: usize| self.ends[usize::from(gap) + ahead] < time;
        let mut gap = first + u8::from(is_past(first, 0)) + u8::from(is_past(first, 1));
        if is_past(first, 2) {
            std::hint::cold_path();
            while is_past(gap, 0) {
                gap += 1;
            }
        }
        gap
    }
}
