//! Sorts requests into kinds, so that a rare kind gets attention however rare it is.
//!
//! Three things can make a request unusual: its ends, its number of destinations, and its bit rate or
//! width. The values of each are sorted into *tiers*, with the ordinary ones in tier 0. A *kind* is one
//! tier of each. Uniform traffic on uniform equipment has only the ordinary kind.

use std::collections::BTreeMap;

use super::scarce;
use crate::engine::controller::Controller;
use crate::engine::model::Model;
use crate::engine::placement::Incoming;
use crate::error::Result;
use crate::traffic::parts::{Drawn, Parts};
use crate::traffic::pattern::Pattern;
use crate::traffic::random::{Stream, Urn};

pub const ORDINARY: usize = 0;

/// A kind is rare if it has at most this share of the requests. Chance alone brings enough of the others.
const RARE: f64 = 0.05;
/// All rare kinds together have at most this share.
const ALL_RARE: f64 = 0.15;

/// Why a value is in a tier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Ordinary,
    /// It is so many powers of ten rarer than the value of a typical request.
    Infrequent(u32),
    /// It needs a resource of this [class](scarce::classes).
    Scarce(usize),
}

struct Tier {
    /// The numbers of its values.
    values: Urn<usize>,
    share: f64,
}

/// The ordinary tier comes first, and the rarest last.
struct Tiers {
    tiers: Vec<Tier>,
    /// By the number of a value.
    tier_of: Vec<u8>,
}

impl Tiers {
    /// `shares` and `reasons` are by the number of a value.
    fn new(shares: &[f64], reasons: &[Reason]) -> Self {
        let mut sorted = BTreeMap::from([(Reason::Ordinary, Vec::new())]);
        for (value, (&share, &reason)) in shares.iter().zip(reasons).enumerate() {
            if share > 0.0 {
                sorted.entry(reason).or_default().push((value, share));
            }
        }
        let tier = |values: Vec<(usize, f64)>| Tier {
            share: values.iter().map(|(_, share)| share).sum(),
            values: Urn::new(values),
        };
        let mut tiers: Vec<Tier> = sorted.into_values().map(tier).collect();
        tiers[1..].sort_by(|one, other| other.share.total_cmp(&one.share));
        let mut tier_of = vec![0; shares.len()];
        for (tier, number) in tiers.iter().zip(0..) {
            for &(value, _) in tier.values.items() {
                tier_of[value] = number;
            }
        }
        Self { tiers, tier_of }
    }

    /// The tiers of small numbers, each of which comes with its chance. Without any, all is ordinary.
    fn of_numbers(chances: impl Iterator<Item = (usize, f64)>) -> Self {
        let mut shares = Vec::new();
        for (number, chance) in chances {
            shares.resize(shares.len().max(number + 1), 0.0);
            shares[number] += chance;
        }
        if shares.is_empty() {
            shares.push(1.0);
        }
        Self::new(&shares, &infrequent(&shares))
    }

    fn tier_of(&self, value: usize) -> usize {
        self.tier_of.get(value).map_or(0, |&tier| tier.into())
    }
}

/// Marks the rarest powers of ten, as long as they are [`RARE`] together.
fn infrequent(shares: &[f64]) -> Vec<Reason> {
    let total: f64 = shares.iter().sum();
    let typical = shares.iter().map(|share| share * share).sum::<f64>() / total;
    let power = |share: f64| libm::log10(typical / share).min(30.0) as u32;
    let mut by_power = BTreeMap::new();
    for &share in shares {
        *by_power.entry(power(share)).or_insert(0.0) += share;
    }
    let mut least_rare = u32::MAX;
    let mut together = 0.0;
    for (&power, share) in by_power.range(1..).rev() {
        together += share;
        if together <= RARE * total {
            least_rare = power;
        }
    }
    let reason = |&share: &f64| match power(share) {
        power if power >= least_rare => Reason::Infrequent(power),
        _ => Reason::Ordinary,
    };
    shares.iter().map(reason).collect()
}

pub struct Kind {
    ends: usize,
    size: usize,
    amount: usize,
    /// About its share of the requests.
    pub share: f64,
    /// Whether its requests are [spawned](super::walk), and do not come by chance.
    pub is_rare: bool,
}

impl Kind {
    pub fn has_unusual_width(&self) -> bool {
        self.amount != 0
    }
}

/// The request that was drawn last.
#[derive(Default)]
pub struct Sample {
    drawn: Drawn,
    amount: u32,
}

impl Sample {
    pub fn request<'a>(&'a self, model: &'a Model) -> Incoming<'a> {
        model.request(self.drawn.source, &self.drawn.destinations, self.amount)
    }
}

pub struct Kinds<'a> {
    pub list: Vec<Kind>,
    parts: Parts<'a>,
    ends: Tiers,
    sizes: Tiers,
    /// The bit rates or widths, and the tiers of their places in that list.
    amounts: Vec<u32>,
    amount_places: Urn<usize>,
    amount_tiers: Tiers,
}

