//! How full each fiber and each node is.

use crate::network::{FiberId, Graph, Hop};
use crate::spectrum::Spectrum;

/// A node is *reachable* on a wavelength that is free on two fibers in a row that lead to it. Wavelengths
/// are tight or scarce if some node is unreachable on more than these shares of them, and is reachable on
/// fewer than `FEW_REACHABLE`.
const TIGHT_SHARE: f32 = 0.58;
const SCARCE_SHARE: f32 = 0.68;
const FEW_REACHABLE: u32 = 24;

/// How many wavelengths still lead to the node that is worst off.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Availability {
    #[default]
    Ample,
    Tight,
    Scarce,
}

/// A link that is up. Its hop `i` leaves its end `i`.
pub struct Link {
    pub number: usize,
    pub ends: [usize; 2],
    pub fibers: [FiberId; 2],
    /// The capacity of each of its hops, and the reciprocal of that.
    capacity: u32,
    step: f32,
    /// By hop: the share that would be busy with one more wavelength taken.
    pub shares: [f32; 2],
    /// By hop: the wavelengths that are free, and one word of their mask.
    free: [u32; 2],
    words: [u64; 2],
}

impl Link {
    pub fn hop(&self) -> Hop {
        Hop(2 * self.number as u32)
    }
}

/// The fibers at a node.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The number of busy wavelengths on the fibers into the node, and on those out of it.
    busy: [u32; 2],
    /// In one word of the masks: the wavelengths that are free on at least one fiber into the node, those
    /// that are free on at least two, and those on which it is reachable.
    once: u64,
    twice: u64,
    reachable: u64,
}

#[derive(Default)]
pub struct Load {
    pub links: Vec<Link>,
    nodes: Vec<Node>,
    /// By node: one over the capacity of the fibers in, which is also that of those out.
    steps: Vec<f32>,
    /// By node: the number of wavelengths on which it is reachable.
    reachable_counts: Vec<u32>,
    /// By node: the shares of the fibers in and out that would be busy with one more wavelength taken.
    pub inflows: Vec<f32>,
    pub outflows: Vec<f32>,
    /// By node: the share of wavelengths on which it is not reachable. With converters it is 0.
    pub unreachable: Vec<f32>,
    /// With converters it stays ample.
    pub availability: Availability,
}

/// `pair.map(change)`, but always inlined. The standard one may stay a call, and is then compiled without the
/// caller's vector instructions.
#[inline(always)]
fn each<T, U>([first, second]: [T; 2], change: impl Fn(T) -> U) -> [U; 2] {
    [change(first), change(second)]
}

impl Load {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let capacity = |&hop: &Hop| spectrum.capacity(graph.fiber(hop)) as u32;
        let link = |&hop: &Hop| Link {
            number: hop.link(),
            ends: [graph.tail(hop).index(), graph.head(hop).index()],
            fibers: [graph.fiber(hop), graph.fiber(hop.reverse())],
            capacity: capacity(&hop),
            step: 1.0 / capacity(&hop) as f32,
            shares: [0.0; 2],
            free: [0; 2],
            words: [0; 2],
        };
        let step = |node| {
            let capacity: u32 = graph.hops_from(node).iter().map(capacity).sum();
            1.0 / capacity.max(1) as f32
        };
        let up = || graph.nodes().flat_map(|node| graph.hops_from(node));
        let nodes = graph.nodes().len();
        Self {
            links: up().filter(|&&hop| hop < hop.reverse()).map(link).collect(),
            nodes: vec![Node::default(); nodes],
            steps: graph.nodes().map(step).collect(),
            reachable_counts: vec![0; nodes],
            inflows: vec![0.0; nodes],
            outflows: vec![0.0; nodes],
            unreachable: vec![0.0; nodes],
            availability: Availability::Ample,
        }
    }

    #[inline(always)]
    pub fn update(&mut self, spectrum: &Spectrum) {
        self.reachable_counts.fill(0);
        if spectrum.words() == 1 && !spectrum.has_parallel() {
            self.count_reachable(spectrum, 0, |link| each(link.words, u64::count_ones));
        } else {
            let count = |link: &Link| each(link.fibers, |fiber| spectrum.free_count(fiber) as u32);
            self.count_reachable(spectrum, 0, count);
            for word in 1..spectrum.words() {
                self.count_reachable(spectrum, word, |link| link.free);
            }
        }
        let flows = self.inflows.iter_mut().zip(&mut self.outflows);
        for ((inflow, outflow), (node, step)) in flows.zip(self.nodes.iter().zip(&self.steps)) {
            [*inflow, *outflow] = each(node.busy, |busy| (busy + 1) as i32 as f32 * step);
        }
        if !spectrum.converts() {
            let step = 1.0 / spectrum.wavelengths().len() as f32;
            for (unreachable, &fed) in self.unreachable.iter_mut().zip(&self.reachable_counts) {
                *unreachable = 1.0 - fed as i32 as f32 * step;
            }
            let fewest = self
                .reachable_counts
                .iter()
                .copied()
                .fold(u32::MAX, u32::min);
            self.availability = match 1.0 - fewest as f32 * step {
                _ if fewest >= FEW_REACHABLE => Availability::Ample,
                unreachable if unreachable > SCARCE_SHARE => Availability::Scarce,
                unreachable if unreachable > TIGHT_SHARE => Availability::Tight,
                _ => Availability::Ample,
            };
        }
    }

    /// Adds the wavelengths of one `word` to the counts of reachable ones, and counts the busy wavelengths
    /// of all words. `free` gives the number of free wavelengths on each hop of a link.
    #[inline(always)]
    fn count_reachable(
        &mut self,
        spectrum: &Spectrum,
        word: usize,
        free: impl Fn(&Link) -> [u32; 2],
    ) {
        let nodes = &mut self.nodes[..];
        nodes.fill(Node::default());
        for link in &mut self.links {
            link.words = each(link.fibers, |fiber| spectrum.mask(fiber)[word]);
            link.free = free(link);
            let busy = each(link.free, |free| link.capacity - free);
            link.shares = each(busy, |busy| (busy + 1) as i32 as f32 * link.step);
            for (out, into) in [(0, 1), (1, 0)] {
                let node = &mut nodes[link.ends[out]];
                node.busy = [node.busy[0] + busy[into], node.busy[1] + busy[out]];
                node.twice |= node.once & link.words[into];
                node.once |= link.words[into];
            }
        }
        for link in &self.links {
            for (there, back) in [(0, 1), (1, 0)] {
                // Light never turns back, so the reverse hop does not count as one before.
                let tail = &nodes[link.ends[there]];
                let before = tail.twice | tail.once & !link.words[back];
                nodes[link.ends[back]].reachable |= link.words[there] & before;
            }
        }
        for (count, node) in self.reachable_counts.iter_mut().zip(nodes) {
            *count += node.reachable.count_ones();
        }
    }
}
