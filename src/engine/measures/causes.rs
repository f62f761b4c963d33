//! Finds out why each blocked request was blocked.

use std::collections::BTreeMap;

use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::engine::notice::{Measure, Notice};
use crate::engine::placement::{self, Incoming, Placement, Refusal};
use crate::network::{FiberId, FiberModel, Graph, Hop, NodeId};
use crate::routing::Violation;
use crate::spectrum::{Spectrum, Strand, Transceivers, Wavelength};
use crate::stats::detail::{Cause, Reason};
use crate::stats::tally::Tally;

#[derive(Clone)]
pub struct Causes {
    counts: BTreeMap<Cause, u64>,
    k: usize,
    /// The spectrum with the trees of the request that did fit.
    trial: Spectrum,
    strands: Vec<Strand>,
    search: Search,
}

impl Measure for Causes {
    fn hear(&mut self, _now: f64, notice: &Notice<'_>, network: &NetworkState) {
        match *notice {
            Notice::WarmedUp => self.counts.clear(),
            Notice::Decided {
                request,
                decision: Err(refusal),
                placement,
                graph,
            } => {
                self.trial.copy_from(&network.spectrum);
                let cause = self.explain(refusal, request, placement, graph);
                *self.counts.entry(cause).or_default() += 1;
            }
            _ => {}
        }
    }

    fn report(&self, _now: f64, _network: &NetworkState, tally: &mut Tally) {
        tally.detail.get_or_insert_default().causes = self.counts.clone().into_iter().collect();
    }
}

impl Causes {
    pub fn new(model: &Model) -> Self {
        Self {
            counts: BTreeMap::new(),
            k: model.method.k.unwrap_or(usize::MAX),
            trial: model.spectrum.clone(),
            strands: Vec::new(),
            search: Search::default(),
        }
    }

    fn explain(
        &mut self,
        refusal: Refusal,
        request: &Incoming<'_>,
        placement: &Placement,
        graph: &Graph,
    ) -> Cause {
        let source = Some(request.source);
        match refusal {
            Refusal::Cut(node) => Cause {
                reason: Reason::Cut,
                from: source,
                to: Some(node),
            },
            Refusal::NoBackup => Cause {
                reason: Reason::Cut,
                from: source,
                to: None,
            },
            Refusal::Transceivers(shortage) => shortage.into(),
            Refusal::NotAllowed(Violation::Reach(node)) => Cause {
                reason: Reason::Reach,
                from: source,
                to: Some(node),
            },
            Refusal::NotAllowed(Violation::Drops) => unreachable!("such a route is an error"),
            Refusal::Wavelengths => self.explain_trees(request, placement, graph),
            Refusal::NoRoute => self.explain_no_route(request, graph),
        }
    }

    /// Places the trees again by first-fit, and blames the first that has no room.
    fn explain_trees(
        &mut self,
        request: &Incoming<'_>,
        placement: &Placement,
        graph: &Graph,
    ) -> Cause {
        self.strands.clear();
        let query = request.query(graph, &self.trial, Transceivers::unlimited(), self.k);
        for route in [&placement.working, &placement.backup] {
            if let Err(violation) = placement::push_strands(route, &query, &mut self.strands) {
                return self.explain(Refusal::NotAllowed(violation), request, placement, graph);
            }
        }
        for segment in Strand::segments(&self.strands) {
            let Some(wavelength) = self.trial.starts_for(segment).next() else {
                let fibers = segment.iter().flat_map(Strand::fibers).copied();
                return blame(graph, &self.trial, fibers, segment[0].width.into());
            };
            for strand in segment {
                self.trial.take_strand(&Strand {
                    wavelength,
                    ..*strand
                });
            }
        }
        // Another policy let the request's own trees get in each other's way.
        let fibers = self.strands.iter().flat_map(Strand::fibers).copied();
        Cause {
            reason: Reason::Continuity,
            ..blame(graph, &self.trial, fibers, 1)
        }
    }

