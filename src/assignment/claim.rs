//! A request's trees while they get their wavelengths: all of them or none.

use std::ops::Range;

use crate::network::FiberId;
use crate::spectrum::{Spectrum, Strand, Wavelength};
use crate::traffic::random::Stream;

/// The *segments* of one request, waiting for wavelengths.
///
/// A segment is a set of fibers that must have one wavelength: a light-tree, or a single fiber under
/// full conversion. Segments are numbered from 0 in the router's order, and a number out of range
/// is a panic.
pub struct Claim<'a> {
    spectrum: &'a mut Spectrum,
    strands: &'a mut [Strand],
    ledger: &'a mut Ledger,
}

/// What claims keep from one request to the next.
pub(crate) struct Ledger {
    /// Each segment's strands, and whether it has a wavelength.
    segments: Vec<(Range<usize>, bool)>,
    stream: Stream,
}

impl Ledger {
    pub fn new(stream: Stream) -> Self {
        Self {
            segments: Vec::new(),
            stream,
        }
    }

    /// Lets `assign` work on `strands`, and undoes its work unless it is complete.
    pub fn settle(
        &mut self,
        spectrum: &mut Spectrum,
        strands: &mut [Strand],
        assign: impl FnOnce(&mut Claim<'_>),
    ) -> bool {
        self.segments.clear();
        for end in (0..strands.len()).filter(|&at| strands[at].last) {
            self.segments.push((
                self.segments.last().map_or(0, |before| before.0.end)..end + 1,
                false,
            ));
        }
        assign(&mut Claim {
            spectrum,
            strands,
            ledger: self,
        });
        let complete = self.segments.iter().all(|segment| segment.1);
        for (range, _) in self
            .segments
            .iter()
            .filter(|segment| !complete && segment.1)
        {
            spectrum.release(&strands[range.clone()]);
        }
        complete
    }
}

impl Claim<'_> {
    /// The numbers of the segments.
    pub fn segments(&self) -> Range<usize> {
        0..self.ledger.segments.len()
    }

    /// The network as it is now, with what this claim has taken so far.
    pub fn spectrum(&self) -> &Spectrum {
        self.spectrum
    }

    /// The fibers of `segment`.
    pub fn fibers(&self, segment: usize) -> impl Iterator<Item = FiberId> + Clone {
        self.strands[self.ledger.segments[segment].0.clone()]
            .iter()
            .flat_map(Strand::fibers)
            .copied()
    }

    /// The same with some repeated, which is quicker to go through.
    pub(crate) fn padded_fibers(&self, segment: usize) -> impl Iterator<Item = FiberId> {
        self.strands[self.ledger.segments[segment].0.clone()]
            .iter()
            .flat_map(|strand| strand.padded)
    }

    /// The wavelengths that `segment` can take, lowest first.
    pub fn free(&self, segment: usize) -> impl Iterator<Item = Wavelength> {
        let strands = &self.strands[self.ledger.segments[segment].0.clone()];
        (0..self.spectrum.words())
            .flat_map(move |word| Wavelength::in_word(word, self.spectrum.common(strands, word)))
    }

    /// Gives `wavelength` to `segment`. Returns false, and changes nothing, if it is not free on all
    /// the fibers or the segment already has one.
    pub fn take(&mut self, segment: usize, wavelength: Wavelength) -> bool {
        let (range, assigned) = self.ledger.segments[segment].clone();
        let (word, bit) = wavelength.place();
        if assigned
            || word >= self.spectrum.words()
            || self.spectrum.common(&self.strands[range.clone()], word) & bit == 0
        {
            return false;
        }
        for strand in &mut self.strands[range] {
            strand.wavelength = wavelength;
            self.spectrum.take_strand(strand);
        }
        self.ledger.segments[segment].1 = true;
        true
    }

    /// Gives each segment the wavelength that its router chose.
    pub(crate) fn take_as_marked(&mut self) {
        for segment in self.segments() {
            self.take(
                segment,
                self.strands[self.ledger.segments[segment].0.start].wavelength,
            );
        }
    }

    /// A random number below `bound`, from a stream of the replication that the traffic does not use.
    pub fn random_below(&mut self, bound: usize) -> usize {
        self.ledger
            .stream
            .below(u32::try_from(bound).unwrap_or(u32::MAX)) as usize
    }
}
