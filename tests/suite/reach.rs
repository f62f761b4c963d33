//! With a limited reach, routers serve what `lightpaths` serves, and blocking is put down to its true cause.

use kdrop::{Loader, Query, Route, Router, Scenario, Simulation};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

fn blocked(yaml: &str) -> Vec<u64> {
    simulate(yaml).iter().map(|point| point.blocked).collect()
}

#[test]
fn no_fixed_router_blocks_destinations_that_are_all_within_reach() {
    let yaml =
        "network: {topology: nsfnet, slots: 320, modulations: [{name: BPSK, bits: 1, reach: 5000}]}
traffic: {load: 1, destinations: {min: 2, max: 5}, bitrate: 50}
routing: {algorithm: [lightpaths, kmtr, steiner, optimal, refined, kmpr], k: 5}
run: {requests: 500, replications: 2}";
    assert_eq!(blocked(yaml), [0; 6]);
}

#[test]
fn a_backup_within_reach_is_preferred_to_one_of_fewer_hops() {
    let yaml = "network:
  topology: {links: [[A, B, 100], [A, C, 100], [C, D, 100], [D, B, 100], [A, E, 900], [E, B, 900]]}
  slots: 320
  modulations: [{name: BPSK, bits: 1, reach: 1000}]
traffic: {load: 0.01, groups: [{source: A, destinations: [B]}], bitrate: 50}
routing: {algorithm: [lightpaths, adaptive], paths: [1, 2]}
failures: {recovery: protection}
run: {requests: 300, replications: 2}";
    assert_eq!(blocked(yaml), [0; 3]);
}

/// Each link of the one path within reach has room for four requests, which makes it an Erlang loss system.
#[test]
fn a_backup_within_reach_is_used_until_it_is_full() {
    let yaml = "network:
  topology: {links: [[A, B, 100], [A, C, 100], [C, B, 100], [A, D, 400], [D, E, 400], [E, B, 400]]}
  slots: 8
  modulations: [{name: BPSK, bits: 1, reach: 1000}]
traffic: {load: 3, groups: [{source: A, destinations: [B]}], bitrate: 12}
routing: {algorithm: lightpaths, paths: 2}
failures: {recovery: protection}
run: {requests: 2000}";
    assert_near(with_error(simulate(yaml)[0].blocking), erlang_b(3.0, 4));
}

#[test]
fn a_path_that_is_within_reach_and_full_is_blamed_as_full() {
    let yaml = "network:
  topology: {links: [[A, B, 1000], [A, C, 100], [C, B, 100]]}
  cost: [hops, length]
  slots: 12
  modulations: [{name: QPSK, bits: 2, reach: 300}]
traffic: {load: 5, groups: [{source: A, destinations: [B]}], bitrate: 50}
routing: {algorithm: [lightpaths, adaptive], paths: 2}
run: {requests: 500, replications: 2, detail: true}";
    let causes = |yaml: &str| {
        let results = kdrop::run(&Scenario::parse(yaml).unwrap()).unwrap();
        let table = results.table("causes").unwrap();
        let column = |name| {
            table
                .columns()
                .iter()
                .position(|other| other == name)
                .unwrap()
        };
        let cells = |row: Vec<String>| {
            ["cause", "from", "to"]
                .map(|name| row[column(name)].clone())
                .join(" ")
        };
        table.rows().map(cells).collect::<Vec<_>>()
    };
    assert_eq!(causes(yaml), ["full A C"; 4]);
    assert_eq!(
        causes(&yaml.replace("reach: 300", "reach: 150")),
        ["reach A B"; 4]
    );
}

