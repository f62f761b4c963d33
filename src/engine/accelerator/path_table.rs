//! The shortest paths of each pair of nodes, in the order in which they are tried.

use crate::engine::model::Model;
use crate::network::{FiberId, Hop, NodeId};
use crate::routing::LightTree;
use crate::spectrum::Strand;
use crate::stats::distribution::Shape;

/// The number that ends a pair's list of paths.
pub const END: u32 = 0;
/// Stands for a pair's next path until that has been sought.
const UNKNOWN: u32 = u32::MAX;

/// What each request reads and writes of a path. It is small, so that all stay in the nearest cache.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Path {
    /// The fibers of its first strand, and the number of all its fibers.
    first: [u16; 4],
    pub fibers: u16,
    /// The number of the most efficient format that reaches, or that of all formats if the path is not
    /// allowed.
    pub format: u16,
    /// The pair's next path.
    next: u32,
    /// The requests accepted on it that are not yet in a tally, and their slots times their holding times.
    pub accepted: u64,
    pub slot_time: f64,
}

impl Path {
    #[inline(always)]
    pub fn first_strand(&self) -> [FiberId; 4] {
        self.first.map(|fiber| FiberId(fiber.into()))
    }

    #[inline(always)]
    pub fn has_further_strands(&self) -> bool {
        self.fibers > 4
    }
}

/// All strands of a path, and its shape.
#[derive(Default)]
pub struct WholePath {
    pub strands: Vec<Strand>,
    pub shape: Shape,
}

/// For one graph of fewer than 256 nodes, one grid and one number of paths. Most requests fit on the shortest, so a
/// pair's others are found only when one does not.
pub struct PathTable {
    nodes: usize,
    /// By source and then destination.
    shortest: Vec<u32>,
    /// By number.
    pub paths: Vec<Path>,
    pub whole_paths: Vec<WholePath>,
}

impl PathTable {
    pub fn new(nodes: usize) -> Self {
        Self {
            nodes,
            shortest: vec![UNKNOWN; nodes * nodes],
            paths: vec![Path::default()],
            whole_paths: vec![WholePath::default()],
        }
    }

    /// Readies the paths for another replication.
    pub fn restart(&mut self) {
        for path in &mut self.paths {
            path.accepted = 0;
            path.slot_time = 0.0;
        }
    }

    #[inline(always)]
    pub fn shortest(&mut self, model: &Model, from: NodeId, to: NodeId) -> u32 {
        let pair = from.index() * self.nodes + to.index();
        if self.shortest[pair] == UNKNOWN {
            self.shortest[pair] = self.find_shortest(model, from, to);
        }
        self.shortest[pair]
    }

    /// The path to try after the one numbered `last`.
    #[inline(always)]
    pub fn next(&mut self, model: &Model, from: NodeId, to: NodeId, last: u32) -> u32 {
        if self.paths[last as usize].next == UNKNOWN {
            self.paths[last as usize].next = self.find_others(model, from, to);
        }
        self.paths[last as usize].next
    }

    #[cold]
    fn find_shortest(&mut self, model: &Model, from: NodeId, to: NodeId) -> u32 {
        let hops: Vec<Hop> = model.graph.path(from, to).collect();
        if hops.is_empty() {
            return END;
        }
        self.add(model, &hops, UNKNOWN)
    }

    #[cold]
    fn find_others(&mut self, model: &Model, from: NodeId, to: NodeId) -> u32 {
        let count = model.method.paths.unwrap_or(1);
        let all = model.graph.alternatives(from, to, count);
        let others = all[1..].iter();
        others.rfold(END, |next, hops| self.add(model, hops, next))
    }

    /// Adds a path that comes before `next`, and gives its number.
    fn add(&mut self, model: &Model, hops: &[Hop], next: u32) -> u32 {
        let graph = &model.graph;
        let mut strands = Vec::new();
        Strand::push_segment(&mut strands, hops, |hop| graph.fiber(hop));
        let drops = [graph.head(hops[hops.len() - 1])];
        let query = model.query(&model.request(graph.tail(hops[0]), &drops, 1));
        let formats = model.grid().map_or(1, |grid| grid.modulations.len());
        let needs = query.needs(LightTree::new(hops, &drops));
        self.paths.push(Path {
            first: strands[0].padded.map(|fiber| fiber.index() as u16),
            fibers: hops.len() as u16,
            format: needs.map_or(formats, |needs| needs.block.format) as u16,
            next,
            ..Path::default()
        });
        let shape = Shape {
            cost: hops.iter().map(|&hop| graph.cost(hop)).sum(),
            fibers: hops.len() as u32,
            trees: 1,
        };
        self.whole_paths.push(WholePath { strands, shape });
        self.paths.len() as u32 - 1
    }
}
