//! The router's prices, trees and choice of groups as plain code, one wavelength at a time.
//!
//! It is the reference for the vector code, and the place to try a change first. The tests at the end hold
//! each stage of the vector code to it.

use super::family::Family;
use super::tables::Effort;
use super::weights::{Continuity, Linear, NodeWeights, Packing, Weights};
use super::{link_costs, topology};
use crate::network::{Graph, Hop, NodeId};
use crate::routing::Query;
use crate::spectrum::Wavelength;

/// The formula of [`weights`](super::weights), for blocks of `width` slots.
struct Formula<'a> {
    query: &'a Query<'a>,
    weights: &'a Weights,
    width: usize,
    /// By node.
    isolation: Vec<f32>,
}

impl<'a> Formula<'a> {
    fn new(query: &'a Query<'a>, weights: &'a Weights, width: usize) -> Self {
        let Query {
            graph, spectrum, ..
        } = *query;
        let isolation = |node| {
            let is_reachable = |&slot: &Wavelength| {
                let is_free = |hop| spectrum.is_free(graph.fiber(hop), slot);
                into(graph, node).any(|last| is_free(last) && before(graph, last).any(is_free))
            };
            let reachable = spectrum.wavelengths().filter(is_reachable).count();
            let share = 1.0 - reachable as f32 / spectrum.wavelengths().len() as f32;
            if spectrum.converts() {
                0.0
            } else {
                share.powi(4)
            }
        };
        let isolation = graph.nodes().map(isolation).collect();
        Self {
            query,
            weights,
            width,
            isolation,
        }
    }

    /// The price of each slot of a block from `slot` on; `None` if the block does not fit.
    fn price(&self, hop: Hop, slot: usize) -> Option<f32> {
        let Query {
            graph, spectrum, ..
        } = *self.query;
        let fiber = graph.fiber(hop);
        if spectrum.converts() {
            let fits = spectrum.can_carry_block([fiber].into_iter(), self.width);
            return (fits && slot == 0).then(|| self.base(hop));
        }
        let fits = |&hop: &Hop| (slot..slot + self.width).all(|slot| self.is_free(hop, slot));
        if !fits(&hop) {
            return None;
        }
        let incoming = before(graph, hop).filter(fits).count();
        let mut continuity = incoming as f32 * self.continuity(self.weights.incoming, hop);
        if incoming > 0 {
            continuity += self.linear(self.weights.any_incoming, hop).max(0.0);
        }
        for next in before(graph, hop.reverse()).map(Hop::reverse).filter(fits) {
            continuity += self.continuity(self.weights.outgoing, next);
        }
        let spares = spectrum.spare(fiber, Wavelength(slot as u16)) as f32;
        let packing = self
            .weights
            .packing
            .map_or(0.0, |packing| self.packing(packing, hop, slot));
        Some(self.base(hop) + continuity / spares + packing)
    }

    fn is_free(&self, hop: Hop, slot: usize) -> bool {
        let fiber = self.query.graph.fiber(hop);
        self.query.spectrum.is_free(fiber, Wavelength(slot as u16))
    }

    /// The share of these hops' capacity that would be busy with one more wavelength taken.
    fn utilization(&self, hops: impl IntoIterator<Item = Hop>) -> f32 {
        let Query {
            graph, spectrum, ..
        } = *self.query;
        let [mut capacity, mut free] = [0, 0];
        for hop in hops {
            capacity += spectrum.capacity(graph.fiber(hop));
            free += spectrum.free_count(graph.fiber(hop));
        }
        (capacity - free + 1) as f32 / capacity as f32
    }

    fn degree(&self, node: NodeId) -> f32 {
        self.query.graph.hops_from(node).len().max(2) as f32
    }

    fn linear(&self, weights: Linear, hop: Hop) -> f32 {
        weights.base + weights.isolation * self.isolation[self.query.graph.head(hop).index()]
    }