/// A connected network with lengths from short to long, a reach near that of its paths, and every router.
fn random_scenario(random: &mut Xoshiro256PlusPlus) -> String {
    let nodes = random.random_range(4..14);
    let mut ends: Vec<[u32; 2]> = (1..nodes).map(|node| [node - 1, node]).collect();
    ends.push([0, nodes - 1]);
    for _ in 0..random.random_range(0..2 * nodes) {
        let mut pair = [0; 2].map(|_| random.random_range(0..nodes));
        pair.sort_unstable();
        if pair[0] != pair[1] && !ends.contains(&pair) {
            ends.push(pair);
        }
    }
    let mut pick = |choices: &[u32]| choices[random.random_range(0..choices.len())];
    let link =
        |[from, to]: [u32; 2]| format!("[n{from}, n{to}, {}]", pick(&[100, 100, 200, 300, 900]));
    let links: Vec<String> = ends.into_iter().map(link).collect();
    let is_protected = pick(&[0, 1]) == 1;
    let reach = pick(&[400, 600, 900, 1200]) * if is_protected { 3 } else { 2 } / 2;
    format!(
        "network:
  topology: {{links: [{}]}}
  cost: {}
  conversion: {}
  slots: 200
  modulations: [{{name: near, bits: 2, reach: 300}}, {{name: far, bits: 1, reach: {reach}}}]
traffic: {{load: 1, destinations: {{min: 1, max: {}}}, bitrate: 25}}
routing: {{algorithm: [lightpaths, kmtr, steiner, optimal, refined, adaptive{}], k: {}, paths: [1, 3]}}
failures: {{recovery: {}}}",
        links.join(", "),
        ["length", "hops"][pick(&[0, 1]) as usize],
        ["none", "full"][pick(&[0, 0, 1]) as usize],
        (nodes - 1).min(6),
        if is_protected { "" } else { ", kmpr" },
        pick(&[1, 2, 3, 6]),
        if is_protected { "protection" } else { "none" },
    )
}

/// The trees that each of the first requests of a point gets when it meets the empty network.
fn on_the_empty_network(
    scenario: &Scenario,
    point: usize,
) -> Vec<(Simulation, Vec<kdrop::PlacedTree>)> {
    let mut empty = Simulation::new(scenario, point, 0).unwrap();
    let serve = |_| {
        empty.next_request().unwrap();
        let waiting = empty.clone();
        let mut trial = empty.clone();
        trial.serve().unwrap();
        empty.reject().unwrap();
        (waiting, trial.last_trees())
    };
    (0..25).map(serve).collect()
}

/// Checks the reach, the drops and the backups of a request's `trees`, without asking the engine.
fn assert_sound(waiting: &Simulation, trees: &[kdrop::PlacedTree], reach: f64) {
    let query = waiting.query().unwrap();
    let graph = query.graph;
    let mut links_to = [Vec::new(), Vec::new()];
    for tree in trees {
        assert!((1..=query.k).contains(&tree.drops.len()));
        let mut paths = vec![(query.source, Vec::new())];
        for &hop in &tree.hops {
            let feeder = paths.iter().rfind(|(node, _)| *node == graph.tail(hop));
            paths.push((graph.head(hop), [&feeder.unwrap().1[..], &[hop]].concat()));
        }
        for drop in &tree.drops {
            let (_, path) = paths.iter().find(|(node, _)| node == drop).unwrap();
            assert!(path.iter().map(|&hop| graph.length(hop)).sum::<f64>() <= reach);
            let ends = |&hop| {
                [
                    graph.tail(hop).min(graph.head(hop)),
                    graph.tail(hop).max(graph.head(hop)),
                ]
            };
            links_to[usize::from(tree.backup)]
                .push((*drop, path.iter().map(ends).collect::<Vec<_>>()));
        }
    }
    let [mut working, mut backup] = links_to;
    working.sort();
    backup.sort();
    assert!(working.iter().map(|(drop, _)| drop).eq(query.destinations));
    assert!(backup.is_empty() || backup.iter().map(|(drop, _)| drop).eq(query.destinations));
    for ((_, one), (_, other)) in working.iter().zip(&backup) {
        assert!(one.iter().all(|link| !other.contains(link)));
    }
}

