//! What a hop and a wavelength cost, given what is busy now.

use super::knob;
use super::lanes::{LANES, Lanes};
use crate::network::{FiberId, Graph};
use crate::spectrum::Spectrum;

struct Arc {
    fiber: FiberId,
    tail: usize,
    head: usize,
    capacity: f32,
    /// The part of the price that is the same on every wavelength.
    price: u16,
}

struct Node {
    /// The wavelengths on the fibers into the node, and how many of them are busy.
    capacity: f32,
    busy: f32,
    /// What each of those fibers adds to the hops out of the node, on the wavelengths that it has free.
    share: u16,
}

#[derive(Default)]
pub struct Prices {
    arcs: Vec<Arc>,
    nodes: Vec<Node>,
    /// The price of a hop on an empty network, and the most that keeps any tree's price within a lane.
    unit: f32,
    dearest: f32,
    breaks: Vec<Lanes>,
    pub k: [f32; 20],
}

#[inline(always)]
fn fourth(x: f32) -> f32 {
    (x * x) * (x * x)
}

impl Prices {
    pub fn new(graph: &Graph, spectrum: &Spectrum) -> Self {
        let k: [f32; 20] = std::array::from_fn(knob);
        let dearest = 50_000.0 / graph.nodes().len() as f32;
        let unit = (dearest / 16.0).clamp(1.0, 64.0);
        let capacity = |hop| spectrum.capacity(graph.fiber(hop)) as f32;
        let arc = |hop| Arc {
            fiber: graph.fiber(hop),
            tail: graph.tail(hop).index(),
            head: graph.head(hop).index(),
            capacity: capacity(hop),
            price: 0,
        };
        let node = |node| {
            let hops = graph.hops_from(node);
            let share = if spectrum.converts() { 0.0 } else { k[12] * unit / hops.len() as f32 };
            Node { capacity: hops.iter().map(|&hop| capacity(hop)).sum(), busy: 0.0, share: share as u16 }
        };
        Self {
            arcs: graph.hops().map(arc).collect(),
            nodes: graph.nodes().map(node).collect(),
            unit,
            dearest,
            breaks: Vec::new(),
            k,
        }
    }

    /// Sets each hop's price on a block of wavelengths. Gives what a tree pays for being on each of them.
    /// Block 0 must come first.
    #[inline(always)]
    pub fn weigh(&mut self, spectrum: &Spectrum, block: usize, weights: &mut Vec<Lanes>) -> Lanes {
        let k = self.k;
        if block == 0 {
            self.nodes.iter_mut().for_each(|node| node.busy = 1.0);
            for arc in &self.arcs {
                self.nodes[arc.head].busy += arc.capacity - spectrum.free_count(arc.fiber) as i32 as f32;
            }
            for arc in &mut self.arcs {
                let (free, node) = (spectrum.free_count(arc.fiber) as i32 as f32, &self.nodes[arc.head]);
                let (u, v) = ((arc.capacity - free + 1.0) / arc.capacity, node.busy / node.capacity);
                let price = 1.0 + k[1] * fourth(u) + k[2] * u * u + k[7] * fourth(v) + k[8] * fourth(v * v);
                arc.price = (self.unit * price).min(self.dearest) as u16;
            }
        }
        weights.resize(self.arcs.len(), Lanes::CLOSED);
        self.breaks.clear();
        self.breaks.resize(self.nodes.len(), Lanes::ZERO);
        for (weight, arc) in weights.iter_mut().zip(&self.arcs) {
            *weight = Lanes::open(match spectrum.converts() {
                true => u32::from(spectrum.free_count(arc.fiber) > 0),
                false => (spectrum.mask(arc.fiber)[block / 2] >> (32 * (block % 2))) as u32,
            });
            let share = self.nodes[arc.head].share;
            self.breaks[arc.head] =
                self.breaks[arc.head].zip(weight, |sum, closed| sum.wrapping_add(share & !closed));
        }
        for (weight, arc) in weights.iter_mut().zip(&self.arcs) {
            *weight = weight.plus(&self.breaks[arc.tail]).plus(&Lanes([arc.price; LANES]));
        }
        let (mut fees, fibers) = (Lanes::ZERO, spectrum.fiber_count() as f32);
        for (fee, &usage) in fees.0.iter_mut().zip(&spectrum.usages()[block * LANES..]) {
            let idle = 1.0 - usage as i32 as f32 / fibers;
            *fee = (self.unit * (k[5] + k[10] * idle + k[11] * idle * idle * idle)) as u16;
        }
        fees
    }
}
