//! The tree of Algorithm B for one run of destinations, with no more work than it needs.

use super::{Query, Route, TreeBuilder};
use crate::network::NodeId;
use crate::network::paths::Step;

/// The shortest paths from each destination of a run to the next.
#[derive(Default)]
pub struct Trail {
    steps: Vec<Step>,
}

impl Trail {
    /// Adds the tree that joins the trail of `run` at the node nearest the source, and follows it both ways.
    pub fn add_tree(&mut self, query: &Query<'_>, run: &[NodeId], route: &mut Route) {
        let table = query.graph.table();
        let distances = table.distances(query.source);
        self.steps.clear();
        let mut nearest = distances[run[0].index()];
        let mut split = 0;
        for pair in run.windows(2) {
            for step in table.steps(pair[0], pair[1]) {
                self.steps.push(step);
                let distance = distances[step.head.index()];
                split =
                    std::hint::select_unpredictable(distance < nearest, self.steps.len(), split);
                nearest = nearest.min(distance);
            }
        }
        let (before, after) = self.steps.split_at(split);
        let joint = before.last().map_or(run[0], |step| step.head);
        let mut tree = route.tree(query);
        for step in table.steps(query.source, joint) {
            tree.enter(step);
        }
        let forward = follow(&mut tree, after.iter().copied(), run);
        let backward = follow(
            &mut tree,
            before.iter().rev().map(|step| step.reverse()),
            run,
        );
        if forward && backward {
            tree.finish_unpruned(run);
        } else {
            tree.finish(run);
        }
    }
}

/// Adds a walk that ends at a drop. Says whether it surely left no branch that ends elsewhere: a branch
/// ends only where the walk turns to a node that the tree has.
#[inline(always)]
fn follow(tree: &mut TreeBuilder<'_>, walk: impl Iterator<Item = Step>, drops: &[NodeId]) -> bool {
    let mut is_tidy = true;
    let mut on_branch = true;
    for step in walk {
        let is_new = tree.enter(step);
        if on_branch && !is_new {
            is_tidy &= drops.contains(&step.tail);
        }
        on_branch = is_new;
    }
    is_tidy
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::network::Hop;
    use crate::spectrum::{Conversion, Spectrum};
    use crate::testing;

    proptest! {
        #![proptest_config(testing::cases(1000))]

        #[test]
        fn the_tree_is_that_of_the_plain_builder((graph, source, run) in testing::request(3..40, 9)) {
            let spectrum = Spectrum::new(graph.capacities(1), Conversion::None);
            let query = Query::new(&graph, &spectrum, source, &run, run.len());
            let mut quick = Route::default();
            Trail::default().add_tree(&query, &run, &mut quick);

            let trail: Vec<Hop> = run.windows(2).flat_map(|pair| graph.path(pair[0], pair[1])).collect();
            let nodes: Vec<NodeId> = std::iter::once(run[0]).chain(trail.iter().map(|&hop| graph.head(hop))).collect();
            let split = (0..nodes.len()).min_by_key(|&at| graph.distance(source, nodes[at])).unwrap();
            let mut plain = Route::default();
            let mut tree = plain.tree(&query);
            tree.extend(graph.path(source, nodes[split]));
            tree.extend(trail[split..].iter().copied());
            tree.extend(trail[..split].iter().rev().map(|hop| hop.reverse()));
            tree.finish(&run);
            prop_assert!(quick.trees().eq(plain.trees()));
            testing::assert_valid(&query, &quick, false);
        }
    }
}
