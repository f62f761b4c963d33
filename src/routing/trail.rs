//! The tree of Algorithm B for one run of destinations.
//!
//! The run's *trail* is the shortest paths from each destination to the next. The tree joins it at the
//! node nearest the source, and follows it both ways.

use std::hint::select_unpredictable;

use super::{Query, Route};
use crate::network::paths::{Atlas, LONGEST};
use crate::network::{Hop, NodeId};

/// Builds the tree on any network, for a run of any length.
#[derive(Default)]
pub struct Trail {
    hops: Vec<Hop>,
}

impl Trail {
    pub fn add_tree(&mut self, query: &Query<'_>, run: &[NodeId], route: &mut Route) {
        let Query { graph, source, .. } = *query;
        let table = graph.table();
        self.hops.clear();
        for pair in run.windows(2) {
            self.hops.extend(table.path(pair[0], pair[1]));
        }
        let node_after = |hops: usize| {
            self.hops[..hops]
                .last()
                .map_or(run[0], |&hop| graph.head(hop))
        };
        let distances = table.distances(source);
        let split = (0..=self.hops.len())
            .min_by_key(|&hops| distances[node_after(hops).index()])
            .unwrap_or(0);
        let (before, after) = self.hops.split_at(split);
        let mut tree = route.tree(query);
        tree.extend(table.path(source, node_after(split)));
        tree.extend(after.iter().copied());
        tree.extend(before.iter().rev().map(|hop| hop.reverse()));
        tree.finish(run);
    }
}

/// The most destinations of a [`ShortTrail`], and room for its hops.
pub const SHORT_RUN: usize = 8;
const ROOM: usize = 128;
const _: () = assert!(SHORT_RUN * LONGEST <= ROOM);

/// Builds the same tree more quickly from an [`Atlas`]. Sets of nodes are bit masks, and the loops have
/// almost no conditional jumps.
pub struct ShortTrail {
    trail: [u8; ROOM],
    tree: [Hop; ROOM],
}

impl Default for ShortTrail {
    fn default() -> Self {
        Self {
            trail: [0; ROOM],
            tree: [Hop::default(); ROOM],
        }
    }
}

#[inline(always)]
fn bit(node: NodeId) -> u64 {
    1 << (node.0 % 64)
}

impl ShortTrail {
    #[inline(always)]
    pub fn add_tree(
        &mut self,
        atlas: &Atlas,
        query: &Query<'_>,
        run: &[NodeId],
        route: &mut Route,
    ) {
        let mut length = 0;
        let mut drops = bit(run[0]);
        for pair in run.windows(2) {
            let path = atlas.path(pair[0], pair[1]);
            self.trail[length..][..LONGEST].copy_from_slice(&path.hops);
            length += usize::from(path.length);
            drops |= bit(pair[1]);
        }
        // A node's distance, its place on the trail and its number make one number to compare.
        let distances = query.graph.table().distances(query.source);
        let key = |node: NodeId, place: u64| {
            u64::from(distances[node.index()]) << 16 | place << 8 | u64::from(node.0)
        };
        let mut nearest = key(run[0], 0);
        for (&hop, place) in self.trail[..length].iter().zip(1..) {
            nearest = nearest.min(key(atlas.head(hop), place));
        }
        let split = usize::from((nearest >> 8) as u8);
        let joint = NodeId((nearest as u8).into());

        let stem = atlas.path(query.source, joint);
        for (place, hop) in self.tree.iter_mut().zip(stem.hops) {
            *place = Hop(hop.into());
        }
        let mut size = usize::from(stem.length);
        let mut reached = stem.nodes;
        let mut left = stem.nodes & !bit(joint);
        for step in 0..length {
            let forward = self.trail[(split + step) % ROOM];
            let backward = self.trail[(length - 1 - step) % ROOM] ^ 1;
            let hop = select_unpredictable(split + step < length, forward, backward);
            // Each hop is written, and only one into a new node kept.
            let is_new = reached & bit(atlas.head(hop)) == 0;
            self.tree[size % ROOM] = Hop(hop.into());
            size += usize::from(is_new);
            reached |= bit(atlas.head(hop));
            left |= select_unpredictable(is_new, bit(atlas.tail(hop)), 0);
        }
        let hops = &self.tree[..size];
        if reached & !left & !drops == 0 {
            route.push(hops, run);
        } else {
            // Some branch ends at no drop.
            let mut tree = route.tree(query);
            tree.extend(hops.iter().copied());
            tree.finish(run);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::spectrum::{Conversion, Spectrum};
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(1000))]

        #[test]
        fn the_short_trail_gives_the_plain_tree((graph, source, run) in testing::request(3..65, SHORT_RUN)) {
            prop_assume!(graph.atlas().is_some());
            let spectrum = Spectrum::new(graph.capacities(1), Conversion::None);
            let query = Query::new(&graph, &spectrum, source, &run, run.len());
            let [mut quick, mut plain] = [Route::default(), Route::default()];
            ShortTrail::default().add_tree(graph.atlas().unwrap(), &query, &run, &mut quick);
            Trail::default().add_tree(&query, &run, &mut plain);
            prop_assert!(quick.trees().eq(plain.trees()));
            testing::assert_valid(&query, &quick, false);
        }
    }
}
