//! Draws histories of cuts and repairs in which links are down far more often than by chance, and gives
//! each the weight that makes up for it.
//!
//! A history is built around one moment. Some links are forced to be down then, and the others are up
//! or down with their stationary chances. From there every link goes on as usual, forward and backward in
//! time, since a link that fails and is repaired at exponential times looks the same in both directions.
//! In half the histories one of the links is cut or repaired at that very moment, so that the requests
//! that cuts drop are seen even where repairs take far longer than a history lasts.

use std::ops::Range;

use crate::engine::failures::Failures;
use crate::network::Graph;
use crate::traffic::random::{Stream, Urn};

/// The shares of histories that force down any one, two and three links, before they are scaled to 1.
const ANY: [f64; 3] = [0.4, 0.15, 0.05];
/// The same for one, two, and more links that together part the network.
const PARTING: [f64; 3] = [0.15, 0.2, 0.05];
/// The links of a node are forced down together if it has at most so many.
const MOST_OF_A_NODE: usize = 4;
/// Where more pairs than this part the network, forcing down any two links finds them often enough.
const MOST_PAIRS: usize = 20_000;

/// Links that are forced down.
enum Forced {
    /// So many, in proportion to the chance that they are all down.
    Any(usize),
    These(Vec<usize>),
}

pub struct Change {
    pub time: f64,
    pub link: usize,
    pub is_cut: bool,
}

pub struct History {
    /// By link, whether it is down at time 0.
    pub starts_down: Vec<bool>,
    /// In order of time.
    pub changes: Vec<Change>,
    /// Its natural chance over the chance with which it was drawn.
    pub weight: f64,
}

pub struct Histories<'a> {
    failures: &'a Failures,
    /// Histories run from 0 to the end of this span, and some link is down during it.
    span: Range<f64>,
    /// By link, the chance that it is down.
    chances: Vec<f64>,
    /// `sums[n][link]` adds up, over all sets of n links from `link` on, the chance that they are down.
    sums: Vec<Vec<f64>>,
    choices: Urn<Forced>,
    /// The places in `choices` of those that force down any links, and by its first link those of the rest.
    unspecific: Vec<usize>,
    by_first_link: Vec<Vec<usize>>,
}

impl<'a> Histories<'a> {
    pub fn new(graph: &Graph, failures: &'a Failures, span: Range<f64>) -> Self {
        let chances: Vec<f64> = failures.chances_down().collect();
        let mut sums = vec![vec![1.0; chances.len() + 1]];
        for fewer in 0..ANY.len() {
            let mut row = vec![0.0; chances.len() + 1];
            for (link, chance) in chances.iter().enumerate().rev() {
                row[link] = row[link + 1] + chance * sums[fewer][link + 1];
            }
            sums.push(row);
        }
        let mut choices = Vec::new();
        for (count, share) in (1..).zip(ANY).filter(|&(count, _)| sums[count][0] > 0.0) {
            choices.push((Forced::Any(count), share));
        }
        for (sets, share) in parting_sets(graph).into_iter().zip(PARTING) {
            // The root spreads the work between sets that are very unequally likely.
            let root = |links: &[usize]| all_down(&chances, links).sqrt();
            let total: f64 = sets.iter().map(|links| root(links)).sum();
            for links in sets.into_iter().filter(|links| root(links) > 0.0) {
                let own = share * root(&links) / total;
                choices.push((Forced::These(links), own));
            }
        }
        let choices = Urn::new(choices);
        let mut unspecific = Vec::new();
        let mut by_first_link = vec![Vec::new(); chances.len()];
        for (place, (forced, _)) in choices.items().iter().enumerate() {
            match forced {
                Forced::Any(_) => unspecific.push(place),
                Forced::These(links) => by_first_link[links[0]].push(place),
            }
        }
        Self {
            failures,
            span,
            chances,
            sums,
            choices,
            unspecific,
            by_first_link,
        }
    }

    /// The natural chance that no link is down at any time of the span. Such histories are never drawn.
    pub fn chance_of_none(&self) -> f64 {
        let length = self.span.end - self.span.start;
        let links = self.chances.iter().zip(&self.failures.mtbf);
        links
            .map(|(down, mtbf)| (1.0 - down) * libm::exp(-length / mtbf))
            .product()
    }

