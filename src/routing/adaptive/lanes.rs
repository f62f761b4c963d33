//! A price for each of 32 wavelengths, which the compiler keeps in vector registers.

pub const LANES: usize = 32;
/// The price of what cannot be had. Sums stop at it.
pub const CLOSED: u16 = u16::MAX;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes {
    pub prices: [u16; LANES],
}

impl Lanes {
    pub const ZERO: Self = Self::all(0);
    pub const CLOSED: Self = Self::all(CLOSED);

    #[inline(always)]
    pub const fn all(price: u16) -> Self {
        Self {
            prices: [price; LANES],
        }
    }

    #[inline(always)]
    pub fn zip(&self, other: &Self, each: impl Fn(u16, u16) -> u16) -> Self {
        let mut result = *self;
        for lane in 0..LANES {
            result.prices[lane] = each(self.prices[lane], other.prices[lane]);
        }
        result
    }

    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, u16::saturating_add)
    }

    #[inline(always)]
    pub fn minus(&self, other: &Self) -> Self {
        self.zip(other, u16::saturating_sub)
    }

    /// The products must fit.
    #[inline(always)]
    pub fn times(&self, factor: u16) -> Self {
        self.zip(&Self::all(factor), u16::wrapping_mul)
    }

    #[inline(always)]
    pub fn lesser(&self, other: &Self) -> Self {
        self.zip(other, u16::min)
    }

    /// The lesser of this and `a + b`, in each lane.
    #[inline(always)]
    pub fn or_sum(&self, a: &Self, b: &Self) -> Self {
        self.lesser(&a.plus(b))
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
            lanes.prices[lane] = if half & 1 << (lane % 16) != 0 {
                0
            } else {
                CLOSED
            };
        }
        lanes
    }

    /// `price` in the lanes that are [open](Self::open), and zero in the others.
    #[inline(always)]
    pub fn where_open(&self, price: u16) -> Self {
        self.zip(&Self::all(price), |gate, price| price & !gate)
    }

    /// `price` in the lanes that are not zero.
    #[inline(always)]
    pub fn where_any(&self, price: u16) -> Self {
        self.zip(
            &Self::all(price),
            |count, price| if count == 0 { 0 } else { price },
        )
    }

    #[inline(always)]
    pub fn least(&self) -> u16 {
        // A loop of unknown length becomes vector instructions; one of 32 is unrolled into single comparisons.
        std::hint::black_box(&self.prices[..])
            .iter()
            .fold(CLOSED, |least, &price| least.min(price))
    }
}
