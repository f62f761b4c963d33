//! A mask of slots in words that overlap, so that every block lies whole within one of them.
//!
//! Finding room is then the same few shifts in each word, which vector instructions make side by side.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use crate::network::FiberId;

/// The words in each *part* of a mask, which is one vector.
const PART: usize = 4;
/// The widest block.
pub const WIDEST: usize = 64;
const ROUNDS: usize = WIDEST.ilog2() as usize;

/// By width: the shifts after which a bit is still set only if that many free slots begin at it. Each shift
/// up to doubles the length of the run that a set bit stands for.
const SHIFTS: [[u32; ROUNDS]; WIDEST + 1] = {
    let mut shifts = [[0; ROUNDS]; WIDEST + 1];
    let mut at = ROUNDS;
    while at < ROUNDS * (WIDEST + 1) {
        let (width, round) = (at / ROUNDS, at % ROUNDS);
        let covered = 1 << round;
        let missing = width.saturating_sub(covered);
        shifts[width][round] = if missing < covered { missing } else { covered } as u32;
        at += 1;
    }
    shifts
};

/// A set bit for each free slot.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Mask<const PARTS: usize> {
    parts: [[u64; PART]; PARTS],
}

/// A mask in registers.
#[derive(Clone, Copy)]
pub struct Slots<S: Simd, const PARTS: usize> {
    parts: [u64x4<S>; PARTS],
}

impl<S: Simd, const PARTS: usize> Slots<S, PARTS> {
    #[inline(always)]
    pub fn all(simd: S) -> Self {
        Self {
            parts: [u64x4::splat(simd, u64::MAX); PARTS],
        }
    }

    /// `masks` are by fiber.
    #[inline(always)]
    pub fn keep_free_on(&mut self, masks: &[Mask<PARTS>], fibers: [FiberId; 4]) {
        for fiber in fibers {
            for (part, free) in self.parts.iter_mut().zip(&masks[fiber.index()].parts) {
                *part &= u64x4::load_array_ref(part.simd, free);
            }
        }
    }

    /// Flips these slots on a strand's fibers. Each part is read on all of them before it is written, so a
    /// repeated fiber flips once.
    #[inline(always)]
    pub fn flip_on(&self, masks: &mut [Mask<PARTS>], fibers: [FiberId; 4]) {
        let [a, b, c, d] = fibers;
        let [a, b, c, d] = [a.index(), b.index(), c.index(), d.index()];
        assert!(a < masks.len() && b < masks.len() && c < masks.len() && d < masks.len());
        for (at, &part) in self.parts.iter().enumerate() {
            let on_a = part ^ u64x4::load_array_ref(part.simd, &masks[a].parts[at]);
            let on_b = part ^ u64x4::load_array_ref(part.simd, &masks[b].parts[at]);
            let on_c = part ^ u64x4::load_array_ref(part.simd, &masks[c].parts[at]);
            let on_d = part ^ u64x4::load_array_ref(part.simd, &masks[d].parts[at]);
            on_a.store_array(&mut masks[a].parts[at]);
            on_b.store_array(&mut masks[b].parts[at]);
            on_c.store_array(&mut masks[c].parts[at]);
            on_d.store_array(&mut masks[d].parts[at]);
        }
    }
}

/// Which slots each word of a mask has.
pub struct Windows<const PARTS: usize> {
    /// The slots from one word's first to the next one's.
    stride: usize,
    /// For each slot, the mask of all slots below it. There is a row for each position of the slot in its
    /// word. The masks of slots that are a stride apart differ by a shift of one word, so they share a row,
    /// and the table fits in the processor's first-level cache.
    prefixes: Vec<u64>,
}

/// A slot, as a bit of one of the words that have it.
#[derive(Clone, Copy, Default)]
pub struct SlotAddress {
    word: u8,
    bit: u8,
}

/// The parts that `slots` need, for blocks up to the `widest`.
pub fn parts_for(slots: usize, widest: usize) -> usize {
    (1 + slots.saturating_sub(64).div_ceil(WIDEST + 1 - widest)).div_ceil(PART)
}

impl<const PARTS: usize> Windows<PARTS> {
    const WORDS: usize = PART * PARTS;
    const ROW: usize = 2 * Self::WORDS;

    pub fn new(widest: usize) -> Self {
        let stride = WIDEST + 1 - widest;
        let mut prefixes = Vec::new();
        for bit in 0..=WIDEST {
            for word in 0..Self::ROW {
                let below = (Self::WORDS * stride + bit).saturating_sub(word * stride);
                prefixes.push(!u64::MAX.unbounded_shl(below as u32));
            }
        }
        Self { stride, prefixes }
    }

