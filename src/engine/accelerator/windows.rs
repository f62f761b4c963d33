//! A mask of slots in words that overlap, so that every block lies whole within one of them.
//!
//! Finding room is then the same few shifts in each word, which vector instructions make side by side.

/// The widest block.
pub const WIDEST: usize = 64;
const ROUNDS: usize = WIDEST.ilog2() as usize;

/// By width: the shifts that leave a bit set only where so many begin. Each nearly doubles their number.
const SHIFTS: [[u8; ROUNDS]; WIDEST + 1] = {
    let mut shifts = [[0; ROUNDS]; WIDEST + 1];
    let mut at = ROUNDS;
    while at < ROUNDS * (WIDEST + 1) {
        let (width, round) = (at / ROUNDS, at % ROUNDS);
        let covered = 1 << round;
        let missing = width.saturating_sub(covered);
        shifts[width][round] = if missing < covered { missing } else { covered } as u8;
        at += 1;
    }
    shifts
};

/// A set bit for each free slot.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Mask<const WORDS: usize> {
    words: [u64; WORDS],
}

impl<const WORDS: usize> Mask<WORDS> {
    pub const FULL: Self = Self {
        words: [u64::MAX; WORDS],
    };

    #[inline(always)]
    pub fn and(mut self, other: &Self) -> Self {
        for word in 0..WORDS {
            self.words[word] &= other.words[word];
        }
        self
    }

    #[inline(always)]
    pub fn xor(mut self, other: &Self) -> Self {
        for word in 0..WORDS {
            self.words[word] ^= other.words[word];
        }
        self
    }
}

/// Which slots each word of a mask has.
pub struct Windows<const WORDS: usize> {
    firsts: [u64; WORDS],
    stride: usize,
}

/// The words that `slots` need, for blocks up to the `widest`.
pub fn words_for(slots: usize, widest: usize) -> usize {
    1 + slots.saturating_sub(64).div_ceil(WIDEST + 1 - widest)
}

impl<const WORDS: usize> Windows<WORDS> {
    pub fn new(widest: usize) -> Self {
        let stride = WIDEST + 1 - widest;
        Self {
            firsts: std::array::from_fn(|word| (word * stride) as u64),
            stride,
        }
    }

    /// The mask in which the first `slots` are free.
    pub fn first(&self, slots: usize) -> Mask<WORDS> {
        let left = |first: u64| slots.saturating_sub(first as usize) as u32;
        let words = self
            .firsts
            .map(|first| !u64::MAX.unbounded_shl(left(first)));
        Mask { words }
    }

    /// The mask of one block.
    #[inline(always)]
    pub fn block(&self, start: u16, width: u8) -> Mask<WORDS> {
        let bits = !u64::MAX.unbounded_shl(width.into());
        let mut words = [0; WORDS];
        for (word, first) in words.iter_mut().zip(self.firsts) {
            let up = u64::from(start).wrapping_sub(first);
            let down = up.wrapping_neg();
            *word = if up < 64 { bits << up } else { 0 } | if down < 64 { bits >> down } else { 0 };
        }
        Mask { words }
    }

    /// The lowest slot at which `width` free ones begin.
    #[inline(always)]
    pub fn lowest_start(&self, free: Mask<WORDS>, width: u8) -> Option<u16> {
        let mut starts = free.words;
        for shift in *SHIFTS.get(usize::from(width))? {
            for bits in &mut starts {
                *bits &= *bits >> (shift % 64);
            }
        }
        // Counting from bit 1 gives every word the same operations, which the compiler joins in vectors.
        let mut with_room = 0u64;
        for (word, &bits) in starts.iter().enumerate() {
            with_room |= if bits == 0 { 0 } else { 2 << word };
        }
        let word = with_room.trailing_zeros() as usize - 1;
        let bits = starts.get(word)?;
        Some((word * self.stride) as u16 + bits.trailing_zeros() as u16)
    }

    /// Writes `mask` in words that do not overlap.
    pub fn unfold(&self, mask: &Mask<WORDS>, plain: &mut [u64]) {
        plain.fill(0);
        for (&bits, first) in mask.words.iter().zip(self.firsts) {
            let both = u128::from(bits) << (first % 64);
            let reached = plain.iter_mut().skip(first as usize / 64);
            for (word, part) in reached.zip([both as u64, (both >> 64) as u64]) {
                *word |= part;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(1000))]

        #[test]
        fn windows_match_a_scan_slot_by_slot(
            slots in 1..700usize, widest in 1..=WIDEST, widths in prop::collection::vec(any::<usize>(), 1..40),
            busy in prop::collection::btree_set(0..700usize, 0..30),
        ) {
            let slots = (1..=slots).rfind(|&slots| words_for(slots, widest) <= 12).unwrap();
            let windows = Windows::<12>::new(widest);
            let mut mask = windows.first(slots);
            let mut is_free = vec![true; slots];
            for &slot in busy.range(..slots) {
                mask = mask.xor(&windows.block(slot as u16, 1));
                is_free[slot] = false;
            }
            for width in widths.into_iter().map(|width| 1 + width % widest) {
                let start = is_free.windows(width).position(|block| block.iter().all(|&free| free));
                prop_assert_eq!(windows.lowest_start(mask, width as u8).map(usize::from), start);
                if let Some(start) = start {
                    mask = mask.xor(&windows.block(start as u16, width as u8));
                    is_free[start..start + width].fill(false);
                }
            }
            let mut plain = vec![0; slots.div_ceil(64)];
            windows.unfold(&mask, &mut plain);
            for slot in 0..64 * plain.len() {
                prop_assert_eq!(plain[slot / 64] >> (slot % 64) & 1 == 1, is_free.get(slot) == Some(&true));
            }
        }
    }
}