    fn node(&self, weights: NodeWeights, node: NodeId) -> f32 {
        let inward = into(self.query.graph, node);
        weights.inflow * self.utilization(inward.clone()).powi(8)
            + weights.outflow * self.utilization(inward.map(Hop::reverse)).powi(4)
            + weights.isolation * self.isolation[node.index()]
            + weights.few_links * (1.0 / self.degree(node) - 1.0 / 3.0)
    }

    /// The first line of the price.
    fn base(&self, hop: Hop) -> f32 {
        let (graph, weights) = (self.query.graph, self.weights);
        let utilization = self.utilization([hop]);
        let mut price = 1.0
            + self.linear(weights.congestion, hop) * utilization.powi(4)
            + weights.utilization * utilization.powi(2)
            + self.node(weights.head, graph.head(hop))
            + self.node(weights.tail, graph.tail(hop));
        if let Some(packing) = weights.packing {
            let links: Vec<Hop> = graph.hops().step_by(2).collect();
            let traits = topology::link_traits(graph, &links)[hop.link()];
            price +=
                packing.hop + packing.central * traits.centrality + packing.long * traits.length;
        }
        price.max(link_costs::CHEAPEST)
    }

    /// The price of a two-hop path that ends with `second`.
    fn continuity(&self, weights: Continuity, second: Hop) -> f32 {
        let graph = self.query.graph;
        let price = weights.base
            + weights.isolation * self.isolation[graph.head(second).index()]
            + weights.congestion * self.utilization([second]).powi(4);
        price.max(0.0) / (self.degree(graph.tail(second)) - 1.0)
    }

    fn packing(&self, packing: Packing, hop: Hop, slot: usize) -> f32 {
        let is_free = |&slot: &usize| self.is_free(hop, slot);
        let below = (0..slot).rev().take_while(is_free).count();
        let above = (slot + self.width..).take_while(is_free).count();
        let mut gaps = if below > 0 && above > 0 {
            packing.split
        } else {
            0.0
        };
        for gap in [below, above].into_iter().filter(|&gap| gap > 0) {
            gaps +=
                packing.any_gap + packing.gap_slot * gap.min(packing.counted_slots.into()) as f32;
            if gap < self.width {
                gaps += packing.narrow_gap;
            }
        }
        let height = slot as f32 / self.query.spectrum.wavelengths().len() as f32;
        packing.high_slot.per_slot(self.width) * height
            + gaps * packing.ends.per_slot(self.width) * (1.0 + packing.per_price * self.base(hop))
    }
}

fn into(graph: &Graph, node: NodeId) -> impl Iterator<Item = Hop> + Clone {
    graph.hops_from(node).iter().map(|hop| hop.reverse())
}

/// The hops that light can take just before `hop`.
fn before(graph: &Graph, hop: Hop) -> impl Iterator<Item = Hop> {
    into(graph, graph.tail(hop)).filter(move |&earlier| earlier != hop.reverse())
}

