//! A tree's penalty: the sum of the values of the node pairs that it would disconnect on its wavelength.
//!
//! Prices consider only paths of two hops. The lookahead follows whole paths between all pairs, which is slow,
//! so it is used only to choose among a few trees when wavelengths are scarce.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::lanes::LANES;
use super::prices::free_in_band;
use super::sweep::Sweep;
use crate::network::Graph;
use crate::routing::Route;
use crate::simd::vectorized;
use crate::spectrum::Spectrum;

/// The work grows with the square of the nodes, so larger networks do without.
pub const MOST_NODES: usize = 64;
/// Subtracting this from the bits of a float lowers its exponent by 7/16.
const VALUE_STEP: u32 = 7 << 19;
const SOURCES: usize = 16;

/// For each of 16 sources, the wavelengths of one band on which it reaches some node.
type Reached = [u32; SOURCES];

#[derive(Default)]
pub struct Lookahead {
    /// By hop, its free wavelengths in one band.
    free: Vec<u32>,
    /// By band, 16 sources, and node.
    before: Vec<Reached>,
    /// The same in one band, as it would be with the candidates.
    after: Vec<Reached>,
    /// By 16 sources and node: the pair's [`pair_value`].
    pair_values: Vec<[f32; SOURCES]>,
    /// By candidate.
    pub penalties: Vec<f32>,
}

/// What it costs a pair to lose one of its `count` wavelengths: about 0.74 to that power.
#[inline(always)]
pub fn pair_value(count: u32) -> f32 {
    // Lowering a float's bits in steps lowers its exponent, with straight lines in between.
    f32::from_bits(1f32.to_bits() - count.min(64) * VALUE_STEP)
}

/// Finds on which wavelengths each pair of nodes is connected.
pub fn count_connections(
    lookahead: &mut Lookahead,
    graph: &Graph,
    spectrum: &Spectrum,
    sweep: &Sweep,
) {
    let Lookahead {
        free,
        before,
        pair_values,
        after: counts,
        ..
    } = lookahead;
    let nodes = graph.nodes().len();
    let size = nodes.div_ceil(SOURCES) * nodes;
    before.resize(
        spectrum.wavelengths().len().div_ceil(LANES) * size,
        [0; SOURCES],
    );
    counts.clear();
    counts.resize(size, [0; SOURCES]);
    pair_values.resize(size, [0.0; SOURCES]);
    vectorized!(simd => {
        for (band, reached) in before.chunks_exact_mut(size).enumerate() {
            read_band(free, graph, spectrum, band * LANES);
            flood(simd, reached, nodes, free, sweep);
            for (count, wavelengths) in counts.iter_mut().zip(reached) {
                let found = u32x16::load_array_ref(simd, wavelengths).count_ones();
                (u32x16::load_array_ref(simd, count) + found).store_array(count);
            }
        }
        for (pair_value, &count) in pair_values.as_flattened_mut().iter_mut().zip(counts.as_flattened()) {
            *pair_value = self::pair_value(count);
        }
    });
}

/// Sets the penalty of each of the `candidates`, which have different wavelengths of one band.
pub fn evaluate(
    lookahead: &mut Lookahead,
    graph: &Graph,
    spectrum: &Spectrum,
    sweep: &Sweep,
    candidates: &Route,
) {
    let wavelength = candidates.trees().find_map(|tree| tree.wavelength);
    let first = wavelength.unwrap_or_default().index() / LANES * LANES;
    let Lookahead {
        free,
        before,
        after,
        pair_values,
        penalties,
    } = lookahead;
    // Wavelengths do not affect each other, so one flood tries all the trees.
    read_band(free, graph, spectrum, first);
    for tree in candidates.trees() {
        let wavelength = tree.wavelength.unwrap_or_default();
        for &hop in tree.hops {
            if spectrum.spare(graph.fiber(hop), wavelength) == 1 {
                let kept = !(1 << (wavelength.index() - first));
                free[hop.index()] &= kept;
                if graph.fiber(hop.reverse()) == graph.fiber(hop) {
                    free[hop.reverse().index()] &= kept;
                }
            }
        }
    }
    let before = &before[first / LANES * after.len()..][..after.len()];
    penalties.clear();
    vectorized!(simd => {
        flood(simd, after, graph.nodes().len(), free, sweep);
        for tree in candidates.trees() {
            let bit = 1 << (tree.wavelength.unwrap_or_default().index() - first);
            let none = f32x16::splat(simd, 0.0);
            let mut sums = none;
            for ((before, after), pair_values) in before.iter().zip(after.iter()).zip(pair_values.iter()) {
                let lost = u32x16::load_array_ref(simd, before) & !u32x16::load_array_ref(simd, after);
                sums += (lost & bit).simd_eq(0).select(none, f32x16::load_array_ref(simd, pair_values));
            }
            // One by one, so that every processor rounds alike.
            penalties.push(sums.to_array().iter().sum());
        }
    });
}

#[inline(always)]
fn read_band(free: &mut Vec<u32>, graph: &Graph, spectrum: &Spectrum, first: usize) {
    free.resize(graph.hops().len(), 0);
    for (free, hop) in free.iter_mut().zip(graph.hops()) {
        *free = free_in_band(spectrum, graph.fiber(hop), first);
    }
}

/// Spreads every source's light over the `free` wavelengths, until it gets no further.
#[inline(always)]
fn flood<S: Simd>(simd: S, reached: &mut [Reached], nodes: usize, free: &[u32], sweep: &Sweep) {
    reached.fill([0; SOURCES]);
    for node in 0..nodes {
        reached[node / SOURCES * nodes + node][node % SOURCES] = u32::MAX;
    }
    for reached in reached.chunks_exact_mut(nodes) {
        let mut outward = false;
        while sweep.flood(simd, free, reached, outward) {
            outward = !outward;
        }
    }
}
