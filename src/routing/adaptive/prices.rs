//! What a hop and a wavelength cost, given what is busy now.

use super::knob;
use super::search::{LANES, Lanes};
use crate::network::Graph;
use crate::spectrum::{Spectrum, Wavelength};

#[derive(Default)]
pub struct Prices {
    /// For each hop: the free wavelengths of one block, and its price.
    pub hops: Vec<(u32, u16)>,
    /// The price of a hop on an empty network.
    unit: f32,
    /// For each node: the busy and all wavelengths on the fibers into it.
    inflows: Vec<[f32; 2]>,
    pub loads: Vec<f32>,
    pub k: [f32; 20],
}

fn pw(x: f32, e: f32) -> f32 {
    (0..e as u32).fold(1.0, |a, _| a * x)
}

impl Prices {
    pub fn update(&mut self, graph: &Graph, spectrum: &Spectrum) {
        if self.unit == 0.0 {
            self.k = std::array::from_fn(knob);
        }
        let k = self.k;
        let dearest = 60_000.0 / graph.nodes().len() as f32;
        self.unit = (dearest / 16.0).clamp(1.0, 32.0);
        self.inflows.clear();
        self.inflows.resize(graph.nodes().len(), [0.0; 2]);
        self.loads.clear();
        for hop in graph.hops() {
            let fiber = graph.fiber(hop);
            let all = spectrum.capacity(fiber) as f32;
            let busy = all - spectrum.free_count(fiber) as f32;
            let inflow = &mut self.inflows[graph.head(hop).index()];
            *inflow = [inflow[0] + busy, inflow[1] + all];
            self.loads.push((busy + 1.0) / all);
        }
        self.inflows.iter_mut().for_each(|f| f[0] = k[7] * pw((f[0] + 1.0) / f[1], k[8]));
        self.hops.clear();
        self.hops.extend(graph.hops().zip(&self.loads).map(|(hop, &load)| {
            let price = 1.0
                + k[1] * pw(load, k[2])
                + self.inflows[graph.head(hop).index()][0]
                + k[3] / graph.hops_from(graph.head(hop)).len() as f32;
            (0, (self.unit * price).min(dearest) as u16)
        }));
    }

    /// Turns to a block of wavelengths, and gives what a tree pays for being on each of them.
    pub fn open(&mut self, graph: &Graph, spectrum: &Spectrum, block: usize) -> Lanes {
        for (hop, (free, _)) in graph.hops().zip(&mut self.hops) {
            let fiber = graph.fiber(hop);
            *free = match spectrum.converts() {
                true => u32::from(spectrum.free_count(fiber) > 0),
                false => (spectrum.mask(fiber)[block / 2] >> (32 * (block % 2))) as u32,
            };
        }
        let (k, fibers, width) = (self.k, graph.fiber_count() as f32, spectrum.wavelengths().len() as f32);
        Lanes(std::array::from_fn(|lane| {
            let w = block * LANES + lane;
            let idle = 1.0 - spectrum.usage(Wavelength(w as u16)) as f32 / fibers;
            (self.unit * (k[5] + k[4] * 32.0 * w as f32 / width + k[10] * pw(idle, k[11]))) as u16
        }))
    }
}