impl<'a> Kinds<'a> {
    pub fn new(model: &Model, pattern: &'a Pattern, controller: &mut Controller) -> Result<Self> {
        let parts = Parts::of(pattern, model.graph.nodes().len());
        let (amounts, chances): (Vec<u32>, Vec<f64>) = match model.amounts() {
            Some(urn) => urn.shares().map(|(&amount, share)| (amount, share)).unzip(),
            None => (vec![1], vec![1.0]),
        };
        let is_even = matches!(pattern, Pattern::Uniform { .. }) && !scarce::may_exist(model);
        let ends = if is_even {
            Tiers::of_numbers(std::iter::empty())
        } else {
            let shares = parts.shares();
            let mut reasons = infrequent(&shares);
            for (part, class) in scarce::classes(model, &parts, &shares, controller)? {
                reasons[part] = Reason::Scarce(class);
            }
            Tiers::new(&shares, &reasons)
        };
        let mut kinds = Self {
            list: Vec::new(),
            ends,
            sizes: Tiers::of_numbers(parts.sizes().iter().copied()),
            amounts,
            amount_places: Urn::new(chances.iter().copied().enumerate()),
            amount_tiers: Tiers::of_numbers(chances.into_iter().enumerate()),
            parts,
        };
        kinds.list = kinds.combinations();
        Ok(kinds)
    }

    fn combinations(&self) -> Vec<Kind> {
        let mut list = Vec::new();
        for (ends, of_ends) in self.ends.tiers.iter().enumerate() {
            for (size, of_size) in self.sizes.tiers.iter().enumerate() {
                for (amount, of_amount) in self.amount_tiers.tiers.iter().enumerate() {
                    list.push(Kind {
                        ends,
                        size,
                        amount,
                        share: of_ends.share.min(1.0) * of_size.share * of_amount.share,
                        is_rare: false,
                    });
                }
            }
        }
        let mut rarest_first: Vec<&mut Kind> = list[1..].iter_mut().collect();
        rarest_first.sort_by(|one, other| one.share.total_cmp(&other.share));
        let mut together = 0.0;
        for kind in rarest_first {
            together += kind.share;
            kind.is_rare = kind.share > 0.0 && kind.share <= RARE && together <= ALL_RARE;
        }
        list
    }

    /// A request belongs to the rarest tier that any of its parts is in.
    fn tier_of_ends(&self, drawn: &Drawn) -> usize {
        let tiers = drawn.parts.iter().map(|&part| self.ends.tier_of(part));
        tiers.max().unwrap_or(0)
    }

    /// Draws a request as the traffic does, and gives its kind.
    pub fn draw(&self, stream: &mut Stream, sample: &mut Sample) -> usize {
        self.parts.draw(None, stream, &mut sample.drawn);
        let place = match self.amounts[..] {
            [_] => 0,
            _ => *self.amount_places.draw(stream),
        };
        sample.amount = self.amounts[place];
        if self.list.len() == 1 {
            return ORDINARY;
        }
        let ends = self.tier_of_ends(&sample.drawn);
        let size = self.sizes.tier_of(sample.drawn.destinations.len());
        (ends * self.sizes.tiers.len() + size) * self.amount_tiers.tiers.len()
            + self.amount_tiers.tier_of(place)
    }

    /// Draws a request of one kind, and gives the share of all requests that it stands for. On average
    /// that is exactly the kind's share. It is 0 if the draw has missed the kind.
    pub fn draw_of(&self, number: usize, stream: &mut Stream, sample: &mut Sample) -> f64 {
        if number == ORDINARY {
            return f64::from(self.draw(stream, sample) == ORDINARY);
        }
        let kind = &self.list[number];
        let amounts = &self.amount_tiers.tiers[kind.amount];
        sample.amount = self.amounts[*amounts.values.draw(stream)];
        let sizes = &self.sizes.tiers[kind.size];
        let size = Some(*sizes.values.draw(stream));
        let drawn = &mut sample.drawn;
        let of_ends = if kind.ends == 0 {
            self.parts.draw(size, stream, drawn);
            1.0
        } else {
            let values = &self.ends.tiers[kind.ends].values;
            let place = values.draw_place(stream);
            let (part, _) = values.items()[place];
            let likelihood = self.parts.draw_within(part, size, stream, drawn);
            // Any of its parts in this tier could have led to the same request.
            let is_in_tier = |&&part: &&usize| self.ends.tier_of(part) == kind.ends;
            let ways = drawn.parts.iter().filter(is_in_tier).count();
            likelihood / values.share_of(place) / ways as f64
        };
        if self.tier_of_ends(drawn) == kind.ends {
            of_ends * sizes.share * amounts.share
        } else {
            0.0
        }
    }
}
