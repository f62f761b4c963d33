//! The number of a wavelength, and its place in a fiber's mask.

/// A wavelength, or a slot of a flexible grid, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wavelength(pub(crate) u16);

impl Wavelength {
    /// The wavelength's number.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// The `width` slots of the block that starts here.
    pub(crate) fn block(self, width: usize) -> impl Iterator<Item = Self> {
        (self.0..self.0 + width as u16).map(Self)
    }

    /// The word of a fiber's mask that has this wavelength, and its bit there.
    #[inline(always)]
    pub(crate) fn place(self) -> (usize, u64) {
        (self.index() / 64, 1 << (self.0 % 64))
    }

    /// The wavelengths whose bits are set in the mask word number `word`.
    pub(crate) fn in_word(word: usize, mut bits: u64) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest =
                (bits != 0).then(|| Self((64 * word) as u16 + bits.trailing_zeros() as u16));
            bits &= bits.wrapping_sub(1);
            lowest
        })
    }
}
