//! Near-optimal k-MTR at any size: the best of three starts, improved until no neighborhood helps.
//!
//! `kmtr` is one of the starts and a change is kept only if it saves, so the route is never more costly.

mod groups;
mod moves;

use groups::{Group, Grower, total};
use rustc_hash::FxHashSet;

use super::exact::Exact;
use super::kmtr::{self, Kmtr};
use super::ties::Precedence;
use super::{Query, Route, Router};
use crate::network::NodeId;

/// Up to this many destinations are solved exactly at once.
const WINDOW: usize = 12;
/// In a larger network, an exact solve considers only this many nodes as forks.
const FORKS: usize = 64;
/// A tree is solved again together with up to two of this many nearest trees.
const NEIGHBORS: usize = 3;

#[derive(Default)]
pub struct Refined {
    kmtr: Kmtr,
    exact: Exact,
    grower: Grower,
    scratch: Route,
    /// The sets of destinations already solved exactly for this request.
    solved: FxHashSet<Vec<NodeId>>,
}

impl Router for Refined {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        let graph = query.graph;
        let size = query.destinations.len();
        if query.k <= 2 || size == 1 {
            return self.kmtr.route(query, route);
        }
        if size <= exact_size(query.k) && graph.nodes().len() <= FORKS {
            self.exact.set_forks(graph, graph.nodes());
            return self.exact.solve(query, route);
        }
        let mut groups = self.start(query);
        self.solved.clear();
        if 2 * query.k > exact_size(query.k) {
            moves::improve(&mut self.grower, query, &mut groups);
        }
        while self.solve_neighborhoods(query, &mut groups) {}
        let precedence = Precedence::of(query);
        groups.sort_by_key(|group| precedence.key(group.drops[0]));
        for group in &groups {
            route.push(&group.hops, &group.drops);
        }
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

/// Larger trees have many more subsets, so fewer destinations fit in the same time.
fn exact_size(k: usize) -> usize {
    if k <= 6 { WINDOW } else { WINDOW - 2 }
}

impl Refined {
    fn start(&mut self, query: &Query<'_>) -> Vec<Group> {
        self.scratch.clear();
        self.kmtr.route(query, &mut self.scratch);
        let order = &self.kmtr.circuit.order;
        let mut starts = vec![
            Group::all(query, &self.scratch),
            self.grower.best_cuts(query, order),
        ];
        if order.len().div_ceil(query.k) == 2 {
            self.scratch.clear();
            kmtr::two_arms(query, order, &mut self.scratch);
            starts.push(Group::all(query, &self.scratch));
        }
        starts
            .into_iter()
            .min_by_key(|groups| total(groups))
            .unwrap_or_default()
    }

    /// Solves each tree again with its neighbors, exactly. Says whether anything was saved.
    fn solve_neighborhoods(&mut self, query: &Query<'_>, groups: &mut Vec<Group>) -> bool {
        let before = total(groups);
        let mut center = 0;
        while center < groups.len() {
            let mut others: Vec<usize> =
                (0..groups.len()).filter(|&other| other != center).collect();
            others.sort_by_cached_key(|&other| groups[center].gap(query.graph, &groups[other]));
            others.truncate(NEIGHBORS);
            let saved = (0..others.len().max(1)).any(|skip| {
                let mut room = exact_size(query.k);
                let near = std::iter::once(&center)
                    .chain(others.iter().cycle().skip(skip).take(others.len()));
                let fits = |&&member: &&usize| {
                    room.checked_sub(groups[member].drops.len())
                        .map(|left| room = left)
                        .is_some()
                };
                let members: Vec<usize> = near.filter(fits).copied().collect();
                self.solve_again(query, groups, members)
            });
            center += usize::from(!saved);
        }
        total(groups) < before
    }

    fn solve_again(
        &mut self,
        query: &Query<'_>,
        groups: &mut Vec<Group>,
        mut members: Vec<usize>,
    ) -> bool {
        let mut destinations: Vec<NodeId> = members
            .iter()
            .flat_map(|&member| &groups[member].drops)
            .copied()
            .collect();
        Precedence::of(query).sort(&mut destinations);
        if destinations.is_empty() || !self.solved.insert(destinations.clone()) {
            return false;
        }
        let part = Query {
            destinations: &destinations,
            ..*query
        };
        self.exact
            .set_forks(query.graph, likely_forks(&part).into_iter());
        self.scratch.clear();
        self.exact.solve(&part, &mut self.scratch);
        if self.scratch.cost(query.graph) >= members.iter().map(|&member| groups[member].cost).sum()
        {
            return false;
        }
        members.sort_unstable();
        for &member in members.iter().rev() {
            groups.remove(member);
        }
        groups.extend(Group::all(query, &self.scratch));
        true
    }
}

/// The terminals, and the nodes nearest to three of them: a fork joins at least three branches.
fn likely_forks(query: &Query<'_>) -> Vec<NodeId> {
    let mut nodes: Vec<NodeId> = query.graph.nodes().collect();
    if nodes.len() > FORKS {
        let mut nearest = vec![[u32::MAX; 3]; nodes.len()];
        let terminals = || query.destinations.iter().chain([&query.source]);
        for &terminal in terminals() {
            for (three, &new) in nearest.iter_mut().zip(query.graph.distances(terminal)) {
                let [a, b, c] = *three;
                *three = [new.min(a), new.clamp(a, b), new.clamp(b, c)];
            }
        }
        for terminal in terminals() {
            nearest[terminal.index()] = [0; 3];
        }
        let precedence = Precedence::of(query);
        nodes.select_nth_unstable_by_key(FORKS, |&node| {
            let sum: u64 = nearest[node.index()].map(u64::from).iter().sum();
            (sum, precedence.key(node))
        });
        nodes.truncate(FORKS);
        nodes.sort_unstable();
    }
    nodes
}