/// The price of a tree to each group of `family` on one wavelength, by Dreyfus and Wagner's recurrence.
/// `weights` has each hop's price, which is infinite if the hop is closed.
fn tree_prices(query: &Query<'_>, family: &Family, weights: &[f32], effort: Effort) -> Vec<f32> {
    let Query { graph, source, .. } = *query;
    let mut outward: Vec<NodeId> = graph.nodes().collect();
    outward.sort_by_key(|&node| (graph.separations(source)[node.index()], graph.rank(node)));
    let inward: Vec<NodeId> = outward.iter().rev().copied().collect();
    // One pass of Bellman and Ford, for paths toward the nodes that have a price, or else from them.
    let relax = |prices: &mut [f32], order: &[NodeId], toward: bool| {
        for &node in order {
            for &hop in graph.hops_from(node) {
                let weight = weights[if toward { hop } else { hop.reverse() }.index()];
                let through = weight + prices[graph.head(hop).index()];
                prices[node.index()] = prices[node.index()].min(through);
            }
        }
    };
    let only_at = |node| {
        graph
            .nodes()
            .map(move |other| if other == node { 0.0 } else { f32::INFINITY })
    };

    let mut from_source: Vec<f32> = only_at(source).collect();
    let passes = match effort {
        Effort::Low => 1,
        Effort::Medium => 2,
        Effort::High => 2 * outward.len(),
    };
    for order in [&outward, &inward].into_iter().cycle().take(passes) {
        relax(&mut from_source, order, false);
    }

    // For each group so far, the price of a tree from each node to its members.
    let mut rows: Vec<Vec<f32>> = Vec::new();
    let mut totals = Vec::new();
    for group in &family.groups {
        let is_single = group.members.count_ones() == 1;
        let fork_at = |node: NodeId| {
            let splits = group.splits.iter();
            let prices = splits
                .map(|split| rows[split.first][node.index()] + rows[split.second][node.index()]);
            prices.fold(f32::INFINITY, f32::min)
        };
        let mut row: Vec<f32> = if is_single {
            only_at(query.destinations[group.members.ilog2() as usize]).collect()
        } else {
            graph.nodes().map(fork_at).collect()
        };
        let through_each_node = row.iter().zip(&from_source).map(|(rest, stem)| stem + rest);
        totals.push(through_each_node.fold(f32::INFINITY, f32::min));
        let passes = match (effort, is_single) {
            (Effort::Low, _) | (Effort::Medium, false) => vec![&inward],
            (Effort::Medium, true) | (Effort::High, false) => vec![&outward, &inward],
            (Effort::High, true) => vec![&outward, &inward, &outward, &inward],
        };
        for order in passes {
            relax(&mut row, order, true);
        }
        rows.push(row);
    }
    totals
}

/// The least price of serving the set `members` by disjoint groups, each at its price plus `tree_price`.
fn cheapest_cover(family: &Family, prices: &[u32], tree_price: u32, members: u32) -> Option<u64> {
    if members == 0 {
        return Some(0);
    }
    let first = 1 << members.trailing_zeros();
    let groups = family.groups.iter().zip(prices);
    groups
        .filter(|&(group, &price)| {
            price != u32::MAX && group.members & first != 0 && group.members & !members == 0
        })
        .filter_map(|(group, &price)| {
            let rest = cheapest_cover(family, prices, tree_price, members ^ group.members)?;
            Some(rest + u64::from(price) + u64::from(tree_price))
        })
        .min()
}

mod tests {
    use proptest::prelude::*;

    use super::super::lanes::{CLOSED, LANES, Lanes, Price};
    use super::super::precision::Precision;
    use super::super::prices::{Band, Prices};
    use super::super::search::Search;
    use super::super::sweep::Sweep;
    use super::super::tables::Tables;
    use super::super::tests::loaded;
    use super::super::weights::WeightSets;
    use super::*;
    use crate::network::paths::mix;
    use crate::routing::Route;
    use crate::spectrum::{Conversion, Spectrum};
    use crate::testing;

    /// Gives every hop a price from 1 to 40 in each lane, or closes it.
    fn set_random_weights<P: Price>(tables: &mut Tables<P>, seed: u64) {
        let lanes = tables
            .weights
            .iter_mut()
            .flat_map(|lanes| &mut lanes.prices);
        for (price, number) in lanes.zip(0..) {
            let draw = (mix(seed ^ number) % 48) as u32;
            *price = if draw < 40 {
                P::of(draw + 1)
            } else {
                P::CLOSED
            };
        }
    }

    fn in_lane<P: Price>(rows: &[Lanes<P>], lane: usize) -> Vec<f32> {
        let read = |price: P| {
            if price == P::CLOSED {
                f32::INFINITY
            } else {
                f32::from(price.into())
            }
        };
        rows.iter().map(|lanes| read(lanes.prices[lane])).collect()
    }

