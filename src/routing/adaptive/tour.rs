//! A short tour of a request's destinations, so that runs of them lie near each other.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use crate::network::NodeId;
use crate::routing::Query;

/// Lists the destinations as the tour from the source meets them. Each is put where it lengthens the
/// tour least, starting with those farthest from the source, which give the tour its outline.
pub fn find(query: &Query<'_>, stops: &mut Vec<NodeId>) {
    let Query { graph, source, .. } = *query;
    query.destinations.clone_into(stops);
    if stops.len() < 4 {
        return;
    }
    let from_source = graph.separations(source);
    stops.sort_by_key(|&node| (Reverse(from_source[node.index()]), graph.rank(node)));
    for placed in 1..stops.len() {
        let node = stops[placed];
        let from_here = graph.separations(node);
        let mut before = source;
        let mut least = i32::MAX;
        let mut place = 0;
        for (at, &after) in stops[..placed].iter().chain([&source]).enumerate() {
            let detour = i32::from(from_here[before.index()]) + i32::from(from_here[after.index()])
                - i32::from(graph.separations(before)[after.index()]);
            place = select_unpredictable(detour < least, at, place);
            least = least.min(detour);
            before = after;
        }
        stops[place..=placed].rotate_right(1);
    }
}
