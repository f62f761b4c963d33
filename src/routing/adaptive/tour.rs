//! A short tour of a request's destinations, so that runs of them lie near each other.

use std::hint::select_unpredictable;

use crate::network::NodeId;
use crate::routing::Query;

/// Builds tours by cheapest insertion. The loops have no early exits, so that no branch is mispredicted.
#[derive(Default)]
pub struct Tour {
    /// The destinations in the order of their insertion. Each is the low 32 bits of its sort key.
    queue: Vec<u64>,
    /// The stops so far, and last the source.
    stops: Vec<Stop>,
}

#[derive(Clone, Copy)]
struct Stop {
    node: NodeId,
    /// The hops from the stop before.
    leg: i32,
}

impl Tour {
    /// Lists the destinations as the tour from the source meets them. Each is put where it lengthens the
    /// tour least, starting with those farthest from the source, which give the tour its outline.
    pub fn find(&mut self, query: &Query<'_>, order: &mut Vec<NodeId>) {
        let Query {
            graph,
            source,
            destinations,
            ..
        } = *query;
        order.clear();
        if destinations.len() < 4 {
            return order.extend(destinations);
        }
        let from_source = graph.separations(source);
        self.queue.clear();
        for &node in destinations {
            let nearness = u64::from(!from_source[node.index()]);
            let mut carried =
                nearness << 48 | u64::from(graph.rank(node)) << 32 | u64::from(node.0);
            for queued in &mut self.queue {
                (*queued, carried) = (carried.min(*queued), carried.max(*queued));
            }
            self.queue.push(carried);
        }
        self.stops.clear();
        self.stops.resize(
            destinations.len() + 1,
            Stop {
                node: source,
                leg: 0,
            },
        );
        for (placed, &queued) in self.queue.iter().enumerate() {
            let node = NodeId(queued as u32);
            insert(
                &mut self.stops[..placed + 2],
                node,
                source,
                graph.separations(node),
            );
        }
        order.extend(
            self.stops[..destinations.len()]
                .iter()
                .map(|stop| stop.node),
        );
    }
}

/// Puts `node` among the `stops`, of which the last is room for one more.
fn insert(stops: &mut [Stop], node: NodeId, source: NodeId, from_node: &[u16]) {
    let hops_to = |other: NodeId| i32::from(from_node[other.index()]);
    let taken = stops.len() - 1;
    let mut leg = hops_to(source);
    let mut best = i64::MAX;
    for (after, place) in stops[..taken].iter().zip(0..) {
        let onward = hops_to(after.node);
        best = best.min(i64::from(leg + onward - after.leg) << 32 | place);
        leg = onward;
    }
    let place = best as u32 as usize;
    for at in (0..taken).rev() {
        stops[at + 1] = stops[select_unpredictable(at < place, at + 1, at)];
    }
    let before = stops[select_unpredictable(place == 0, taken, place.wrapping_sub(1))].node;
    stops[place + 1].leg = hops_to(stops[place].node);
    stops[place] = Stop {
        node,
        leg: hops_to(before),
    };
}
