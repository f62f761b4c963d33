//! Who sends to whom: the source, size and destinations of a random request.

use std::sync::Arc;

use serde::Serialize;

use super::Request;
use super::random::{Stream, Urn};
use crate::network::{Demand, NodeId};

/// The number of destinations of a request.
#[derive(Clone, Debug, Serialize)]
pub enum Sizes {
    Range { min: u32, max: u32 },
    Weighted(Urn<u32>),
}

impl Sizes {
    /// Every size that can occur, in order.
    pub fn all(&self) -> Vec<usize> {
        match self {
            Self::Range { min, max } => (*min as usize..=*max as usize).collect(),
            Self::Weighted(urn) => urn.items().iter().map(|item| item.0 as usize).collect(),
        }
    }

    #[inline(always)]
    fn draw(&self, stream: &mut Stream) -> u32 {
        match self {
            Self::Range { min, max } if min == max => *min,
            Self::Range { min, max } => min + stream.below(max - min + 1),
            Self::Weighted(urn) => *urn.draw(stream),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub enum Pattern {
    Uniform { nodes: u32, sizes: Sizes },
    Weighted { pairs: Arc<Pairs>, sizes: Sizes },
    Groups(Urn<Request>),
}

impl Pattern {
    /// Every size that can occur, in order.
    pub fn sizes(&self) -> Vec<usize> {
        match self {
            Self::Uniform { sizes, .. } | Self::Weighted { sizes, .. } => sizes.all(),
            Self::Groups(groups) => {
                let sizes = groups
                    .items()
                    .iter()
                    .map(|group| group.0.destinations.len());
                sizes
                    .collect::<std::collections::BTreeSet<_>>()
                    .into_iter()
                    .collect()
            }
        }
    }

    /// Appends the destinations of a new request to `out`, in order, and gives its source.
    #[inline(always)]
    pub fn draw(&self, stream: &mut Stream, out: &mut Vec<NodeId>) -> NodeId {
        match self {
            Self::Uniform { nodes, sizes } => {
                let (source, size) = (stream.below(*nodes), sizes.draw(stream));
                uniform_subset(nodes - 1, size, stream, |other| {
                    out.push(NodeId(other + u32::from(other >= source)))
                });
                NodeId(source)
            }
            Self::Weighted { pairs, sizes } => pairs.draw(sizes.draw(stream) as usize, stream, out),
            Self::Groups(groups) => {
                let group = groups.draw(stream);
                out.extend(&group.destinations);
                group.source
            }
        }
    }

    /// An endless stream of requests.
    pub fn requests(&self, mut stream: Stream) -> impl Iterator<Item = Request> {
        std::iter::repeat_with(move || {
            let mut destinations = Vec::new();
            Request {
                source: self.draw(&mut stream, &mut destinations),
                destinations,
            }
        })
    }
}

/// The source and the destination that [`Pattern::draw`] gives for uniform unicast.
#[inline(always)]
pub fn uniform_pair(nodes: u32, stream: &mut Stream) -> [NodeId; 2] {
    let (source, other) = (stream.below(nodes), stream.below(nodes - 1));
    [source, other + u32::from(other >= source)].map(NodeId)
}

/// Emits `size` of the numbers below `count`, in order. Floyd's method takes one draw for each.
#[inline(always)]
fn uniform_subset(count: u32, size: u32, stream: &mut Stream, mut emit: impl FnMut(u32)) {
    #[inline(always)]
    fn floyd(
        bits: &mut [u64],
        count: u32,
        size: u32,
        stream: &mut Stream,
        mut emit: impl FnMut(u32),
    ) {
        let last = bits.len() - 1;
        let word = |number: u32| (number as usize / 64).min(last);
        for top in count - size..count {
            let pick = stream.below(top + 1);
            let new = if bits[word(pick)] >> (pick % 64) & 1 == 1 {
                top
            } else {
                pick
            };
            bits[word(new)] |= 1 << (new % 64);
        }
        for (base, mut word) in (0..).step_by(64).zip(bits.iter().copied()) {
            while word != 0 {
                emit(base + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
    match (size, count) {
        (1, _) => emit(stream.below(count)),
        (_, ..=64) => floyd(&mut [0], count, size, stream, emit),
        _ => floyd(
            &mut [0; crate::limits::NODES.div_ceil(64)][..count.div_ceil(64) as usize],
            count,
            size,
            stream,
            emit,
        ),
    }
}

/// Weights of sources, and of the destinations of each.
#[derive(Debug, Serialize)]
pub struct Pairs {
    /// Each source with its number of possible destinations, the one with the most first.
    sources: Urn<(NodeId, usize)>,
    /// One urn for all sources, or one for each.
    rows: Vec<Urn<NodeId>>,
}

impl Pairs {
    pub fn from_weights(sources: &[f64], destinations: &[f64]) -> Self {
        let row = Urn::new((0..).map(NodeId).zip(destinations.iter().copied()));
        let partners = |source: usize| row.items().len() - usize::from(destinations[source] > 0.0);
        Self {
            sources: rank(sources, partners),
            rows: vec![row],
        }
    }

    /// `demands` has each pair of different nodes at most once.
    pub fn from_demands(nodes: usize, demands: &[Demand]) -> Self {
        let largest = demands
            .iter()
            .map(|demand| demand.amount)
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut rows = vec![Vec::new(); nodes];
        demands.iter().for_each(|demand| {
            rows[demand.from.index()].push((demand.to, demand.amount / largest))
        });
        let totals: Vec<f64> = rows
            .iter()
            .map(|row| row.iter().map(|pair| pair.1).sum())
            .collect();
        let rows: Vec<Urn<NodeId>> = rows.into_iter().map(Urn::new).collect();
        Self {
            sources: rank(&totals, |source| rows[source].items().len()),
            rows,
        }
    }

    /// The number of sources that can send to `size` destinations.
    pub fn sources_for(&self, size: usize) -> usize {
        self.sources
            .items()
            .partition_point(|&((_, partners), _)| partners >= size)
    }

    fn draw(&self, size: usize, stream: &mut Stream, out: &mut Vec<NodeId>) -> NodeId {
        let (source, _) = *self.sources.draw_among(self.sources_for(size), stream);
        let row = &self.rows[source.index().min(self.rows.len() - 1)];
        let start = out.len();
        for _ in 0..size {
            let open = |node: &NodeId| *node != source && out[start..].binary_search(node).is_err();
            // Redrawing is quick unless the nodes taken hold most of the weight; both ways are exact.
            let redrawn = (0..8).map(|_| *row.draw(stream)).find(open);
            let rest = || Urn::new(row.items().iter().copied().filter(|item| open(&item.0)));
            let node = redrawn.unwrap_or_else(|| *rest().draw(stream));
            out.insert(
                start + out[start..].partition_point(|&other| other < node),
                node,
            );
        }
        source
    }
}

fn rank(weights: &[f64], partners: impl Fn(usize) -> usize) -> Urn<(NodeId, usize)> {
    let mut sources: Vec<_> = (0..weights.len())
        .map(|node| ((NodeId(node as u32), partners(node)), weights[node]))
        .collect();
    sources.sort_by_key(|&((_, partners), _)| std::cmp::Reverse(partners));
    Urn::new(sources)
}
