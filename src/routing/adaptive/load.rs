//! How full each fiber and each node is.

use crate::network::{FiberId, Graph, Hop};
use crate::spectrum::Spectrum;

/// Wavelengths are scarce when more than this share of them is unfed at a node, and fewer than so many are fed.
const SCARCE_UNFED: f32 = 0.55;
const SCARCE_FED: u32 = 24;

/// A link that is up, in one direction.
pub struct Arc {
    pub hop: Hop,
    pub fiber: FiberId,
    pub tail: usize,
    pub head: usize,
    capacity: u32,
    /// One over the capacity.
    step: f32,
    /// The share that would be busy with one more wavelength taken.
    pub share: f32,
    /// One word of its mask.
    free: u64,
}

impl Arc {
    #[inline(always)]
    fn word(&self, spectrum: &Spectrum, word: usize) -> u64 {
        spectrum.common_to(std::iter::once(self.fiber), word)
    }
}

/// The fibers at a node.
#[derive(Default)]
pub struct Node {
    /// One over the capacity of those in, which is also that of those out.
    step: f32,
    busy_in: u32,
    busy_out: u32,
    /// In one word of the masks: the wavelengths that are free on one fiber in, on two, and on one of
    /// them and a fiber before it.
    once: u64,
    twice: u64,
    fed: u64,
    /// The number of `fed` wavelengths in all words.
    fed_count: u32,
    /// The shares of the fibers in and out that would be busy with one more wavelength taken.
    pub inflow: f32,
    pub outflow: f32,
    /// The share of wavelengths that are not `fed`. With converters it is 0.
    pub unfed: f32,
}

#[derive(Default)]
pub struct Load {
    /// The two arcs of each link that is up.
    pub links: Vec<[Arc; 2]>,
    /// By node.
    pub nodes: Vec<Node>,
    /// The share of all capacity that is busy.
    pub utilization: f32,
    capacity: u32,
}

impl Load {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let capacity = |&hop: &Hop| spectrum.capacity(graph.fiber(hop)) as u32;
        let arc = |hop: Hop| Arc {
            hop,
            fiber: graph.fiber(hop),
            tail: graph.tail(hop).index(),
            head: graph.head(hop).index(),
            capacity: capacity(&hop),
            step: 1.0 / capacity(&hop) as f32,
            share: 0.0,
            free: 0,
        };
        let node = |node| Node {
            step: 1.0
                / graph
                    .hops_from(node)
                    .iter()
                    .map(capacity)
                    .sum::<u32>()
                    .max(1) as f32,
            ..Node::default()
        };
        let up = || graph.nodes().flat_map(|node| graph.hops_from(node));
        let links = up().filter(|&&hop| hop < hop.reverse());
        Self {
            links: links.map(|&hop| [hop, hop.reverse()].map(arc)).collect(),
            nodes: graph.nodes().map(node).collect(),
            utilization: 0.0,
            capacity: up().map(capacity).fold(0, u32::saturating_add),
        }
    }

    #[inline(always)]
    pub fn update(&mut self, spectrum: &Spectrum) {
        let nodes = &mut self.nodes[..];
        for node in nodes.iter_mut() {
            node.busy_in = 0;
            node.busy_out = 0;
            node.fed_count = 0;
        }
        let mut all_busy = 0;
        let is_one_word = spectrum.words() == 1 && !spectrum.has_parallel();
        for arc in self.links.as_flattened_mut() {
            let free = if is_one_word {
                arc.word(spectrum, 0).count_ones()
            } else {
                spectrum.free_count(arc.fiber) as u32
            };
            let busy = arc.capacity - free;
            arc.share = (busy + 1) as i32 as f32 * arc.step;
            nodes[arc.head].busy_in += busy;
            nodes[arc.tail].busy_out += busy;
            all_busy += busy;
        }
        self.utilization = all_busy as f32 / self.capacity as f32;
        for node in nodes.iter_mut() {
            node.inflow = (node.busy_in + 1) as i32 as f32 * node.step;
            node.outflow = (node.busy_out + 1) as i32 as f32 * node.step;
        }
        if !spectrum.converts() {
            for word in 0..spectrum.words() {
                self.count_fed(spectrum, word);
            }
            let step = 1.0 / spectrum.wavelengths().len() as f32;
            for node in &mut self.nodes {
                node.unfed = 1.0 - node.fed_count as i32 as f32 * step;
            }
        }
    }

    /// Whether some node is fed on few wavelengths, both as a share and as a number.
    pub fn is_scarce(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| node.unfed > SCARCE_UNFED && node.fed_count < SCARCE_FED)
    }

    #[inline(always)]
    fn count_fed(&mut self, spectrum: &Spectrum, word: usize) {
        let nodes = &mut self.nodes[..];
        for arc in self.links.as_flattened_mut() {
            arc.free = arc.word(spectrum, word);
            let head = &mut nodes[arc.head];
            head.twice |= head.once & arc.free;
            head.once |= arc.free;
        }
        for [there, back] in &self.links {
            // Light never turns back, so the reverse arc does not count as one before.
            let before = |tail: &Node, reverse: &Arc| tail.twice | tail.once & !reverse.free;
            nodes[there.head].fed |= there.free & before(&nodes[back.head], back);
            nodes[back.head].fed |= back.free & before(&nodes[there.head], there);
        }
        for node in nodes {
            node.fed_count += node.fed.count_ones();
            node.once = 0;
            node.twice = 0;
            node.fed = 0;
        }
    }
}
