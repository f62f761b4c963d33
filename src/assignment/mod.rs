//! Policies that give wavelengths to the light-trees of a request.

mod algorithm_c;
mod claim;
mod one_by_one;

pub use claim::Claim;
pub(crate) use claim::ClaimState;

use crate::input::words::keywords;

/// A wavelength assignment policy. Register your own with [`Loader::assigner`](crate::Loader::assigner).
pub trait Assigner {
    /// Gives each segment of `claim` a wavelength, with [`Claim::take`]. If any is left without one,
    /// the request is blocked and kdrop frees what was taken.
    fn assign(&mut self, claim: &mut Claim<'_>);

    /// Whether the policy is meant for a flexible grid too, where a segment needs
    /// [several slots](Claim::width). A scenario with `network.slots` refuses one that is not.
    fn knows_slots(&self) -> bool {
        false
    }
}

keywords! {
    /// The built-in policies.
    pub(crate) enum Policy as "assignment" {
        /// The lowest free wavelength.
        FirstFit = "first-fit",
        /// The paper's coloring of the conflict graph.
        AlgorithmC = "algorithm-c",
        /// Any free wavelength, with equal chances.
        RandomFit = "random-fit",
        /// The free wavelength that is busy on the most fibers.
        MostUsed = "most-used",
        /// The free wavelength that is busy on the fewest fibers.
        LeastUsed = "least-used",
        /// The start of the smallest gap that fits.
        BestFit = "best-fit",
        /// The highest free wavelength.
        LastFit = "last-fit",
    }
}

impl Policy {
    pub fn assigner(self) -> Box<dyn Assigner> {
        match self {
            Self::FirstFit => Box::new(one_by_one::FirstFit),
            Self::AlgorithmC => Box::<algorithm_c::AlgorithmC>::default(),
            Self::RandomFit => Box::new(one_by_one::RandomFit),
            Self::MostUsed => Box::new(one_by_one::ByUsage { most: true }),
            Self::LeastUsed => Box::new(one_by_one::ByUsage { most: false }),
            Self::BestFit => Box::new(one_by_one::BestFit),
            Self::LastFit => Box::new(one_by_one::LastFit),
        }
    }
}

#[cfg(test)]
mod tests;
