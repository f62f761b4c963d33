//! A price for each of 32 wavelengths: [`Lanes`] in memory, and a [`Vector`] in registers.
//!
//! `simd` is the proof that the processor has a set of vector instructions. Functions that take it are
//! inlined into a `vectorized!`, which compiles them once for each set. All sets give the same numbers.

use fearless_simd::prelude::*;
use fearless_simd::{u8x32, u16x32};

pub const LANES: usize = 32;
/// The price of what cannot be had, in fine lanes.
pub const CLOSED: u16 = u16::MAX;

/// A lane's number: `u16` in *fine* lanes, and `u8` in *coarse* ones, which take half the work.
pub trait Price: SimdIntElement + Default + Ord + Into<u16> {
    type Register<S: Simd>: SimdInt<S, Element = Self, Array = [Self; LANES]>;

    const ZERO: Self;
    /// The price of what cannot be had. Sums stop at it.
    const CLOSED: Self;

    /// The number must fit.
    fn of(number: u32) -> Self;
}

impl Price for u8 {
    type Register<S: Simd> = u8x32<S>;

    const ZERO: Self = 0;
    const CLOSED: Self = Self::MAX;

    #[inline(always)]
    fn of(number: u32) -> Self {
        number as Self
    }
}

impl Price for u16 {
    type Register<S: Simd> = u16x32<S>;

    const ZERO: Self = 0;
    const CLOSED: Self = Self::MAX;

    #[inline(always)]
    fn of(number: u32) -> Self {
        number as Self
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes<P = u16> {
    pub prices: [P; LANES],
}

impl<P: Price> Lanes<P> {
    pub const ZERO: Self = Self::all(P::ZERO);
    pub const CLOSED: Self = Self::all(P::CLOSED);

    #[inline(always)]
    pub const fn all(price: P) -> Self {
        Self {
            prices: [price; LANES],
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<P, S> {
        Vector(SimdBase::load_array_ref(simd, &self.prices))
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, vector: Vector<P, S>) {
        vector.0.store_array(&mut self.prices);
    }
}

#[derive(Clone, Copy)]
pub struct Vector<P: Price, S: Simd>(P::Register<S>);

/// Some of the lanes.
type Mask<P, S> = <<P as Price>::Register<S> as SimdBase<S>>::Mask;

impl<P: Price, S: Simd> Vector<P, S> {
    #[inline(always)]
    pub fn all(simd: S, price: P) -> Self {
        Self(SimdBase::splat(simd, price))
    }

    /// A *gate*: zero in the lanes whose bits are set in `free`, and closed in the others.
    #[inline(always)]
    pub fn gate(simd: S, free: u32) -> Self {
        let taken = Mask::<P, S>::from_bitmask(simd, u64::from(!free));
        Self::all(simd, P::CLOSED).only_in(taken)
    }

    #[inline(always)]
    fn like(self, price: P) -> Self {
        Self::all(self.0.token(), price)
    }

    #[inline(always)]
    fn only_in(self, lanes: Mask<P, S>) -> Self {
        Self(lanes.select(self.0, self.like(P::ZERO).0))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// The products must fit.
    #[inline(always)]
    pub fn times(self, factor: P) -> Self {
        Self(self.0 * self.like(factor).0)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// The lesser of this and `a + b`, in each lane.
    #[inline(always)]
    pub fn or_sum(self, a: Self, b: &Lanes<P>) -> Self {
        self.min(a.plus(b.load(self.0.token())))
    }

    /// `price` in the lanes in which this [gate](Self::gate) is open, and zero in the others.
    #[inline(always)]
    pub fn where_open(self, price: P) -> Self {
        Self(!self.0 & self.like(price).0)
    }

    /// `price` in the lanes that are not zero.
    #[inline(always)]
    pub fn where_any(self, price: P) -> Self {
        self.like(price)
            .only_in(self.0.simd_ne(self.like(P::ZERO).0))
    }

    /// `price` in the lanes that are below `limit`.
    #[inline(always)]
    pub fn where_below(self, limit: P, price: P) -> Self {
        self.like(price).only_in(self.0.simd_lt(self.like(limit).0))
    }

    #[inline(always)]
    pub fn least(self) -> P {
        self.0.reduce_min()
    }

    /// A bit for each lane that has `price`.
    #[inline(always)]
    pub fn lanes_with(self, price: P) -> u32 {
        self.0.simd_eq(self.like(price).0).to_bitmask() as u32
    }
}
