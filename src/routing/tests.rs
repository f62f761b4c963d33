use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::network::Hop;
use crate::spectrum::Conversion;
use crate::testing;
use crate::traffic::Request;

const ALL: [Algorithm; 7] = {
    use Algorithm::*;
    [Kmtr, Lightpaths, Steiner, Kmpr, Optimal, Refined, Adaptive]
};

fn with_query<T>(
    graph: &Graph,
    source: NodeId,
    destinations: &[NodeId],
    k: usize,
    act: impl FnOnce(&Query<'_>) -> T,
) -> T {
    let spectrum = Spectrum::new(graph.capacities(64), Conversion::None);
    act(&Query {
        graph,
        spectrum: &spectrum,
        source,
        destinations,
        k,
    })
}

/// The cost of the algorithm's route, after checking that it obeys the model.
fn cost(algorithm: Algorithm, query: &Query<'_>) -> u64 {
    let mut route = Route::default();
    algorithm.router(1).route(query, &mut route);
    let k = if algorithm == Algorithm::Steiner {
        usize::MAX
    } else {
        query.k
    };
    testing::assert_valid(&Query { k, ..*query }, &route, algorithm == Algorithm::Kmpr);
    route.cost(query.graph)
}

/// The minimum Steiner tree: the cheapest spanning tree of any node set that has the terminals.
fn brute_steiner(graph: &Graph, source: NodeId, drops: &[NodeId]) -> u64 {
    let terminals = drops
        .iter()
        .fold(1 << source.0, |set: u32, node| set | 1 << node.0);
    let span = |nodes: u32| {
        let (mut reached, mut cost) = (1 << source.0, 0);
        while reached != nodes {
            let joins = |hop: &Hop| {
                reached >> graph.tail(*hop).0 & 1 == 1
                    && (nodes & !reached) >> graph.head(*hop).0 & 1 == 1
            };
            let hop = graph
                .hops()
                .filter(joins)
                .min_by_key(|&hop| graph.cost(hop))?;
            (reached, cost) = (reached | 1 << graph.head(hop).0, cost + graph.cost(hop));
        }
        Some(cost)
    };
    (0..1 << graph.nodes().len())
        .filter(|nodes| nodes & terminals == terminals)
        .filter_map(span)
        .min()
        .unwrap()
}

/// The cheapest path through `drops`, in any order.
fn brute_path(graph: &Graph, from: NodeId, drops: &[NodeId]) -> u64 {
    let via = |at: usize| {
        graph.distance(from, drops[at])
            + brute_path(graph, drops[at], &[&drops[..at], &drops[at + 1..]].concat())
    };
    (0..drops.len()).map(via).min().unwrap_or(0)
}

fn brute_partition(nodes: &[NodeId], k: usize, cost: &dyn Fn(&[NodeId]) -> u64) -> u64 {
    let split = |set: u32| {
        let side = |inside| {
            nodes
                .iter()
                .zip(0..)
                .filter(|(_, bit)| set >> bit & 1 == inside)
                .map(|pair| *pair.0)
                .collect::<Vec<_>>()
        };
        cost(&side(1)) + brute_partition(&side(0), k, cost)
    };
    (1..1u32 << nodes.len())
        .step_by(2)
        .filter(|set| set.count_ones() as usize <= k)
        .map(split)
        .min()
        .unwrap_or(0)
}

proptest! {
    #![proptest_config(testing::cases(400))]

    #[test]
    fn costs_keep_their_guarantees((graph, source, nodes) in testing::request(2..9, 6), k in 1..6usize) {
        let optimum = brute_partition(&nodes, k, &|drops| brute_steiner(&graph, source, drops));
        let best_paths = brute_partition(&nodes, k, &|drops| brute_path(&graph, source, drops));
        let steiner = brute_steiner(&graph, source, &nodes);
        let factor = if k <= 2 { 1 } else { 4 };
        with_query(&graph, source, &nodes, k, |query| {
            assert_eq!(cost(Algorithm::Optimal, query), optimum);
            assert_eq!(cost(Algorithm::Refined, query), optimum);
            assert!((optimum..=factor * optimum).contains(&cost(Algorithm::Kmtr, query)));
            assert!((best_paths..=factor * best_paths).contains(&cost(Algorithm::Kmpr, query)));
            assert!((steiner..=2 * steiner).contains(&cost(Algorithm::Steiner, query)));
            assert_eq!(cost(Algorithm::Lightpaths, query), nodes.iter().map(|&node| graph.distance(source, node)).sum::<u64>());
            if nodes.len().div_ceil(k) == 2 {
                let (mut circuit, mut route) = (circuit::Circuit::default(), Route::default());
                circuit.find(query);
                kmtr::two_arms(query, &circuit.order, &mut route);
                testing::assert_valid(query, &route, false);
                assert!(route.cost(&graph) <= 3 * steiner, "Corollary 1");
            }
        });
    }

    #[test]
    fn large_routes_are_valid((graph, source, nodes) in testing::request(10..90, 50), k in 1..20usize) {
        with_query(&graph, source, &nodes, k, |query| {
            let costs = ALL.map(|algorithm| (algorithm != Algorithm::Optimal || nodes.len() < 11).then(|| cost(algorithm, query)));
            assert!(costs[Algorithm::Refined as usize] <= costs[Algorithm::Kmtr as usize]);
            assert!(costs[Algorithm::Optimal as usize] <= costs[Algorithm::Refined as usize]);
        });
    }

    #[test]
    fn the_circuit_is_within_three_halves_of_the_shortest((graph, source, nodes) in testing::request(3..10, 6)) {
        fn shortest(graph: &Graph, at: NodeId, open: &[NodeId], home: NodeId) -> u64 {
            let via = |i: usize| graph.distance(at, open[i]) + shortest(graph, open[i], &[&open[..i], &open[i + 1..]].concat(), home);
            (0..open.len()).map(via).min().unwrap_or(graph.distance(at, home))
        }
        let mut circuit = circuit::Circuit::default();
        with_query(&graph, source, &nodes, 3, |query| circuit.find(query));
        let stops = [&[source], &circuit.order[..], &[source]].concat();
        prop_assert_eq!(BTreeSet::from_iter(&circuit.order), BTreeSet::from_iter(&nodes));
        prop_assert!(2 * stops.windows(2).map(|pair| graph.distance(pair[0], pair[1])).sum::<u64>() <= 3 * shortest(&graph, source, &nodes, source));
    }
}

#[test]
fn costs_meet_the_reference() {
    let graphs = ["nsfnet", "germany50"].map(testing::builtin_graph);
    let (mut kmtr_excess, mut refined_excess) = (Vec::new(), [0.0; 5]);
    let rows: Vec<Vec<&str>> = include_str!("../../tests/data/routing.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    for row in &rows {
        let graph = &graphs[usize::from(row[0] != "nsfnet")];
        let request =
            Request::from_names(&graph.network.directory(), row[1], row[2].split('|')).unwrap();
        let km = |algorithm, k| {
            graph.in_units(
                with_query(graph, request.source, &request.destinations, k, |query| {
                    cost(algorithm, query)
                }) as f64,
            )
        };
        let reference = |column: usize| row[column].parse::<f64>().unwrap();
        for (k, excess) in (1..).zip(&mut refined_excess) {
            let optimum = reference(2 + k);
            assert_eq!(km(Algorithm::Optimal, k), optimum, "{row:?} at k = {k}");
            assert!(
                (optimum..=if k <= 2 { optimum } else { 4.0 * optimum })
                    .contains(&km(Algorithm::Kmtr, k))
            );
            *excess += (km(Algorithm::Refined, k) / optimum - 1.0) / rows.len() as f64;
            kmtr_excess.extend(
                (k >= 3 && row[0] == "nsfnet").then(|| km(Algorithm::Kmtr, k) / optimum - 1.0),
            );
        }
        assert_eq!(km(Algorithm::Optimal, 13), reference(8));
        assert_eq!(km(Algorithm::Kmpr, 2), reference(9));
    }
    let mean = kmtr_excess.iter().sum::<f64>() / kmtr_excess.len() as f64;
    assert!((0.06..0.18).contains(&mean), "{mean}");
    assert!(
        refined_excess.iter().all(|&excess| excess < 0.01),
        "{refined_excess:?}"
    );
}
