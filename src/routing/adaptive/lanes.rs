//! A price for each of 32 wavelengths, which the compiler keeps in vector registers.

pub const LANES: usize = 32;
/// The price of what cannot be had. Sums stop at it.
pub const CLOSED: u16 = u16::MAX;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [u16; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0; LANES]);
    pub const CLOSED: Self = Self([CLOSED; LANES]);

    #[inline(always)]
    pub fn zip(&self, other: &Self, each: impl Fn(u16, u16) -> u16) -> Self {
        let mut result = *self;
        for lane in 0..LANES {
            result.0[lane] = each(self.0[lane], other.0[lane]);
        }
        result
    }

    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, u16::saturating_add)
    }

    /// The lesser of this and `a + b`, in each lane.
    #[inline(always)]
    pub fn or_sum(&self, a: &Self, b: &Self) -> Self {
        self.zip(&a.plus(b), u16::min)
    }

    /// Zero in the lanes whose bits are set in `free`, and closed in the others.
    #[inline(always)]
    pub fn open(free: u32) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
            let half = if lane < 16 {
                free as u16
            } else {
                (free >> 16) as u16
            };
            lanes.0[lane] = if half & 1 << (lane % 16) != 0 {
                0
            } else {
                CLOSED
            };
        }
        lanes
    }

    #[inline(always)]
    pub fn least(&self) -> u16 {
        // A loop of unknown length becomes vector instructions; one of 32 is unrolled into single comparisons.
        std::hint::black_box(&self.0[..])
            .iter()
            .fold(CLOSED, |least, &price| least.min(price))
    }
}
