//! The room left for a router that may take any route: the wavelengths on which pairs are still connected.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::probes::Smoothed;
use crate::engine::model::Model;
use crate::network::{Graph, Hop, NodeId};
use crate::routing::{LightTree, Query};
use crate::spectrum::Spectrum;

/// A search is made from this many sources, the tightest.
const MOST_SOURCES: usize = 4;

struct Source {
    node: NodeId,
    /// Each with the share of requests that have it.
    destinations: Vec<(NodeId, f64)>,
    /// Every hop, those nearest the source first, so that a search needs few passes.
    hops: Vec<Hop>,
}

pub struct Connectivity {
    graph: Arc<Graph>,
    shares: BTreeMap<NodeId, BTreeMap<NodeId, f64>>,
    /// The widest block that a request was seen to need.
    width: usize,
    /// Whether room is counted in slots, and not in blocks.
    by_slots: bool,
    sources: Vec<Source>,
    /// By node, the share of requests that leave it and that reach it.
    sent: Vec<f64>,
    received: Vec<f64>,
    /// By word and then by fiber, the wavelengths on which a tree can cross it.
    open: Vec<u64>,
    /// By node: the wavelengths of one word on which it is reached, and their number in all words.
    reached: Vec<u64>,
    counts: Vec<usize>,
}

impl Connectivity {
    pub fn new(model: &Model, by_slots: bool) -> Self {
        let nodes = model.graph.nodes().len();
        Self {
            graph: model.graph.clone(),
            shares: BTreeMap::new(),
            width: 1,
            by_slots,
            sources: Vec::new(),
            sent: vec![0.0; nodes],
            received: vec![0.0; nodes],
            open: Vec::new(),
            reached: vec![0; nodes],
            counts: vec![0; nodes],
        }
    }

    pub fn note(&mut self, request: &Query<'_>, share: f64) {
        let graph = &self.graph;
        self.sent[request.source.index()] += share;
        for &node in request
            .destinations
            .iter()
            .filter(|&&node| graph.connects(request.source, node))
        {
            *self
                .shares
                .entry(request.source)
                .or_default()
                .entry(node)
                .or_default() += share;
            self.received[node.index()] += share;
            let path: Vec<Hop> = graph.path(request.source, node).collect();
            if let Ok(needs) = request.needs(LightTree::new(&path, &[node])) {
                self.width = self.width.max(needs.block.slots);
            }
        }
    }

    pub fn keep_tightest<'a>(
        mut self,
        states: impl ExactSizeIterator<Item = &'a Spectrum> + Clone,
    ) -> Self {
        let graph = self.graph.clone();
        let source = |(node, destinations): (NodeId, BTreeMap<NodeId, f64>)| {
            let mut tails: Vec<NodeId> = graph
                .nodes()
                .filter(|&tail| graph.connects(node, tail))
                .collect();
            tails.sort_by_key(|&tail| graph.distance(node, tail));
            let hops = tails
                .iter()
                .flat_map(|&tail| graph.hops_from(tail))
                .copied()
                .collect();
            Source {
                node,
                destinations: destinations.into_iter().collect(),
                hops,
            }
        };
        let sources: Vec<Source> = std::mem::take(&mut self.shares)
            .into_iter()
            .map(source)
            .collect();
        let mut mean_score = |source: &Source| {
            let mut total = 0.0;
            for state in states.clone() {
                let mut score = Smoothed::default();
                self.read(state);
                self.add_pairs(source, &mut score);
                total += score.value();
            }
            total / states.len() as f64
        };
        let mut scored: Vec<_> = sources
            .into_iter()
            .map(|one| (mean_score(&one), one))
            .collect();
        scored.sort_by(|(one, _), (other, _)| other.total_cmp(one));
        scored.truncate(MOST_SOURCES);
        let sources = scored.into_iter().map(|(_, source)| source).collect();
        Self { sources, ..self }
    }

    pub fn score(&mut self, spectrum: &Spectrum) -> f64 {
        let mut score = Smoothed::default();
        self.read(spectrum);
        let sources = std::mem::take(&mut self.sources);
        for source in &sources {
            self.add_pairs(source, &mut score);
        }
        self.sources = sources;
        // A wavelength stays open while any one of a node's fibers has it, which hides their filling.
        0.4 * score.value() + 0.5 * self.score_of_nodes(spectrum)
    }

    /// The slots in one unit of room.
    fn unit(&self) -> usize {
        if self.by_slots { 1 } else { self.width }
    }

    fn read(&mut self, spectrum: &Spectrum) {
        self.open.clear();
        for word in 0..spectrum.words() {
            for fiber in spectrum.fibers() {
                self.open.push(if spectrum.converts() {
                    // With the lowest bits standing for a count, a search finds the widest path.
                    let blocks = spectrum.starts_on([fiber].into_iter(), self.width).count();
                    !u64::MAX.unbounded_shl(blocks.saturating_sub(64 * word) as u32)
                } else {
                    spectrum.starts_in_word(fiber, word, self.width)
                });
            }
        }
    }

    fn add_pairs(&mut self, source: &Source, score: &mut Smoothed) {
        let graph = &*self.graph;
        self.counts.fill(0);
        for open in self.open.chunks(graph.fiber_count()) {
            self.reached.fill(0);
            self.reached[source.node.index()] = u64::MAX;
            let mut grown = u64::MAX;
            while grown != 0 {
                grown = 0;
                for &hop in &source.hops {
                    let onward =
                        self.reached[graph.tail(hop).index()] & open[graph.fiber(hop).index()];
                    let head = &mut self.reached[graph.head(hop).index()];
                    grown |= onward & !*head;
                    *head |= onward;
                }
            }
            for (count, reached) in self.counts.iter_mut().zip(&self.reached) {
                *count += reached.count_ones() as usize;
            }
        }
        for &(node, share) in &source.destinations {
            score.add(self.counts[node.index()].div_ceil(self.unit()), share);
        }
    }

    /// By the channels that are free out of each source and into each destination.
    fn score_of_nodes(&self, spectrum: &Spectrum) -> f64 {
        let graph = &self.graph;
        let free = |node: NodeId, turn: fn(Hop) -> Hop| {
            let each = graph
                .hops_from(node)
                .iter()
                .map(|&hop| spectrum.free_count(graph.fiber(turn(hop))));
            each.sum::<usize>() / self.unit()
        };
        let mut score = Smoothed::default();
        for node in graph.nodes() {
            if self.sent[node.index()] > 0.0 {
                score.add(free(node, |hop| hop), self.sent[node.index()]);
            }
            if self.received[node.index()] > 0.0 {
                score.add(free(node, Hop::reverse), self.received[node.index()]);
            }
        }
        score.value()
    }
}
