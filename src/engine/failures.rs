//! Cuts and repairs, and what they do to the requests in service.

use std::sync::Arc;

use super::connections::{Connection, Terms};
use super::controller::Resources;
use super::events::Event;
use super::model::{Model, Recovery};
use super::notice::Notice;
use super::placement::Incoming;
use super::routing::Routing;
use super::simulation::Simulation;
use crate::error::Result;
use crate::limits;
use crate::network::{Graph, NodeId};
use crate::traffic::random::{Purpose, Stream};

/// The graphs and routers kept for sets of cuts that may come again take at most this memory.
const KEPT_BYTES: usize = 64 << 20;
const KEPT_SETS: usize = 256;

/// Which links are down at random.
#[derive(Clone)]
pub struct Outages {
    /// In order.
    down: Vec<usize>,
    stream: Stream,
    kept: Remnants,
}

/// What is left of the network with some links down, and its router.
struct Remnant {
    down: Vec<usize>,
    graph: Arc<Graph>,
    routing: Routing,
}

/// Those not in use, the most recent last. They only save time, so a copy starts without any.
#[derive(Default)]
struct Remnants {
    idle: Vec<Remnant>,
}

impl Clone for Remnants {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Remnants {
    fn take(&mut self, down: &[usize]) -> Option<Remnant> {
        let at = self.idle.iter().rposition(|remnant| remnant.down == down)?;
        Some(self.idle.remove(at))
    }

    fn keep(&mut self, remnant: Remnant) {
        let bytes = |remnant: &Remnant| {
            remnant.routing.cache.bytes() + 8 * remnant.graph.nodes().len().pow(2)
        };
        self.idle.push(remnant);
        while self.idle.len() > KEPT_SETS || self.idle.iter().map(bytes).sum::<usize>() > KEPT_BYTES
        {
            // The intact network comes again for sure.
            let Some(oldest) = self
                .idle
                .iter()
                .position(|remnant| !remnant.down.is_empty())
            else {
                break;
            };
            self.idle.remove(oldest);
        }
    }
}

impl Outages {
    pub fn new(model: &Model, replication: u64) -> Self {
        Self {
            down: Vec::new(),
            stream: Stream::new(model.seed, replication, Purpose::Failures),
            kept: Remnants::default(),
        }
    }

    pub fn branch(&mut self, seed: u64) {
        self.stream = self.stream.branch(seed);
    }

    /// Whether the cut of `link` has left a destination of `connection` unfed.
    fn is_unfed(&self, connection: &Connection<'_>, link: usize, graph: &Graph) -> bool {
        let mut hops = connection.trees().flat_map(|tree| tree.hops);
        if !hops.any(|hop| hop.link() == link) {
            return false;
        }
        let mut fed = Vec::new();
        for tree in connection.trees() {
            let mut lit = vec![connection.terms.source];
            for &hop in tree.hops {
                if lit.contains(&graph.tail(hop)) && !self.down.contains(&(hop.index() / 2)) {
                    lit.push(graph.head(hop));
                }
            }
            fed.extend(tree.drops.iter().filter(|drop| lit.contains(drop)));
        }
        !connection.drops.iter().all(|drop| fed.contains(drop))
    }
}

/// A request that a cut has put out of service.
struct Victim {
    terms: Terms,
    destinations: Vec<NodeId>,
}

impl Simulation {
    /// Starts each link up or down with its stationary chances.
    pub(super) fn schedule_first_cuts(&mut self) {
        let Some(failures) = &self.model.failures else {
            return;
        };
        // The log of a run begins just after time 0, and its replay must meet the same cuts. A trace that
        // begins at a date may have too long a past for that.
        let cuts: f64 = failures
            .mtbf
            .iter()
            .map(|mtbf| self.now / (mtbf + failures.mttr))
            .sum();
        let start = if cuts <= 20.0 * limits::CUTS_A_REQUEST {
            0.0
        } else {
            self.now
        };
        let stream = &mut self.outages.stream;
        for (link, &mtbf) in (0..).zip(&failures.mtbf) {
            let is_down = stream.unit() < failures.mttr / (mtbf + failures.mttr);
            let wait = if is_down {
                0.0
            } else {
                mtbf * stream.exponential()
            };
            if wait.is_finite() {
                self.events.schedule(start + wait, Event::Cut(link));
            }
        }
    }