    /// `None` if no link can fail.
    pub fn draw(&self, stream: &mut Stream) -> Option<History> {
        if self.choices.items().is_empty() {
            return None;
        }
        let down = self.draw_down(stream);
        let moment = self.span.start + stream.unit() * (self.span.end - self.span.start);
        let mut before = down.clone();
        let mut after = down.clone();
        let mut changes = Vec::new();
        if stream.unit() < 0.5 {
            let links: Vec<usize> = (0..down.len()).filter(|&link| down[link]).collect();
            let link = links[stream.below(links.len() as u32) as usize];
            let is_cut = stream.unit() < 0.5;
            before[link] = !is_cut;
            after[link] = is_cut;
            changes.push(Change {
                time: moment,
                link,
                is_cut,
            });
        }
        for link in 0..down.len() {
            let mut stay = |is_down| self.failures.stay(link, is_down, stream);
            let mut time = moment - stay(before[link]);
            while time > 0.0 {
                let is_cut = before[link];
                changes.push(Change { time, link, is_cut });
                before[link] = !is_cut;
                time -= stay(before[link]);
            }
            let mut time = moment + stay(after[link]);
            while time < self.span.end {
                let is_cut = !after[link];
                changes.push(Change { time, link, is_cut });
                after[link] = is_cut;
                time += stay(after[link]);
            }
        }
        changes.sort_by(|one, other| one.time.total_cmp(&other.time));
        Some(History {
            weight: 1.0 / self.oversampling_of_history(&before, &changes),
            starts_down: before,
            changes,
        })
    }

    /// By link, whether it is down at the chosen moment.
    fn draw_down(&self, stream: &mut Stream) -> Vec<bool> {
        let chances = self.chances.iter();
        let mut down: Vec<bool> = chances.map(|&chance| stream.unit() < chance).collect();
        match self.choices.draw(stream) {
            Forced::These(links) => links.iter().for_each(|&link| down[link] = true),
            &Forced::Any(mut left) => {
                for (link, chance) in self.chances.iter().enumerate() {
                    let with_it = chance * self.sums[left - 1][link + 1];
                    if stream.unit() * self.sums[left][link] < with_it {
                        down[link] = true;
                        left -= 1;
                    }
                    if left == 0 {
                        break;
                    }
                }
            }
        }
        down
    }

    /// How many times as often as by chance exactly these links are down at the chosen moment.
    fn oversampling(&self, down: &[usize]) -> f64 {
        let specific = down.iter().flat_map(|&link| &self.by_first_link[link]);
        let through = |&place: &usize| {
            let ratio = match &self.choices.items()[place].0 {
                &Forced::Any(count) => binomial(down.len(), count) / self.sums[count][0],
                Forced::These(links) if links.iter().all(|link| down.contains(link)) => {
                    1.0 / all_down(&self.chances, links)
                }
                Forced::These(_) => 0.0,
            };
            ratio * self.choices.share_of(place)
        };
        self.unspecific.iter().chain(specific).map(through).sum()
    }

    /// The same for a history. Any of its moments, and any of its changes, could have been the chosen one.
    fn oversampling_of_history(&self, starts_down: &[bool], changes: &[Change]) -> f64 {
        let mut down: Vec<usize> = (0..starts_down.len()).collect();
        down.retain(|&link| starts_down[link]);
        // Each link that is down is repaired at the rate 1 / mttr, and cuts lead there just as often.
        let at_change =
            |down: &[usize]| self.oversampling(down) * self.failures.mttr / down.len() as f64;
        let mut of_moments = 0.0;
        let mut of_changes = 0.0;
        let mut since = self.span.start;
        for &Change { time, link, is_cut } in changes {
            let counts = time >= self.span.start;
            if counts {
                of_moments += self.oversampling(&down) * (time - since);
                since = time;
            }
            if is_cut {
                down.push(link);
            }
            if counts {
                of_changes += at_change(&down);
            }
            if !is_cut {
                down.retain(|&other| other != link);
            }
        }
        of_moments += self.oversampling(&down) * (self.span.end - since);
        (0.5 * of_moments + 0.25 * of_changes) / (self.span.end - self.span.start)
    }
}

fn all_down(chances: &[f64], links: &[usize]) -> f64 {
    links.iter().map(|&link| chances[link]).product()
}

fn binomial(all: usize, chosen: usize) -> f64 {
    let factors = (0..chosen).map(|taken| all.saturating_sub(taken) as f64 / (taken + 1) as f64);
    factors.product()
}

/// The single links that part the network, the pairs that do, and the larger sets that isolate a node.
fn parting_sets(graph: &Graph) -> [Vec<Vec<usize>>; 3] {
    let partings = graph.partings();
    let bridges = partings.bridges.iter().map(|&link| vec![link]).collect();
    let mut pairs = Vec::new();
    for series in &partings.series {
        for (at, &one) in series.iter().enumerate() {
            if pairs.len() < MOST_PAIRS {
                pairs.extend(series[at + 1..].iter().map(|&other| vec![one, other]));
            }
        }
    }
    let links_of = |node| graph.hops_from(node).iter().map(|hop| hop.link());
    let mut stars: Vec<Vec<usize>> = graph.nodes().map(|node| links_of(node).collect()).collect();
    stars.retain(|links| (3..=MOST_OF_A_NODE).contains(&links.len()));
    [bridges, pairs, stars]
}