    /// Grows trees greedily on whatever is free. If that serves everyone, the router chose to refuse.
    fn explain_no_route(&mut self, request: &Incoming<'_>, graph: &Graph) -> Cause {
        let source = request.source;
        let mut unserved = request.destinations.to_vec();
        while let Some(&first) = unserved.first() {
            let km = graph.path(source, first).map(|hop| graph.length(hop)).sum();
            let Some(block) = request.bandwidth.block(km) else {
                return Cause {
                    reason: Reason::Reach,
                    from: Some(source),
                    to: Some(first),
                };
            };
            let width = block.slots;
            let spectrum = &self.trial;
            self.search.run(graph, source, |fiber| {
                room(spectrum, fiber, width).is_some()
            });
            if !self.search.reached(first) {
                let blocked = graph
                    .path(source, first)
                    .find(|&hop| !self.search.reached(graph.head(hop)));
                return blame(
                    graph,
                    spectrum,
                    blocked.map(|hop| graph.fiber(hop)).into_iter(),
                    width,
                );
            }
            let mut shared = None;
            if !spectrum.converts() {
                let open: Vec<FiberId> = self
                    .search
                    .way_back(graph, first)
                    .map(|hop| graph.fiber(hop))
                    .collect();
                shared = spectrum.wavelengths().find(|start| {
                    let is_free =
                        |fiber| start.block(width).all(|slot| spectrum.is_free(fiber, slot));
                    self.search.run(graph, source, is_free);
                    self.search.reached(first)
                });
                if shared.is_none() {
                    return blame(graph, spectrum, open.into_iter(), width);
                }
            }
            let drops: Vec<NodeId> = unserved
                .extract_if(.., |node| self.search.reached(*node))
                .take(self.k)
                .collect();
            let ways = drops
                .iter()
                .flat_map(|&drop| self.search.way_back(graph, drop));
            let mut fibers: Vec<FiberId> = ways.map(|hop| graph.fiber(hop)).collect();
            fibers.sort_unstable();
            fibers.dedup();
            for fiber in fibers {
                if let Some(start) = shared.or_else(|| room(&self.trial, fiber, width)) {
                    self.trial.take_block(fiber, start, width);
                }
            }
        }
        Cause {
            reason: Reason::Refused,
            from: None,
            to: None,
        }
    }
}

/// The lowest slot of `fiber` at which `width` are free.
fn room(spectrum: &Spectrum, fiber: FiberId, width: usize) -> Option<Wavelength> {
    spectrum.starts_on([fiber].into_iter(), width).next()
}

/// Names the first of `fibers` that has no room even alone, or else the fullest.
fn blame(
    graph: &Graph,
    spectrum: &Spectrum,
    fibers: impl Iterator<Item = FiberId> + Clone,
    width: usize,
) -> Cause {
    let full = fibers
        .clone()
        .find(|&fiber| room(spectrum, fiber, width).is_none());
    let fiber = full.or_else(|| fibers.min_by_key(|&fiber| spectrum.free_count(fiber)));
    let hops_a_fiber = if graph.fiber_model == FiberModel::Shared {
        2
    } else {
        1
    };
    let hop = fiber.map(|fiber| Hop(fiber.0 * hops_a_fiber));
    Cause {
        reason: if full.is_some() {
            Reason::Full
        } else {
            Reason::Continuity
        },
        from: hop.map(|hop| graph.tail(hop)),
        to: hop.map(|hop| graph.head(hop)),
    }
}

/// A breadth-first search.
#[derive(Clone, Default)]
struct Search {
    /// The hop by which each node was reached.
    entered_by: Vec<Option<Hop>>,
    order: Vec<NodeId>,
}

impl Search {
    fn run(&mut self, graph: &Graph, source: NodeId, usable: impl Fn(FiberId) -> bool) {
        self.entered_by.clear();
        self.entered_by.resize(graph.nodes().len(), None);
        self.order.clear();
        self.order.push(source);
        let mut next = 0;
        while let Some(&node) = self.order.get(next) {
            next += 1;
            for &hop in graph.hops_from(node) {
                let head = graph.head(hop);
                if !self.reached(head) && usable(graph.fiber(hop)) {
                    self.entered_by[head.index()] = Some(hop);
                    self.order.push(head);
                }
            }
        }
    }

    fn reached(&self, node: NodeId) -> bool {
        node == self.order[0] || self.entered_by[node.index()].is_some()
    }

    fn way_back(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = Hop> {
        std::iter::successors(self.entered_by[node.index()], |&hop| {
            self.entered_by[graph.tail(hop).index()]
        })
    }
}
