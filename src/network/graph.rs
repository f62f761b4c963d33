//! The network as routers see it: directed hops with integer costs.

use std::sync::{Arc, OnceLock};

use super::paths::{self, Table};
use super::{Network, NodeId};
use crate::input::words::keywords;

keywords! {
    /// How the two directions of a link relate.
    pub enum FiberModel as "fiber model" {
        /// A fiber each way.
        PerDirection = "per-direction",
        /// One fiber that both directions compete for.
        Shared = "shared",
    }
}

impl FiberModel {
    /// A fiber's name, from those of its ends.
    pub fn name(self, from: &str, to: &str) -> String {
        format!(
            "{from} {} {to}",
            if self == Self::Shared { "<->" } else { "->" }
        )
    }
}

keywords! {
    /// What routing minimizes.
    pub enum CostModel as "cost" {
        /// The links' lengths.
        Length = "length",
        /// The number of links.
        Hops = "hops",
    }
}

keywords! {
    /// Which of several equally short routes a fixed router takes.
    pub enum Ties as "tie rule" {
        /// By hops and length, and then spread evenly over the fibers.
        Balanced = "balanced",
        /// By hops, and then toward the node that comes first in the topology.
        First = "first",
    }
}

/// A fiber, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FiberId(pub(crate) u32);

impl FiberId {
    /// The fiber's number, for indexing tables of your own.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A link crossed in one direction. Link `i` has the hops `2i` (as listed) and `2i + 1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hop(pub(crate) u32);

impl Hop {
    /// The same link in the other direction.
    pub fn reverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// No shortest path costs more quanta than about this, so that sums of twenty fit in 31 bits.
const LONGEST_PATH: f64 = 1e8;

/// A connected network with its costs and shortest paths.
///
/// Costs are whole numbers of a [quantum](Self::quantum), so that ties are exact on every machine.
#[derive(Debug)]
pub struct Graph {
    pub(crate) network: Arc<Network>,
    pub(crate) fiber_model: FiberModel,
    pub(crate) cost_model: CostModel,
    pub(crate) ties: Ties,
    heads: Vec<NodeId>,
    link_costs: Vec<u64>,
    /// The hops that leave each node, by head.
    leaving: Vec<Vec<Hop>>,
    /// Quanta in one unit of length.
    scale: f64,
    table: OnceLock<Table>,
}

impl Graph {
    pub(crate) fn new(
        network: Arc<Network>,
        fiber_model: FiberModel,
        cost_model: CostModel,
        ties: Ties,
    ) -> Self {
        let heads: Vec<NodeId> = network
            .links
            .iter()
            .flat_map(|link| [link.to, link.from])
            .collect();
        let mut leaving = vec![Vec::new(); network.nodes.len()];
        for hop in (0..heads.len() as u32).map(Hop) {
            leaving[heads[hop.reverse().index()].index()].push(hop);
        }
        leaving
            .iter_mut()
            .for_each(|hops| hops.sort_by_key(|hop| heads[hop.index()]));
        let link_costs = vec![1; network.links.len()];
        let table = OnceLock::new();
        let mut graph = Self {
            network,
            fiber_model,
            cost_model,
            ties,
            heads,
            link_costs,
            leaving,
            scale: 1.0,
            table,
        };
        if cost_model == CostModel::Length {
            graph.quantize();
        }
        graph
    }

    /// Picks the finest power of ten that keeps paths within [`LONGEST_PATH`].
    fn quantize(&mut self) {
        let longest = self
            .network
            .links
            .iter()
            .map(|link| link.length)
            .fold(1e-100, f64::max);
        // A first, far too fine scale serves to bound the diameter by twice one node's eccentricity.
        self.set_scale(1e12 / longest);
        let reach = paths::search(self, NodeId(0), |_| true)
            .iter()
            .flatten()
            .map(|found| found.cost)
            .max();
        let bound = (2.0 * reach.unwrap_or(0) as f64 / self.scale).max(longest / 1e4);
        self.set_scale(libm::exp10(libm::log10(LONGEST_PATH / bound).floor()));
    }

    fn set_scale(&mut self, scale: f64) {
        self.scale = scale;
        self.link_costs = self
            .network
            .links
            .iter()
            .map(|link| (link.length * scale).round() as u64)
            .collect();
    }

    /// A warning if a few huge lengths make the quantum coarse for the others.
    pub(crate) fn coarseness(&self) -> Option<String> {
        let lengths = self
            .network
            .links
            .iter()
            .map(|link| link.length)
            .zip(&self.link_costs);
        let distorted = lengths
            .filter(|&(length, &cost)| (self.in_units(cost as f64) - length).abs() > 0.005 * length)
            .count();
        (self.cost_model == CostModel::Length && 10 * distorted > self.link_costs.len()).then(|| {
            let (name, quantum) = (&self.network.name, self.quantum());
            format!("{name}: the longest links force lengths to be rounded to multiples of {quantum}, which may change routes; shorten or remove them")
        })
    }

    /// Every node, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.leaving.len() as u32).map(NodeId)
    }

    /// A node's name.
    pub fn name(&self, node: NodeId) -> &str {
        self.network.name_of(node)
    }

    /// The hops that leave `node`.
    pub fn hops_from(&self, node: NodeId) -> &[Hop] {
        &self.leaving[node.index()]
    }

    /// The node that `hop` leaves.
    pub fn tail(&self, hop: Hop) -> NodeId {
        self.heads[hop.reverse().index()]
    }

    /// The node that `hop` enters.
    pub fn head(&self, hop: Hop) -> NodeId {
        self.heads[hop.index()]
    }

    /// The fiber that carries `hop`.
    pub fn fiber(&self, hop: Hop) -> FiberId {
        FiberId(hop.0 >> self.fiber_shift())
    }

    /// The cost of `hop`, in quanta.
    pub fn cost(&self, hop: Hop) -> u64 {
        self.link_costs[hop.index() / 2]
    }

    /// The length (or the number of hops) that one unit of cost stands for.
    pub fn quantum(&self) -> f64 {
        1.0 / self.scale
    }

    /// The cost of the shortest path between two nodes, in quanta.
    pub fn distance(&self, from: NodeId, to: NodeId) -> u64 {
        u64::from(self.distances(from)[to.index()])
    }

    /// The hops of the shortest path. Of equal paths it is the one with the fewest hops, and then
    /// the one that goes on to the lowest-numbered node.
    pub fn path(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = Hop> {
        self.table().path(from, to)
    }

    /// The distances from `node` to every node.
    pub(crate) fn distances(&self, node: NodeId) -> &[u32] {
        self.table().distances(node)
    }

    fn table(&self) -> &Table {
        self.table.get_or_init(|| Table::new(self))
    }

    pub(crate) fn hops(&self) -> impl ExactSizeIterator<Item = Hop> + use<> {
        (0..self.heads.len() as u32).map(Hop)
    }

    pub(crate) fn fiber_count(&self) -> usize {
        self.heads.len() >> self.fiber_shift()
    }

    pub(crate) fn capacities(&self, default: u32) -> Vec<u32> {
        self.network.capacities(self.fiber_model, default)
    }

    /// A number of quanta as a length, or as hops.
    pub(crate) fn in_units(&self, quanta: f64) -> f64 {
        quanta / self.scale
    }

    fn fiber_shift(&self) -> u32 {
        u32::from(self.fiber_model == FiberModel::Shared)
    }
}
