//! A blocking that no router can beat.
//!
//! Each request that must cross a cut needs one of its wavelengths. At best the cut is therefore one group
//! of servers that accepts whatever fits, and Erlang B gives its blocking.

mod cuts;
mod traced;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use self::cuts::Cut;
use super::key::digest;
use crate::engine::Model;
use crate::input::number::round;
use crate::network::{FiberModel, NodeId};
use crate::scenario::{Labels, Length, Point, Traffic};
use crate::traffic::pattern::Pattern;
use crate::traffic::poisson::{Offer, Shape};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bound {
    pub blocking: f64,
    /// The nodes of the cut's smaller side.
    pub side: Vec<NodeId>,
}

impl Bound {
    fn new(blocking: f64, cut: &Cut) -> Self {
        let members = cut.inside.iter().filter(|&&inside| inside).count();
        let smaller = 2 * members <= cut.inside.len();
        let nodes = (0..).map(NodeId).zip(&cut.inside);
        Self {
            blocking: round(blocking, 12),
            side: nodes
                .filter_map(|(node, &inside)| (inside == smaller).then_some(node))
                .collect(),
        }
    }
}

/// Finds bounds, once for the points that differ only in their methods.
#[derive(Default)]
pub struct Bounds {
    known: HashMap<String, Option<Bound>>,
    /// The cuts do not depend on the load either.
    cuts: HashMap<String, Vec<Cut>>,
}

impl Bounds {
    /// `None` for a trace with random failures, or one that can no longer be read.
    pub fn of(&mut self, point: &Point, length: &Length) -> Option<Bound> {
        let labels = &point.labels;
        let layout = digest(&Labels {
            topology: labels.topology.clone(),
            wavelengths: labels.wavelengths,
            fibers: labels.fibers.clone(),
            destinations: labels.destinations.clone(),
            parallel: labels.parallel,
            cut: labels.cut.clone(),
            ..Labels::default()
        });
        let setting = digest(&(&layout, labels.load, labels.mtbf));
        if let Some(known) = self.known.get(&setting) {
            return known.clone();
        }
        // Nothing is routed, so the intact graph will do.
        let model = point.model(point.graph.clone(), length);
        let capacities = link_capacities(point);
        let search = |pattern: &Pattern| {
            let graph = &point.graph;
            cuts::candidates(&graph.network, &capacities, graph.fiber_model, pattern)
        };
        let bound = match &point.traffic {
            Traffic::Random(offer) => {
                let cuts = self.cuts.entry(layout);
                let cuts = cuts.or_insert_with(|| search(&offer.pattern));
                let load = model.load * share_of_holding_kept(offer, &model);
                // Erlang B may overstate the blocking of such traffic.
                let is_fluid = offer.profile.is_some() && offer.holding.shape != Shape::Exponential;
                let loss = if is_fluid { overflow } else { erlang_b };
                let found = tightest(cuts, &model, &capacities, load, loss);
                found.map(|Tightest { cut, blocking }| Bound::new(blocking, cut))
            }
            Traffic::Trace(_) if model.failures.is_some() => None,
            Traffic::Trace(trace) => traced::bound(trace, &model, &capacities, search)
                .ok()
                .flatten(),
        };
        self.known.insert(setting, bound.clone());
        bound
    }
}

/// The wavelengths of each link in one direction; none where it is cut.
fn link_capacities(point: &Point) -> Vec<u32> {
    let channels = point.channels();
    let fibers_a_link = channels.len() / point.graph.network.links.len();
    let mut capacities: Vec<u32> = channels.into_iter().step_by(fibers_a_link).collect();
    for &link in point.hazards.cut.iter() {
        capacities[link] = 0;
    }
    capacities
}

/// Requests that are dropped make room early. At worst any cut anywhere drops a request.
fn share_of_holding_kept(offer: &Offer, model: &Model) -> f64 {
    let mtbf = model.failures.iter().flat_map(|failures| &failures.mtbf);
    let cuts_a_holding = offer.holding.mean * mtbf.map(|mtbf| 1.0 / mtbf).sum::<f64>();
    match offer.holding.shape {
        Shape::Exponential => 1.0 / (1.0 + cuts_a_holding),
        _ => (1.0 - cuts_a_holding * offer.holding.memory() / offer.holding.mean).max(0.0),
    }
}

/// The requests that need at least so many slots.
struct Class {
    slots: u32,
    share: f64,
}

/// From the narrowest up, which is all requests.
fn classes(model: &Model) -> Vec<Class> {
    let Some(amounts) = model.amounts() else {
        let slots = 1;
        return vec![Class { slots, share: 1.0 }];
    };
    let mut classes: Vec<Class> = Vec::new();
    let mut wider = 1.0;
    for (&amount, share) in amounts.shares() {
        let slots = narrowest(model, amount);
        if classes.last().is_none_or(|class| class.slots < slots) {
            classes.push(Class {
                slots,
                share: wider,
            });
        }
        wider -= share;
    }
    classes
}

/// The fewest slots that a tree of this bit rate or width can hold.
fn narrowest(model: &Model, amount: u32) -> u32 {
    let block = model.bandwidth(amount).block(0.0);
    block.map_or(1, |block| block.slots as u32)
}

/// How many blocks of `slots` fit on the links of a cut, in one direction.
fn servers(cut: &Cut, model: &Model, capacities: &[u32], slots: u32) -> u64 {
    let links = model.graph.network.links.iter().zip(capacities);
    links
        .filter(|(link, _)| cut.inside[link.from.index()] != cut.inside[link.to.index()])
        .map(|(_, capacity)| u64::from(capacity / slots))
        .sum()
}

struct Tightest<'a> {
    cut: &'a Cut,
    blocking: f64,
}

/// `loss` gives the blocking of a load on a number of servers.
fn tightest<'a>(
    cuts: &'a [Cut],
    model: &Model,
    capacities: &[u32],
    load: f64,
    loss: fn(f64, u64) -> f64,
) -> Option<Tightest<'a>> {
    let classes = classes(model);
    let judge = |cut: &'a Cut| {
        let flows = match model.graph.fiber_model {
            FiberModel::Shared => [cut.crossing.both_ways(), 0.0],
            FiberModel::PerDirection => [cut.crossing.outward, cut.crossing.inward],
        };
        let of_class = |class: &Class| {
            let servers = servers(cut, model, capacities, class.slots);
            let shares = flows.map(|flow| flow * class.share);
            shares
                .map(|share| share * loss(share * load, servers))
                .iter()
                .sum()
        };
        Tightest {
            cut,
            blocking: classes.iter().map(of_class).fold(0.0, f64::max),
        }
    };
    let all = cuts.iter().map(judge);
    all.max_by(|a, b| a.blocking.total_cmp(&b.blocking))
}

fn erlang_b(load: f64, servers: u64) -> f64 {
    let mut blocking = 1.0;
    for count in 1..=servers {
        blocking = load * blocking / (count as f64 + load * blocking);
        if blocking < 1e-300 {
            return 0.0;
        }
    }
    blocking
}

/// The share of the load that is beyond the servers even if they are never idle.
fn overflow(load: f64, servers: u64) -> f64 {
    (1.0 - servers as f64 / load).max(0.0)
}