    pub fn slot(&self, address: SlotAddress) -> usize {
        usize::from(address.word) * self.stride + usize::from(address.bit)
    }

    /// Any block that starts at `slot` lies whole in this word.
    fn address(&self, slot: usize) -> SlotAddress {
        let word = (slot / self.stride).min(Self::WORDS - 1);
        SlotAddress {
            word: word as u8,
            bit: (slot - word * self.stride) as u8,
        }
    }

    /// The mask of all slots below `address` + `further`, which must lie in the same word.
    #[inline(always)]
    fn below(&self, address: SlotAddress, further: u8) -> &[[u64; PART]] {
        let bit = usize::from(address.bit) + usize::from(further);
        let place = bit * Self::ROW + Self::WORDS - usize::from(address.word);
        self.prefixes[place..][..Self::WORDS].as_chunks().0
    }

    /// The mask in which the first `slots` are free.
    pub fn first(&self, slots: usize) -> Mask<PARTS> {
        Mask {
            parts: std::array::from_fn(|part| self.below(self.address(slots), 0)[part]),
        }
    }

    /// The slots of one block.
    #[inline(always)]
    pub fn block<S: Simd>(&self, simd: S, start: SlotAddress, width: u8) -> Slots<S, PARTS> {
        let low = self.below(start, 0);
        let high = self.below(start, width);
        let mut block = Slots::all(simd);
        for (at, part) in block.parts.iter_mut().enumerate() {
            *part = u64x4::load_array_ref(simd, &low[at]) ^ u64x4::load_array_ref(simd, &high[at]);
        }
        block
    }

    /// The lowest slot at which `width` free ones begin.
    #[inline(always)]
    pub fn lowest_start<S: Simd>(
        &self,
        mut free: Slots<S, PARTS>,
        width: u8,
    ) -> Option<SlotAddress> {
        for &shift in SHIFTS.get(usize::from(width))? {
            for part in &mut free.parts {
                *part &= *part >> shift;
            }
        }
        let mut starts = [[0; PART]; PARTS];
        let mut without_room = 0;
        for (at, part) in free.parts.iter().enumerate() {
            part.store_array(&mut starts[at]);
            without_room |= part.simd_eq(0).to_bitmask() << (PART * at);
        }
        let word = without_room.trailing_ones() as usize;
        let bits = starts.as_flattened().get(word)?;
        Some(SlotAddress {
            word: word as u8,
            bit: bits.trailing_zeros() as u8,
        })
    }

    /// Writes `mask` in words that do not overlap.
    pub fn unfold(&self, mask: &Mask<PARTS>, plain: &mut [u64]) {
        plain.fill(0);
        for (&bits, first) in mask
            .parts
            .as_flattened()
            .iter()
            .zip((0..).step_by(self.stride))
        {
            let both = u128::from(bits) << (first % 64);
            let reached = plain.iter_mut().skip(first / 64);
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
    use crate::simd::vectorized;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(1000))]

        #[test]
        fn windows_match_a_scan_slot_by_slot(
            slots in 1..700usize, widest in 1..=WIDEST, widths in prop::collection::vec(any::<usize>(), 1..40),
            busy in prop::collection::btree_set(0..700usize, 0..30),
        ) {
            let slots = (1..=slots).rfind(|&slots| parts_for(slots, widest) <= 3).unwrap();
            let windows = Windows::<3>::new(widest);
            let mut masks = [windows.first(slots)];
            let fibers = [FiberId(0); 4];
            let flip = |masks: &mut [Mask<3>], start: SlotAddress, width: usize| {
                vectorized!(simd => windows.block(simd, start, width as u8).flip_on(masks, fibers))
            };
            let mut is_free = vec![true; slots];
            for &slot in busy.range(..slots) {
                flip(&mut masks, windows.address(slot), 1);
                is_free[slot] = false;
            }
            for width in widths.into_iter().map(|width| 1 + width % widest) {
                let start = is_free.windows(width).position(|block| block.iter().all(|&free| free));
                let found = vectorized!(simd => {
                    let mut free = Slots::all(simd);
                    free.keep_free_on(&masks, fibers);
                    windows.lowest_start(free, width as u8)
                });
                prop_assert_eq!(found.map(|address| windows.slot(address)), start);
                if let Some((address, start)) = found.zip(start) {
                    flip(&mut masks, address, width);
                    is_free[start..start + width].fill(false);
                }
            }
            let mut plain = vec![0; slots.div_ceil(64)];
            windows.unfold(&masks[0], &mut plain);
            for slot in 0..64 * plain.len() {
                prop_assert_eq!(plain[slot / 64] >> (slot % 64) & 1 == 1, is_free.get(slot) == Some(&true));
            }
        }
    }
}
