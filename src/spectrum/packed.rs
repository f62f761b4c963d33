//! First-fit on whole masks at a time: the fast path of the accelerator. It knows
//! neither parallel fibers nor blocks of several slots.

use super::{Spectrum, Strand, Wavelength};

/// A [`Spectrum`] whose masks have `WORDS` words, or any number when `WORDS` is 0.
pub struct Packed<'a, const WORDS: usize> {
    free: &'a mut [u64],
    words: usize,
}

impl Spectrum {
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    pub(crate) fn packed<const WORDS: usize>(&mut self) -> Packed<'_, WORDS> {
        assert!(WORDS == 0 || WORDS == self.words);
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
        self.flip_bits(strand, if WORDS == 1 { 0 } else { word }, bit);
    }

    /// All four words are read before any is written, so a repeated fiber flips once.
    #[inline(always)]
    pub(super) fn flip_bits(&mut self, strand: &Strand, word: usize, bits: u64) {
        let places = strand
            .padded
            .map(|fiber| fiber.index() * self.words() + word);
        let flipped = places.map(|place| self.free[place] ^ bits);
        for (place, mask) in places.into_iter().zip(flipped) {
            self.free[place] = mask;
        }
    }

    /// The lowest wavelength free on all of `segment`.
    #[inline(always)]
    fn lowest(&self, segment: &[Strand]) -> Option<Wavelength> {
        if WORDS == 2 {
            let both =
                u128::from(self.common(segment, 1)) << 64 | u128::from(self.common(segment, 0));
            return (both != 0).then(|| Wavelength(both.trailing_zeros() as u16));
        }
        for word in 0..self.words() {
            if let Some(found) = Wavelength::in_word(word, self.common(segment, word)).next() {
                return Some(found);
            }
        }
        None
    }

    /// [`Self::first_fit`] for a route of one strand.
    #[inline(always)]
    pub fn first_fit_one(&mut self, strand: &Strand) -> Option<Strand> {
        let taken = Strand {
            wavelength: self.lowest(std::slice::from_ref(strand))?,
            ..*strand
        };
        self.flip(&taken);
        Some(taken)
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