    proptest! {
        #![proptest_config(testing::cases(60))]

        #[test]
        fn the_lanes_hold_the_formula_to_rounding(
            (graph, source, nodes) in testing::request(3..12, 1), slots in 1..70u32, kind in 0..5,
            width in 1..5usize, tenths in 0..7u64, seed: u64,
        ) {
            let [converts, parallel, wide] = [kind == 1 || kind == 4, kind == 2, kind >= 3];
            let conversion = if converts { Conversion::Full } else { Conversion::None };
            let empty = Spectrum::new(graph.capacities(slots), conversion).with_parallel(vec![1 + u32::from(parallel); graph.fiber_count()]);
            let spectrum = loaded(&empty, tenths, seed);
            let query = Query { wide_traffic: wide, ..Query::new(&graph, &spectrum, source, &nodes, 1) };
            let band = Band { first: if converts { 0 } else { (slots as usize - 1) / LANES * LANES }, width: if wide { width } else { 1 } };
            let weights = *WeightSets::default().select(&query);
            let mut prices = Prices::new(&query);
            prices.costs.set_weights(&weights, &graph);
            prices.update(&spectrum);
            let mut lanes = vec![Lanes::CLOSED; graph.hops().len()];
            prices.weigh(&spectrum, band, &mut lanes);

            let formula = Formula::new(&query, &weights, band.width);
            for (hop, lane) in graph.hops().flat_map(|hop| (0..LANES).map(move |lane| (hop, lane))) {
                let found = lanes[hop.index()].prices[lane];
                let Some(price) = formula.price(hop, band.first + lane) else {
                    prop_assert_eq!(found, CLOSED);
                    continue;
                };
                // Each term is rounded by up to a half. There is one for the base and for each neighbor, and the
                // division among parallel fibers rounds down. Packing has up to 11 at each end, and 3 more.
                let terms = formula.degree(graph.tail(hop)) + formula.degree(graph.head(hop)) + 2.0 + if wide { 25.0 } else { 0.0 };
                let expected = (price * prices.unit).min(prices.ceiling.into());
                prop_assert!((f32::from(found) - expected).abs() <= terms / 2.0, "{found} for {expected}");
            }
        }

        #[test]
        fn the_vector_search_finds_the_prices_and_trees_of_the_scalar_one(
            (graph, source, nodes) in testing::request(3..20, 7), k in 1..7usize, effort in 0..3usize, coarse: bool, seed: u64,
        ) {
            let effort = [Effort::Low, Effort::Medium, Effort::High][effort];
            let spectrum = Spectrum::new(graph.capacities(32), Conversion::None);
            let query = Query::new(&graph, &spectrum, source, &nodes, k);
            let family = Family::new(nodes.len(), k, effort > Effort::Low);
            let mut search = Search::default();
            let precision = if coarse { Precision::Coarse { step: 1 } } else { Precision::Fine };
            search.start(Band { first: 0, width: 1 }, precision, graph.hops().len());
            set_random_weights(&mut search.fine, seed);
            set_random_weights(&mut search.coarse, seed);
            search.run(&query, &family, &Sweep::new(&graph, source), effort);

            let mut least = vec![u32::MAX; family.groups.len()];
            for lane in 0..LANES {
                let (weights, totals, overflow) = match precision {
                    Precision::Fine => (in_lane(&search.fine.weights, lane), in_lane(&search.fine.totals, lane), 65_535.0),
                    _ => (in_lane(&search.coarse.weights, lane), in_lane(&search.coarse.totals, lane), 255.0),
                };
                for (group, price) in tree_prices(&query, &family, &weights, effort).into_iter().enumerate() {
                    if price >= overflow {
                        prop_assert!(totals[group].is_infinite());
                        continue;
                    }
                    prop_assert_eq!(totals[group], price);
                    least[group] = least[group].min(price as u32);

                    let (mut route, mut drops) = (Route::default(), Vec::new());
                    family.groups[group].list(&nodes, &mut drops);
                    let mut tree = route.tree(&query);
                    search.trace(&query, &family, group, lane, &mut tree);
                    tree.finish(&drops);
                    testing::assert_valid(&Query { destinations: &drops, ..query }, &route, false);
                    prop_assert!(route.hops().iter().map(|hop| weights[hop.index()]).sum::<f32>() <= price);
                }
            }
            prop_assert_eq!(&search.prices, &least);
            let all = (1 << nodes.len()) - 1;
            prop_assert_eq!(family.cheapest_cover(&least, 9, &mut Vec::new(), &mut Vec::new()), cheapest_cover(&family, &least, 9, all));
        }
    }
}
