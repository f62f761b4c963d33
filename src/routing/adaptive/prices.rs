//! What a hop and a wavelength cost, given what is busy now.
//!
//! Every term is a share of some capacity, so none depends on the network or on its size. Only the
//! four basic operations are used, which round alike on every machine.

use super::lanes::{LANES, Lanes};
use crate::network::{FiberId, Graph, Hop};
use crate::spectrum::Spectrum;

/// A hop costs 1, and this much more as its fiber fills: the share that is busy, to the 4th power.
const FULL_FIBER: f32 = 6.0;
/// And this much more as the fibers into its head fill, to the 8th power. A node with few links is then
/// passed by, and its wavelengths are left to the requests that end there.
const FULL_NODE: f32 = 30.0;
/// And this much more on a wavelength that is free on all fibers into its tail, where taking it cuts
/// through-paths short.
const CUT: f32 = 1.0;
/// A tree pays this much for a wavelength that is idle everywhere, which keeps some wavelengths whole.
const IDLE_WAVELENGTH: f32 = 3.0;

struct Arc {
    hop: usize,
    fiber: FiberId,
    tail: usize,
    head: usize,
    capacity: f32,
    busy: f32,
    /// The part of the price that is the same on every wavelength.
    price: u16,
}

/// The fibers into a node.
struct Inflow {
    capacity: f32,
    busy: f32,
    /// Each one's part of [`CUT`].
    cut: u16,
}

#[derive(Default)]
pub struct Prices {
    arcs: Vec<Arc>,
    inflows: Vec<Inflow>,
    /// What 1 is in a lane, and the most for a hop that keeps any tree's price within a lane.
    unit: f32,
    dearest: f32,
    cuts: Vec<Lanes>,
}

#[inline(always)]
fn squared(x: f32) -> f32 {
    x * x
}

impl Prices {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let dearest = 50_000.0 / graph.nodes().len() as f32;
        let unit = (dearest / 16.0).clamp(1.0, 64.0);
        let capacity = |hop| spectrum.capacity(graph.fiber(hop)) as f32;
        let arc = |&hop: &Hop| {
            let (tail, head) = (graph.tail(hop).index(), graph.head(hop).index());
            Arc {
                hop: hop.index(),
                fiber: graph.fiber(hop),
                tail,
                head,
                capacity: capacity(hop),
                busy: 0.0,
                price: 0,
            }
        };
        let inflow = |node| {
            let hops = graph.hops_from(node);
            let cut = if spectrum.converts() {
                0.0
            } else {
                CUT * unit / hops.len() as f32
            };
            Inflow {
                capacity: hops.iter().map(|&hop| capacity(hop)).sum(),
                busy: 0.0,
                cut: cut as u16,
            }
        };
        Self {
            arcs: graph
                .nodes()
                .flat_map(|node| graph.hops_from(node))
                .map(arc)
                .collect(),
            inflows: graph.nodes().map(inflow).collect(),
            unit,
            dearest,
            cuts: Vec::new(),
        }
    }

    /// Prices each hop as it would be with one more wavelength taken.
    #[inline(always)]
    fn update(&mut self, spectrum: &Spectrum) {
        self.inflows.iter_mut().for_each(|inflow| inflow.busy = 0.0);
        for arc in &mut self.arcs {
            arc.busy = arc.capacity - f32::from(spectrum.free_count(arc.fiber) as u16);
            self.inflows[arc.head].busy += arc.busy;
        }
        for arc in &mut self.arcs {
            let inflow = &self.inflows[arc.head];
            let [fiber, node] = [
                (arc.busy + 1.0) / arc.capacity,
                (inflow.busy + 1.0) / inflow.capacity,
            ]
            .map(|share| squared(squared(share)));
            arc.price = (self.unit * (1.0 + FULL_FIBER * fiber + FULL_NODE * squared(node)))
                .min(self.dearest) as u16;
        }
    }

    /// Sets each hop's price on a block of wavelengths, and gives what a tree pays for being on each of
    /// them. After any change of the spectrum, block 0 must come first.
    #[inline(always)]
    pub fn weigh(&mut self, spectrum: &Spectrum, block: usize, weights: &mut Vec<Lanes>) -> Lanes {
        if block == 0 {
            self.update(spectrum);
        }
        weights.resize(2 * spectrum.fiber_count(), Lanes::CLOSED);
        self.cuts.clear();
        self.cuts.resize(self.inflows.len(), Lanes::ZERO);
        for arc in &self.arcs {
            let weight = &mut weights[arc.hop];
            *weight = Lanes::open(match spectrum.converts() {
                true => u32::from(arc.busy < arc.capacity),
                false => (spectrum.mask(arc.fiber)[block / 2] >> (32 * (block % 2))) as u32,
            });
            let cut = self.inflows[arc.head].cut;
            self.cuts[arc.head] =
                self.cuts[arc.head].zip(weight, |sum, closed| sum + (cut & !closed));
        }
        for arc in &self.arcs {
            let weight = &mut weights[arc.hop];
            *weight = weight
                .plus(&self.cuts[arc.tail])
                .plus(&Lanes([arc.price; LANES]));
        }
        let (mut fees, fibers) = (Lanes::ZERO, spectrum.fiber_count() as f32);
        for (fee, &usage) in fees.0.iter_mut().zip(&spectrum.usages()[block * LANES..]) {
            *fee = (self.unit * IDLE_WAVELENGTH * (1.0 - usage as i32 as f32 / fibers)) as u16;
        }
        fees
    }
}