    pub(super) fn cut(&mut self, link: u32, time: f64) -> Result<()> {
        let Some(failures) = &self.model.failures else {
            return Ok(());
        };
        let repaired = time + failures.mttr * self.outages.stream.exponential();
        self.events.schedule(repaired, Event::Repair(link));
        let link = link as usize;
        let mut down = self.outages.down.clone();
        down.insert(down.partition_point(|&other| other < link), link);
        self.route_without(down);
        self.tell(Notice::Cut { link, time });
        for victim in self.free_unfed(link) {
            if self.model.recovery != Recovery::Restoration || !self.restore(&victim)? {
                self.tell(Notice::Dropped(victim.terms));
            }
        }
        Ok(())
    }

    pub(super) fn repair(&mut self, link: u32, time: f64) {
        let Some(failures) = &self.model.failures else {
            return;
        };
        let next_cut = time + failures.mtbf[link as usize] * self.outages.stream.exponential();
        self.events.schedule(next_cut, Event::Cut(link));
        let link = link as usize;
        let mut down = self.outages.down.clone();
        down.retain(|&other| other != link);
        self.route_without(down);
        self.tell(Notice::Repaired { link, time });
    }

    /// Takes out of service the requests that the cut of `link` has left unfed. Gives the oldest first.
    fn free_unfed(&mut self, link: usize) -> Vec<Victim> {
        let mut ids = Vec::new();
        let mut victims = Vec::new();
        for connection in self.network.connections.iter() {
            if self.outages.is_unfed(&connection, link, &self.graph) {
                ids.push(connection.id);
                victims.push(Victim {
                    terms: connection.terms,
                    destinations: connection.destinations(),
                });
            }
        }
        for id in ids {
            self.events.cancel(Event::Departure(id));
            self.depart(id);
        }
        victims.sort_by_key(|victim| victim.terms.request);
        victims
    }

    /// Routes a request again for the rest of its holding time. Says whether it found room.
    fn restore(
        &mut self,
        Victim {
            terms,
            destinations,
        }: &Victim,
    ) -> Result<bool> {
        let request = Incoming {
            number: terms.request,
            time: self.now,
            holding: terms.until - self.now,
            ..self.model.request(terms.source, destinations, terms.amount)
        };
        let resources = Resources::of(&self.graph, &mut self.network);
        if self.controller.decide(&request, resources)?.is_err() {
            return Ok(false);
        }
        let placement = &self.controller.placement;
        self.measures.tell(
            self.now,
            &Notice::Restored {
                request: &request,
                placement,
            },
            &self.network,
        );
        let connection = self.network.connect(&request, placement);
        self.begin_service(connection);
        Ok(true)
    }

    /// Switches to the graph and the router for the network with these links down.
    pub(super) fn route_without(&mut self, down: Vec<usize>) {
        if down == self.outages.down {
            return;
        }
        let mut remnant = self.outages.kept.take(&down).unwrap_or_else(|| Remnant {
            graph: if down.is_empty() {
                self.model.graph.clone()
            } else {
                Arc::new(self.model.graph.without(&down))
            },
            routing: self.model.method.routing(),
            down,
        });
        std::mem::swap(&mut remnant.down, &mut self.outages.down);
        std::mem::swap(&mut remnant.graph, &mut self.graph);
        std::mem::swap(&mut remnant.routing, &mut self.controller.routing);
        self.outages.kept.keep(remnant);
    }
}
