//! Which wavelengths are free on which fiber.

pub(crate) mod packed;
mod strand;

pub(crate) use strand::Strand;

use crate::input::words::keywords;
use crate::network::FiberId;

keywords! {
    /// Whether a light-tree may change wavelength on its way.
    pub enum Conversion as "conversion" {
        /// One wavelength from the source to every drop.
        None = "none",
        /// Any free wavelength on each fiber.
        Full = "full",
    }
}

/// A wavelength, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wavelength(pub(crate) u16);

impl Wavelength {
    /// The wavelength's number.
    pub fn index(self) -> usize {
        usize::from(self.0)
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

/// The state of every wavelength on every fiber.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    /// A mask of `words` words for each fiber, a set bit for each free wavelength.
    free: Vec<u64>,
    words: usize,
    capacities: Vec<u32>,
    /// The number of fibers on which each wavelength is busy. [`packed`] does not keep this up.
    usage: Vec<u32>,
    conversion: Conversion,
}

impl Spectrum {
    /// An empty network whose fibers have these numbers of wavelengths.
    pub(crate) fn new(capacities: Vec<u32>, conversion: Conversion) -> Self {
        let widest = capacities.iter().copied().max().unwrap_or(1) as usize;
        let words = widest.div_ceil(64);
        let word =
            |count: u32, word: u32| u64::MAX.unbounded_shr((64 * word + 64).saturating_sub(count));
        let free = capacities
            .iter()
            .flat_map(|&count| (0..words as u32).map(move |at| word(count, at)))
            .collect();
        Self {
            free,
            words,
            capacities,
            usage: vec![0; widest],
            conversion,
        }
    }

    /// Every wavelength that some fiber has, in order.
    pub fn wavelengths(&self) -> impl ExactSizeIterator<Item = Wavelength> + Clone + use<> {
        (0..self.usage.len() as u16).map(Wavelength)
    }

    /// Whether a tree may change wavelength at every node.
    pub fn converts(&self) -> bool {
        self.conversion == Conversion::Full
    }

    /// Whether `fiber` has `wavelength` and nothing holds it.
    pub fn is_free(&self, fiber: FiberId, wavelength: Wavelength) -> bool {
        let (word, bit) = wavelength.place();
        self.mask(fiber)
            .get(word)
            .is_some_and(|bits| bits & bit != 0)
    }

    /// The number of wavelengths of `fiber`.
    pub fn capacity(&self, fiber: FiberId) -> usize {
        self.capacities[fiber.index()] as usize
    }

    /// The number of free wavelengths on `fiber`.
    #[inline(always)]
    pub fn free_count(&self, fiber: FiberId) -> usize {
        match self.mask(fiber) {
            [only] => only.count_ones() as usize,
            words => words.iter().map(|word| word.count_ones() as usize).sum(),
        }
    }

    /// The number of fibers on which `wavelength` is busy.
    pub fn usage(&self, wavelength: Wavelength) -> usize {
        self.usage
            .get(wavelength.index())
            .map_or(0, |&fibers| fibers as usize)
    }

    /// Whether one more tree fits on all of `fibers`.
    pub fn can_carry(&self, mut fibers: impl Iterator<Item = FiberId> + Clone) -> bool {
        if self.converts() {
            return fibers.all(|fiber| self.free_count(fiber) > 0);
        }
        self.free_on(fibers).next().is_some()
    }

    /// The wavelengths free on all of `fibers`, in order.
    pub fn free_on(
        &self,
        fibers: impl Iterator<Item = FiberId> + Clone,
    ) -> impl Iterator<Item = Wavelength> {
        (0..self.words).flat_map(move |word| {
            let each = fibers
                .clone()
                .map(|fiber| self.free[fiber.index() * self.words + word]);
            Wavelength::in_word(word, each.reduce(|all, one| all & one).unwrap_or(0))
        })
    }

    #[inline(always)]
    pub(crate) fn mask(&self, fiber: FiberId) -> &[u64] {
        &self.free[fiber.index() * self.words..][..self.words]
    }

    /// The share of all (fiber, wavelength) pairs that are busy.
    pub(crate) fn utilization(&self) -> f64 {
        f64::from(self.usage.iter().sum::<u32>()) / f64::from(self.capacities.iter().sum::<u32>())
    }

    pub(crate) fn fiber_count(&self) -> usize {
        self.capacities.len()
    }

    /// The [`usage`](Self::usage) of each wavelength.
    pub(crate) fn usages(&self) -> &[u32] {
        &self.usage
    }

    /// Marks a free wavelength busy.
    pub(crate) fn take(&mut self, fiber: FiberId, wavelength: Wavelength) {
        debug_assert!(
            self.is_free(fiber, wavelength),
            "a wavelength is held twice"
        );
        let (word, bit) = wavelength.place();
        self.free[fiber.index() * self.words + word] ^= bit;
        self.usage[wavelength.index()] += 1;
    }

    pub(crate) fn take_strand(&mut self, strand: &Strand) {
        self.packed::<0>().flip(strand);
        self.usage[strand.wavelength.index()] += u32::from(strand.count);
    }

    /// Frees what `strands` hold.
    pub(crate) fn release(&mut self, strands: &[Strand]) {
        for strand in strands {
            debug_assert!(
                !strand
                    .fibers()
                    .iter()
                    .any(|&fiber| self.is_free(fiber, strand.wavelength)),
                "freed twice"
            );
            self.packed::<0>().flip(strand);
            self.usage[strand.wavelength.index()] -= u32::from(strand.count);
        }
    }

    /// The wavelengths in one word that are free on all of `strands`.
    #[inline(always)]
    pub(crate) fn common(&self, strands: &[Strand], word: usize) -> u64 {
        packed::common(&self.free, self.words, strands, word)
    }

    /// Becomes a copy of `other` without allocating again.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.free.clone_from(&other.free);
        self.capacities.clone_from(&other.capacities);
        self.usage.clone_from(&other.usage);
        (self.words, self.conversion) = (other.words, other.conversion);
    }
}
