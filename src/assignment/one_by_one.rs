//! The policies that take a request's trees one by one, in the router's order.

use super::{Assigner, Claim};
use crate::spectrum::Wavelength;

fn in_order(claim: &mut Claim<'_>, pick: impl Fn(&mut Claim<'_>, usize) -> Option<Wavelength>) {
    for segment in claim.segments() {
        let Some(wavelength) = pick(claim, segment) else {
            return;
        };
        claim.take(segment, wavelength);
    }
}

pub struct FirstFit;

impl Assigner for FirstFit {
    fn assign(&mut self, claim: &mut Claim<'_>) {
        in_order(claim, |claim, segment| claim.free(segment).next());
    }
}

pub struct RandomFit;

impl Assigner for RandomFit {
    fn assign(&mut self, claim: &mut Claim<'_>) {
        in_order(claim, |claim, segment| {
            let rank = claim.random_below(claim.free(segment).count());
            claim.free(segment).nth(rank)
        });
    }
}

/// Most-used or least-used. Ties go to the lowest wavelength.
pub struct ByUsage {
    pub most: bool,
}

impl Assigner for ByUsage {
    fn assign(&mut self, claim: &mut Claim<'_>) {
        let sign: isize = if self.most { -1 } else { 1 };
        in_order(claim, |claim, segment| {
            claim
                .free(segment)
                .min_by_key(|&free| sign * claim.spectrum().usage(free) as isize)
        });
    }
}
