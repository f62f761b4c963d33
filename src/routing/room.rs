//! Whether trees fit, and a copy of the spectrum in which a router books those of one request.

use super::{LightTree, Query};
use crate::network::{Graph, Hop, NodeId};
use crate::spectrum::{Spectrum, Wavelength};

/// Makes `copy` the query's spectrum, without allocating again.
pub fn copy<'a>(copy: &'a mut Option<Spectrum>, query: &Query<'_>) -> &'a mut Spectrum {
    let copy = copy.get_or_insert_with(|| query.spectrum.clone());
    copy.copy_from(query.spectrum);
    copy
}

/// The slots that a tree of `hops` takes on each fiber; `None` if no modulation reaches that far.
#[inline]
pub fn width(query: &Query<'_>, hops: &[Hop]) -> Option<usize> {
    let tree = LightTree {
        hops,
        drops: &[],
        wavelength: None,
    };
    let km = query
        .bandwidth
        .bitrate()
        .map_or(0.0, |_| tree.longest_way(query.graph));
    query.bandwidth.block(km).map(|block| block.slots)
}

/// Whether a tree of `hops` has room somewhere in the query's spectrum.
pub fn fits(query: &Query<'_>, hops: &[Hop]) -> bool {
    let fibers = hops.iter().map(|&hop| query.graph.fiber(hop));
    width(query, hops).is_some_and(|width| query.spectrum.can_carry_block(fibers, width))
}

/// Where a block of `width` slots goes on `hop`: at `first` if that is given, and otherwise as low as it can.
#[inline]
pub fn start(
    spectrum: &Spectrum,
    graph: &Graph,
    hop: Hop,
    width: usize,
    first: Option<Wavelength>,
) -> Option<Wavelength> {
    let fiber = graph.fiber(hop);
    match first {
        Some(first) => spectrum
            .has_block([fiber].into_iter(), first, width)
            .then_some(first),
        None => spectrum.starts_on([fiber].into_iter(), width).next(),
    }
}

/// The lowest slot from which `width` are free on some way of `usable` hops from the source to `target`.
/// `None` also where the network converts, since no one slot is needed there.
pub fn lowest_through(
    query: &Query<'_>,
    target: NodeId,
    width: usize,
    usable: impl Fn(Hop) -> bool,
) -> Option<Wavelength> {
    let Query {
        graph,
        spectrum,
        source,
        ..
    } = *query;
    let words = if spectrum.converts() {
        0
    } else {
        spectrum.words()
    };
    (0..words).find_map(|word| {
        let mut reached = vec![0; graph.nodes().len()];
        reached[source.index()] = u64::MAX;
        let mut open = vec![source];
        while let Some(node) = open.pop() {
            for &hop in graph.hops_from(node).iter().filter(|&&hop| usable(hop)) {
                let starts = spectrum.starts_in_word(graph.fiber(hop), word, width);
                let head = graph.head(hop);
                let gained = reached[node.index()] & starts & !reached[head.index()];
                reached[head.index()] |= gained;
                open.extend((gained != 0).then_some(head));
            }
        }
        Wavelength::in_word(word, reached[target.index()]).next()
    })
}

/// Where a tree has room.
pub struct Place {
    width: usize,
    /// `None` where each hop takes its own lowest slots.
    first: Option<Wavelength>,
}

/// The tree's slots if they are free: those that it names, or else the lowest.
#[inline]
pub fn place(spectrum: &Spectrum, query: &Query<'_>, tree: LightTree<'_>) -> Option<Place> {
    let graph = query.graph;
    let width = width(query, tree.hops)?;
    let fibers = tree.hops.iter().map(|&hop| graph.fiber(hop));
    let first = match tree.wavelength {
        Some(first) => Some(spectrum.has_block(fibers, first, width).then_some(first)?),
        None if spectrum.converts() => spectrum.can_carry_block(fibers, width).then_some(None)?,
        None => Some(spectrum.starts_on(fibers, width).next()?),
    };
    Some(Place { width, first })
}

/// Takes the tree's [place], if it has one.
pub fn book(spectrum: &mut Spectrum, query: &Query<'_>, tree: LightTree<'_>) -> bool {
    let Some(Place { width, first }) = place(spectrum, query, tree) else {
        return false;
    };
    for &hop in tree.hops {
        let first = first.or_else(|| start(spectrum, query.graph, hop, width, None));
        spectrum.take_block(query.graph.fiber(hop), first.unwrap_or_default(), width);
    }
    true
}
