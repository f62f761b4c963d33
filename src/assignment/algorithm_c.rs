//! The paper's Algorithm C, extended to a loaded network.

use super::one_by_one::FirstFit;
use super::{Assigner, Claim};

#[derive(Default)]
pub struct AlgorithmC {
    /// Sets of trees, in as many words as they need: those on each fiber, those in conflict with each
    /// tree, and those not yet colored.
    users: Vec<u64>,
    conflicts: Vec<u64>,
    uncolored: Vec<u64>,
    open: Vec<Uncolored>,
}

/// The order of the fields is the order of coloring.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Uncolored {
    /// Its conflicts with other uncolored trees.
    degree: u32,
    tree: usize,
}

impl AlgorithmC {
    /// Every tree counts as in conflict with itself, which raises all degrees alike.
    fn find_conflicts(&mut self, claim: &Claim<'_>, words: usize) {
        self.users.resize(claim.spectrum().fiber_count() * words, 0);
        for tree in claim.segments() {
            for fiber in claim.padded_fibers(tree) {
                self.users[fiber.index() * words + tree / 64] |= 1 << (tree % 64);
            }
        }
        self.conflicts.clear();
        for tree in claim.segments() {
            let word = |word| {
                claim.padded_fibers(tree).fold(0, |all, fiber| {
                    all | self.users[fiber.index() * words + word]
                })
            };
            self.conflicts.extend((0..words).map(word));
        }
        for tree in claim.segments() {
            for fiber in claim.padded_fibers(tree) {
                self.users[fiber.index() * words + tree / 64] = 0;
            }
        }
    }
}

impl Assigner for AlgorithmC {
    fn assign(&mut self, claim: &mut Claim<'_>) {
        if claim.spectrum().converts() || claim.segments().len() == 1 {
            // With one segment, or a separate choice on each fiber, the rule comes down to first-fit.
            return FirstFit.assign(claim);
        }
        let words = claim.segments().len().div_ceil(64);
        self.find_conflicts(claim, words);
        self.uncolored.clear();
        self.uncolored.resize(words, !0);
        self.open.clear();
        self.open
            .extend(claim.segments().map(|tree| Uncolored { degree: 0, tree }));
        while !self.open.is_empty() {
            for Uncolored { degree, tree } in &mut self.open {
                let row = self.conflicts[*tree * words..].iter().zip(&self.uncolored);
                *degree = row
                    .map(|(others, uncolored)| (others & uncolored).count_ones())
                    .sum();
            }
            self.open.sort_unstable();
            let Some(wavelength) = claim.free(self.open[0].tree).next() else {
                return;
            };
            // A tree that conflicts with one in the set no longer has the wavelength free.
            self.open.retain(|&Uncolored { tree, .. }| {
                let colored = claim.take(tree, wavelength);
                self.uncolored[tree / 64] ^= u64::from(colored) << (tree % 64);
                !colored
            });
        }
    }
}
