//! How full each fiber and each node is.

use crate::network::{FiberId, Graph, Hop};
use crate::spectrum::Spectrum;

/// Wavelengths are tight, and then scarce, when more than these shares of them are unfed at a node, and
/// fewer than so many are fed.
const TIGHT_UNFED: f32 = 0.58;
const SCARCE_UNFED: f32 = 0.68;
const FEW_FED: u32 = 24;

/// How many wavelengths still lead to the node that is worst off.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Supply {
    #[default]
    Ample,
    Tight,
    Scarce,
}

/// A link that is up. Its *arc* `i` leaves end `i`, and is its hop `i`.
pub struct Link {
    pub number: usize,
    pub ends: [usize; 2],
    pub fibers: [FiberId; 2],
    /// That of each arc, and one over it.
    capacity: u32,
    step: f32,
    /// By arc: the share that would be busy with one more wavelength taken.
    pub shares: [f32; 2],
    /// By arc: the wavelengths that are free, and one word of their mask.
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
    /// The busy wavelengths of those in, and of those out.
    busy: [u32; 2],
    /// In one word of the masks: the wavelengths that are free on one fiber in, on two, and on one of
    /// them and a fiber before it.
    once: u64,
    twice: u64,
    fed: u64,
}

#[derive(Default)]
pub struct Load {
    pub links: Vec<Link>,
    nodes: Vec<Node>,
    /// By node: one over the capacity of the fibers in, which is also that of those out.
    steps: Vec<f32>,
    /// By node: the number of `fed` wavelengths in all words.
    fed_counts: Vec<u32>,
    /// By node: the shares of the fibers in and out that would be busy with one more wavelength taken.
    pub inflows: Vec<f32>,
    pub outflows: Vec<f32>,
    /// By node: the share of wavelengths that are not `fed`. With converters it is 0.
    pub unfed: Vec<f32>,
    /// The share of all capacity that is busy.
    pub utilization: f32,
    capacity: u32,
    /// With converters it stays ample.
    pub supply: Supply,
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
            fed_counts: vec![0; nodes],
            inflows: vec![0.0; nodes],
            outflows: vec![0.0; nodes],
            unfed: vec![0.0; nodes],
            utilization: 0.0,
            supply: Supply::Ample,
            capacity: up().map(capacity).fold(0, u32::saturating_add),
        }
    }

    #[inline(always)]
    pub fn update(&mut self, spectrum: &Spectrum) {
        self.fed_counts.fill(0);
        if spectrum.words() == 1 && !spectrum.has_parallel() {
            self.count_fed(spectrum, 0, |link| link.words.map(u64::count_ones));
        } else {
            let count = |link: &Link| link.fibers.map(|fiber| spectrum.free_count(fiber) as u32);
            self.count_fed(spectrum, 0, count);
            for word in 1..spectrum.words() {
                self.count_fed(spectrum, word, |link| link.free);
            }
        }
        let mut all_busy = 0;
        let flows = self.inflows.iter_mut().zip(&mut self.outflows);
        for ((inflow, outflow), (node, step)) in flows.zip(self.nodes.iter().zip(&self.steps)) {
            [*inflow, *outflow] = node.busy.map(|busy| (busy + 1) as i32 as f32 * step);
            all_busy += node.busy[0];
        }
        self.utilization = all_busy as f32 / self.capacity as f32;
        if !spectrum.converts() {
            let step = 1.0 / spectrum.wavelengths().len() as f32;
            for (unfed, &fed) in self.unfed.iter_mut().zip(&self.fed_counts) {
                *unfed = 1.0 - fed as i32 as f32 * step;
            }
            let least_fed = self.fed_counts.iter().copied().fold(u32::MAX, u32::min);
            self.supply = match 1.0 - least_fed as f32 * step {
                _ if least_fed >= FEW_FED => Supply::Ample,
                unfed if unfed > SCARCE_UNFED => Supply::Scarce,
                unfed if unfed > TIGHT_UNFED => Supply::Tight,
                _ => Supply::Ample,
            };
        }
    }

    /// Counts the wavelengths of one `word` that are fed, and all that are busy, given those `free` on a link.
    #[inline(always)]
    fn count_fed(&mut self, spectrum: &Spectrum, word: usize, free: impl Fn(&Link) -> [u32; 2]) {
        let nodes = &mut self.nodes[..];
        nodes.fill(Node::default());
        for link in &mut self.links {
            link.words = link
                .fibers
                .map(|fiber| spectrum.common_to(std::iter::once(fiber), word));
            link.free = free(link);
            let busy = link.free.map(|free| link.capacity - free);
            link.shares = busy.map(|busy| (busy + 1) as i32 as f32 * link.step);
            for (out, into) in [(0, 1), (1, 0)] {
                let node = &mut nodes[link.ends[out]];
                node.busy = [node.busy[0] + busy[into], node.busy[1] + busy[out]];
                node.twice |= node.once & link.words[into];
                node.once |= link.words[into];
            }
        }
        for link in &self.links {
            for (there, back) in [(0, 1), (1, 0)] {
                // Light never turns back, so the reverse arc does not count as one before.
                let tail = &nodes[link.ends[there]];
                let before = tail.twice | tail.once & !link.words[back];
                nodes[link.ends[back]].fed |= link.words[there] & before;
            }
        }
        for (count, node) in self.fed_counts.iter_mut().zip(nodes) {
            *count += node.fed.count_ones();
        }
    }
}
