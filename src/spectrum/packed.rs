//! First-fit on whole masks at a time: the fast path of the accelerator. It knows
//! neither parallel fibers nor blocks of several slots.

use super::{Spectrum, Strand, Wavelength};
use crate::network::FiberId;

/// A [`Spectrum`] whose masks have `WORDS` words, or any number when `WORDS` is 0.
pub struct Packed<'a, const WORDS: usize> {
    free: &'a mut [u64],
    words: usize,
}

impl Spectrum {
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    /// Each fiber's [mask](Self::mask). Like [`Packed`], this does not keep up the usages.
    pub(crate) fn masks_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        self.free.chunks_exact_mut(self.words)
    }

    #[inline(always)]
    pub(crate) fn packed<const WORDS: usize>(&mut self) -> Packed<'_, WORDS> {
        debug_assert!(WORDS == 0 || WORDS == self.words);
        Packed {
            free: &mut self.free,
            words: self.words,
        }
    }
}

/// The wavelengths in one word of masks of `words` that are free on all of `segment`.
#[inline(always)]
pub(super) fn common(free: &[u64], words: usize, segment: &[Strand], word: usize) -> u64 {
    let mut all = !0;
    for strand in segment {
        for fiber in &strand.padded {
            all &= free[fiber.index() * words + word];
        }
    }
    all
}

impl<const WORDS: usize> Packed<'_, WORDS> {
    #[inline(always)]
    fn words(&self) -> usize {
        if WORDS == 0 { self.words } else { WORDS }
    }

    #[inline(always)]
    fn common(&self, segment: &[Strand], word: usize) -> u64 {
        common(self.free, self.words(), segment, word)
    }

    /// Takes the strand's wavelength if it is free, and frees it if it is not.
    #[inline(always)]
    pub fn flip(&mut self, strand: &Strand) {
        let (word, bit) = strand.wavelength.place();
        self.flip_at(self.places(strand.padded, word), bit);
    }

    /// Where one word of the masks of these fibers is.
    #[inline(always)]
    pub fn places(&self, padded: [FiberId; 4], word: usize) -> [u32; 4] {
        let word = if WORDS == 1 { 0 } else { word };
        padded.map(|fiber| (fiber.index() * self.words() + word) as u32)
    }

    /// All four words are read before any is written, so a repeated fiber flips once.
    #[inline(always)]
    pub fn flip_at(&mut self, places: [u32; 4], bits: u64) {
        let flipped = places.map(|place| self.free[place as usize] ^ bits);
        for (place, mask) in places.into_iter().zip(flipped) {
            self.free[place as usize] = mask;
        }
    }

    /// The lowest wavelength free on all of `segment`.
    #[inline(always)]
    pub fn lowest(&self, segment: &[Strand]) -> Option<Wavelength> {
        if WORDS == 2 {
            let masks = self.free.as_chunks::<2>().0;
            let mut both = u128::MAX;
            for strand in segment {
                for fiber in strand.padded {
                    let [low, high] = masks[fiber.index()];
                    both &= u128::from(high) << 64 | u128::from(low);
                }
            }
            return (both != 0).then(|| Wavelength(both.trailing_zeros() as u16));
        }
        for word in 0..self.words() {
            if let Some(found) = Wavelength::in_word(word, self.common(segment, word)).next() {
                return Some(found);
            }
        }
        None
    }

    /// Gives each segment its lowest free wavelength, or with `share` the wavelength of the segment
    /// before it if that is free. Takes nothing unless all of them get one.
    #[inline(always)]
    pub fn first_fit(&mut self, strands: &mut [Strand], share: bool) -> bool {
        let mut start = 0;
        let mut previous = Wavelength(0);
        for end in 0..strands.len() {
            if !strands[end].last {
                continue;
            }
            let segment = &mut strands[start..=end];
            let Some(mut wavelength) = self.lowest(segment) else {
                self.release(&strands[..start]);
                return false;
            };
            if share {
                let (word, bit) = previous.place();
                wavelength = std::hint::select_unpredictable(
                    self.common(segment, word) & bit != 0,
                    previous,
                    wavelength,
                );
            }
            for strand in segment {
                strand.wavelength = wavelength;
                self.flip(strand);
            }
            start = end + 1;
            previous = wavelength;
        }
        true
    }

    #[inline(always)]
    pub fn release(&mut self, strands: &[Strand]) {
        for strand in strands {
            self.flip(strand);
        }
    }
}