#[test]
fn every_router_serves_what_lightpaths_serves_on_an_empty_network() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let [mut served, mut unserved] = [0, 0];
    for _ in 0..150 {
        let yaml = random_scenario(&mut random);
        // This loader does not try a sample of requests at each point, which would take most of the time.
        let scenario = Loader::new().for_route().parse(&yaml).unwrap();
        let by_lightpaths = on_the_empty_network(&scenario, 0);
        for (point, labels) in scenario.points().enumerate() {
            let outcomes = on_the_empty_network(&scenario, point);
            for ((waiting, trees), (_, lightpaths)) in outcomes.iter().zip(&by_lightpaths) {
                let query = waiting.query().unwrap();
                assert!(
                    lightpaths.is_empty() || !trees.is_empty(),
                    "{} blocks {:?} in\n{yaml}",
                    labels.algorithm,
                    waiting.waiting_request()
                );
                if !trees.is_empty() {
                    assert_sound(
                        waiting,
                        trees,
                        query.bandwidth.blocks().last().unwrap().reach,
                    );
                    let is_protected = trees.iter().any(|tree| tree.backup);
                    assert_eq!(is_protected, yaml.contains("protection"));
                }
                served += usize::from(!lightpaths.is_empty());
                unserved += usize::from(lightpaths.is_empty());
            }
        }
    }
    assert!(
        served.min(unserved) > (served + unserved) / 5,
        "{served} and {unserved}"
    );
}

#[test]
fn the_cache_keeps_a_fixed_route_for_each_bit_rate() {
    /// Serves only the lower bit rate.
    struct Narrow;
    impl Router for Narrow {
        fn route(&mut self, query: &Query<'_>, route: &mut Route) {
            if query.bandwidth.bitrate() == Some(100) {
                let mut tree = route.tree(query);
                tree.extend(query.graph.path(query.source, query.destinations[0]));
                tree.finish(query.destinations);
            }
        }
        fn is_fixed(&self) -> bool {
            true
        }
        fn knows_slots(&self) -> bool {
            true
        }
    }
    let yaml = "network: {topology: {links: [[A, B, 100]]}, slots: 320}
traffic: {load: 0.1, bitrate: {weights: {100: 1, 400: 1}}}
routing: {algorithm: narrow}";
    let scenario = Loader::new()
        .router("narrow", || Narrow)
        .parse(yaml)
        .unwrap();
    let mut simulation = Simulation::new(&scenario, 0, 0).unwrap();
    for _ in 0..100 {
        let bitrate = simulation
            .next_request()
            .unwrap()
            .unwrap()
            .bandwidth
            .bitrate();
        assert_eq!(simulation.serve().unwrap(), bitrate == Some(100));
    }
}

/// The direct link is 100 km long, and the detour 1,400 km.
#[test]
fn route_heeds_the_cuts_the_conversion_and_the_formats() {
    let route = |network: &str, rest: &str| {
        let links = "[[A, B, 100], [A, C, 700], [C, B, 700], [B, D, 100]]";
        let yaml = format!("network: {{topology: {{links: {links}}}, {network}}}\n{rest}");
        // Some of these are no valid run, plan or study.
        let scenario = Scenario::parse(&yaml).or_else(|_| Loader::new().for_route().parse(&yaml));
        let scenario = scenario.unwrap();
        kdrop::route(&scenario, "A", &["B"]).unwrap().remove(0)
    };
    let cut = "failures: {cut: [[A, B]]}";
    for (network, rest) in [
        ("", ""),
        ("wavelengths: 8", "traffic: {load: 1}"),
        (
            "",
            "traffic: {load: 1}\nplan: {find: wavelengths, target_blocking: 0.1}",
        ),
    ] {
        assert_eq!(route(network, rest).cost, Some(100.0));
        assert_eq!(route(network, &format!("{rest}\n{cut}")).cost, Some(1400.0));
    }
    assert_eq!(route("", "failures: {cut: [[A, B], [A, C]]}").cost, None);
    assert!(
        route("conversion: full", cut)
            .json()
            .contains(r#""wavelengths":[0,0]"#)
    );

    // 100 Gb/s take 2 slots of 12.5 GHz at 4 bits and 4 slots at 2 bits, and one more as a guard.
    let rate = "traffic: {bitrate: {weights: {40: 1, 100: 1}}}";
    let block = |network, rest: &str| {
        let tree = route(network, rest).trees.pop()?;
        Some((tree.slots, tree.modulation?))
    };
    assert_eq!(block("slots: 8", rate), Some((3, "16QAM".into())));
    assert_eq!(
        block("", &format!("{rate}\n{cut}")),
        Some((5, "QPSK".into()))
    );
    assert_eq!(block("slots: 4", &format!("{rate}\n{cut}")), None);
    assert_eq!(
        block("modulations: [{name: X, bits: 1, reach: 50}]", rate),
        None
    );
}
