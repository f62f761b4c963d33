//! The paper's Algorithm C, extended to a loaded network.

use super::one_by_one::FirstFit;
use super::{Assigner, Claim};
use crate::network::FiberId;

#[derive(Default)]
pub struct AlgorithmC {
    /// Which tree uses which fiber, sorted by fiber.
    uses: Vec<(FiberId, usize)>,
    /// The conflict graph as a square matrix.
    conflicts: Vec<bool>,
    /// The uncolored trees, each after its degree among them.
    open: Vec<(usize, usize)>,
}

impl AlgorithmC {
    fn find_conflicts(&mut self, claim: &Claim<'_>) {
        let trees = claim.segments().len();
        self.uses.clear();
        claim.segments().for_each(|tree| self.uses.extend(claim.fibers(tree).map(|fiber| (fiber, tree))));
        self.uses.sort_unstable();
        self.conflicts.clear();
        self.conflicts.resize(trees * trees, false);
        for sharing in self.uses.chunk_by(|a, b| a.0 == b.0) {
            for &(_, a) in sharing {
                sharing.iter().for_each(|&(_, b)| self.conflicts[a * trees + b] = a != b);
            }
        }
    }
}

impl Assigner for AlgorithmC {
    fn assign(&mut self, claim: &mut Claim<'_>) {
        if claim.spectrum().converts() {
            // Each fiber is chosen for separately, and there the lowest wavelength is all that is left of the rule.
            return FirstFit.assign(claim);
        }
        self.find_conflicts(claim);
        let trees = claim.segments().len();
        self.open.clear();
        self.open.extend(claim.segments().map(|tree| (0, tree)));
        while !self.open.is_empty() {
            for at in 0..self.open.len() {
                let row = &self.conflicts[self.open[at].1 * trees..];
                self.open[at].0 = self.open.iter().filter(|other| row[other.1]).count();
            }
            self.open.sort_unstable();
            let Some(wavelength) = claim.free(self.open[0].1).next() else { return };
            // A tree that conflicts with one in the set no longer has the wavelength free.
            self.open.retain(|&(_, tree)| !claim.take(tree, wavelength));
        }
    }
}
