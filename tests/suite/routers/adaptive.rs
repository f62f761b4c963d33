//! `adaptive` against the fixed routers.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{erlang_b, simulate, with_error};

/// A network and its requests, with loads from light to overload.
struct Case {
    network: &'static str,
    destinations: &'static str,
    loads: &'static [u32],
}

/// A blocking and its standard error.
#[derive(Clone, Copy, Debug)]
struct Blocking {
    value: f64,
    error: f64,
}

impl Blocking {
    /// The least of the scenario's points.
    fn least(scenario: &str) -> Self {
        let points = simulate(scenario);
        let results = points.iter().map(|point| with_error(point.blocking));
        let (value, error) = results.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        Self { value, error }
    }

    /// Both met the same requests, so that their difference is surer than either.
    fn is_at_most(self, factor: f64, other: Self) -> bool {
        self.value <= factor * other.value + self.error.min(other.error)
    }
}

/// Holds `adaptive` to 1.03 times the best fixed router, and converters to doing it no harm.
fn compare(cases: &[Case], fixed_routers: &str, requests: u32) {
    for Case {
        network,
        destinations,
        loads,
    } in cases
    {
        for load in *loads {
            let blocking = |conversion: &str, cost: &str, algorithm: &str| {
                Blocking::least(&format!(
                    "network: {{{network}, conversion: {conversion}, cost: {cost}}}\n\
                     traffic: {{load: {load}, destinations: {destinations}}}\nrouting: {{algorithm: {algorithm}}}\n\
                     run: {{requests: {requests}, warmup: {}, replications: 4}}",
                    4 * load
                ))
            };
            let fixed_routers = if *destinations == "1" {
                "kmtr"
            } else {
                fixed_routers
            };
            let [without, with] = ["none", "full"].map(|conversion| {
                let fixed = blocking(conversion, "[length, hops]", fixed_routers);
                let adaptive = blocking(conversion, "hops", "adaptive");
                println!(
                    "{network}, {destinations}, {load} Erlang, conversion {conversion}: {:.4} against {:.4}",
                    adaptive.value, fixed.value
                );
                assert!(adaptive.is_at_most(1.03, fixed), "{adaptive:?}, {fixed:?}");
                adaptive
            });
            assert!(with.is_at_most(1.0, without), "{with:?}, {without:?}");
        }
    }
}

#[test]
fn adaptive_does_not_lose_to_fixed_routes_or_by_converters() {
    let cases = [
        Case {
            network: "topology: nsfnet, wavelengths: 80",
            destinations: "1",
            loads: &[1400],
        },
        Case {
            network: "topology: {ring: 8}, wavelengths: 32",
            destinations: "1",
            loads: &[160, 260, 500],
        },
        Case {
            network: "topology: {ring: 6}, wavelengths: 16",
            destinations: "{min: 1, max: 4}",
            loads: &[40, 100],
        },
    ];
    compare(&cases, "[kmtr, optimal]", 5_000);
}

#[test]
#[ignore = "takes about a minute"]
fn adaptive_does_not_lose_from_light_load_to_overload() {
    let few = "{min: 1, max: 4}";
    let many = "{min: 2, max: 8}";
    let cases = [
        Case {
            network: "topology: nsfnet, wavelengths: 80",
            destinations: "1",
            loads: &[700, 1100, 1400, 2000, 3200],
        },
        Case {
            network: "topology: nsfnet, wavelengths: 8",
            destinations: few,
            loads: &[15, 45, 80, 140],
        },
        Case {
            network: "topology: nsfnet, wavelengths: 32",
            destinations: many,
            loads: &[60, 130, 200, 300],
        },
        Case {
            network: "topology: {ring: 8}, wavelengths: 32",
            destinations: "1",
            loads: &[130, 190, 260, 500],
        },
        Case {
            network: "topology: {ring: 8}, wavelengths: 32",
            destinations: few,
            loads: &[55, 90, 130, 220],
        },
        Case {
            network: "topology: {ring: 16}, wavelengths: 8",
            destinations: "1",
            loads: &[15, 35, 60, 110],
        },
        Case {
            network: "topology: {torus: [4, 4]}, wavelengths: 16",
            destinations: "1",
            loads: &[200, 400, 600, 1000],
        },
        Case {
            network: "topology: {grid: [4, 4]}, wavelengths: 16",
            destinations: few,
            loads: &[50, 110, 170, 300],
        },
        Case {
            network: "topology: cost266, wavelengths: 16",
            destinations: "1",
            loads: &[120, 300, 550, 1000],
        },
        Case {
            network: "topology: janos-us, wavelengths: 16",
            destinations: few,
            loads: &[35, 90, 160, 300],
        },
        Case {
            network: "topology: germany50, wavelengths: 8",
            destinations: "1",
            loads: &[60, 200, 400, 700],
        },
    ];
    compare(&cases, "[kmtr, optimal, kmpr]", 5_000);
}

#[test]
#[ignore = "takes about half a minute"]
fn adaptive_carries_its_loads_on_the_built_in_networks() {
    for (topology, load, requests) in [
        ("nsfnet", 110.0, 150_000),
        ("germany50", 198.3, 15_000),
        ("cost266", 110.5, 25_000),
        ("janos-us", 101.7, 25_000),
    ] {
        let blocking = Blocking::least(&format!(
            "network: {{topology: {topology}, wavelengths: 32}}\ntraffic: {{load: {load}, destinations: {{min: 2, max: 8}}}}\n\
             routing: {{algorithm: adaptive}}\nrun: {{requests: {requests}}}"
        ));
        println!("{topology}: {blocking:?}");
        assert!(blocking.value <= 0.001 + 4.0 * blocking.error);
    }
}

/// On `nsfnet` with 2 to 8 destinations.
fn multicast(network: &str, traffic: &str, routing: &str) -> Blocking {
    Blocking::least(&format!(
        "network: {{topology: nsfnet, {network}}}\ntraffic: {{{traffic}, destinations: {{min: 2, max: 8}}}}\n\
         routing: {{{routing}}}\nrun: {{requests: 3_000, replications: 4}}"
    ))
}

#[test]
fn parallel_fibers_do_as_well_as_one_wide_fiber_but_not_as_converters() {
    let blocking = |network| multicast(network, "load: 130", "algorithm: adaptive");
    let parallel = blocking("wavelengths: 8, parallel: 4");
    assert!(parallel.is_at_most(1.0, blocking("wavelengths: 32")));
    assert!(blocking("wavelengths: 32, conversion: full").is_at_most(1.0, parallel));
}

#[test]
fn adaptive_wastes_no_scarce_transmitter() {
    // `kmtr` takes the fewest trees possible, and here never lacks a wavelength.
    let blocking = |routing| multicast("wavelengths: 64, transmitters: 8", "load: 40", routing);
    let fewest = blocking("algorithm: kmtr");
    assert!(fewest.value > 0.02 && blocking("algorithm: adaptive").is_at_most(1.03, fewest));
}

#[test]
fn adaptive_keeps_trees_within_the_reach_of_the_only_modulation() {
    // The farthest two nodes are 4,457 km apart, so shortest paths always reach and the cheapest trees often do not.
    let network = "slots: 320, modulations: [{name: QPSK, bits: 2, reach: 4500}]";
    let blocking = |routing| multicast(network, "load: 5, bitrate: 100", routing).value;
    assert_eq!(blocking("algorithm: lightpaths"), 0.0);
    assert_eq!(blocking("algorithm: adaptive"), 0.0);
}

#[test]
fn one_pair_on_a_ring_has_the_wavelengths_of_both_ways_round() {
    for network in ["fibers: per-direction", "fibers: shared, conversion: full"] {
        let blocking = Blocking::least(&format!(
            "network: {{topology: {{ring: 24}}, wavelengths: 16, {network}}}\n\
             traffic: {{load: 25, groups: [{{source: 0, destinations: [1]}}]}}\n\
             routing: {{algorithm: adaptive}}\nrun: {{requests: 4_000}}"
        ));
        let miss = (blocking.value - erlang_b(25.0, 32)).abs();
        assert!(miss <= 4.0 * blocking.error, "{blocking:?}");
    }
}

#[test]
fn two_large_trees_share_an_empty_ring_with_one_wavelength() {
    let nodes: Vec<usize> = (1..24).collect();
    for size in 13..=23 {
        let scenario = kdrop::Scenario::parse(&format!(
            "network: {{topology: {{ring: 24}}, wavelengths: 1}}\n\
             traffic: {{load: 1, groups: [{{source: 0, destinations: {:?}}}]}}\n\
             routing: {{algorithm: adaptive, k: 12}}",
            &nodes[..size]
        ));
        let mut simulation = kdrop::Simulation::new(&scenario.unwrap(), 0, 0).unwrap();
        assert!(simulation.serve().unwrap(), "{size} destinations");
    }
}

#[test]
fn admission_refuses_only_if_it_is_on_and_then_helps_in_overload() {
    let points = simulate(
        "network: {topology: {ring: 8}, wavelengths: 32, conversion: full}\ntraffic: {load: 310}\n\
         routing: {algorithm: [adaptive, kmtr], admission: [auto, none]}\nrun: {requests: 3_000, replications: 4}",
    );
    let labels: Vec<_> = points
        .iter()
        .map(|point| point.labels.admission.as_deref())
        .collect();
    assert_eq!(labels, [Some("auto"), Some("none"), None]);
    assert!(points[0].blocking.interval.unwrap().1 < points[1].blocking.interval.unwrap().0);

    // Without admission, a request is blocked only if both ways round are full.
    let scenario = kdrop::Scenario::parse(
        "network: {topology: {ring: 8}, wavelengths: 4}\ntraffic: {load: 40}\nrouting: {algorithm: adaptive, admission: none}",
    );
    let mut simulation = kdrop::Simulation::new(&scenario.unwrap(), 0, 0).unwrap();
    for _ in 0..2_000 {
        simulation.next_request().unwrap();
        let fits = simulation.candidates(2).iter().any(|route| {
            let hops = route.trees().next().unwrap().hops.iter();
            let fibers = hops.map(|&hop| simulation.graph().fiber(hop));
            simulation.spectrum().can_carry(fibers)
        });
        assert_eq!(simulation.serve().unwrap(), fits);
    }
    assert!(simulation.blocked() > 200);
}

/// Holds `adaptive` to 1.1 times the best fixed setting, at the loads where that blocks about `targets`.
fn compare_with_the_best_fixed(network: &str, traffic: &str, targets: &[f64], requests: u32) {
    let scenario = |cost: &str, load: &str, routing: &str, requests: u32| {
        format!(
            "network: {{{network}, cost: {cost}}}\ntraffic: {{load: {load}, {traffic}}}\n\
             routing: {{{routing}}}\nrun: {{requests: {requests}, warmup: 1000, replications: 4}}"
        )
    };
    let loads = "{from: 0.2, to: 300, points: 30, scale: log}";
    let pilot = simulate(&scenario("hops", loads, "algorithm: kmtr", 500));
    for &target in targets {
        let point = pilot.iter().find(|point| point.blocking.value >= target);
        let load = point.unwrap_or(&pilot[29]).labels.load.unwrap().to_string();
        let fixed = "algorithm: [lightpaths, kmtr, optimal], paths: [1, 2, 3, 6]";
        let fixed = Blocking::least(&scenario("[length, hops]", &load, fixed, requests));
        let adaptive = Blocking::least(&scenario("hops", &load, "algorithm: adaptive", requests));
        let ratio = adaptive.value / fixed.value;
        println!(
            "{ratio:.2} times {:.4} at {load:.5} Erlang: {network}; {traffic}",
            fixed.value
        );
        assert!(adaptive.is_at_most(1.1, fixed), "{adaptive:?}, {fixed:?}");
    }
}

#[test]
fn adaptive_takes_the_long_way_round_a_long_ring() {
    let network = "topology: {ring: 60}, wavelengths: 4";
    compare_with_the_best_fixed(network, "destinations: 1", &[0.03], 2_000);
}

/// A ring, or a random tree with a few more links.
fn random_topology(random: &mut Xoshiro256PlusPlus, nodes: usize, is_ring: bool) -> String {
    if is_ring {
        return format!("{{ring: {nodes}}}");
    }
    let parent = |node: usize| [random.random_range(node.saturating_sub(4)..node), node];
    let mut links: Vec<[usize; 2]> = (1..nodes).map(parent).collect();
    let count = nodes + random.random_range(0..nodes / 2);
    while links.len() < count {
        let link = [(); 2].map(|()| random.random_range(0..nodes));
        if link[0] < link[1] && !links.contains(&link) {
            links.push(link);
        }
    }
    let with_length = |&[from, to]: &[usize; 2]| [from, to, random.random_range(100..1000)];
    format!(
        "{{links: {:?}}}",
        links.iter().map(with_length).collect::<Vec<_>>()
    )
}

/// So many groups of up to `most` destinations. The first has `weight` times the traffic of any other.
fn random_groups(
    random: &mut Xoshiro256PlusPlus,
    nodes: usize,
    count: usize,
    most: usize,
    weight: u32,
) -> String {
    let group = |number| {
        let mut others: Vec<usize> = (0..nodes).collect();
        let size = random.random_range(1..=most);
        let mut draw = || others.swap_remove(random.random_range(0..others.len()));
        let source = draw();
        let destinations: Vec<usize> = (0..size).map(|_| draw()).collect();
        let weight = if number == 0 { weight } else { 1 };
        format!("{{source: {source}, destinations: {destinations:?}, weight: {weight}}}")
    };
    format!(
        "groups: [{}]",
        (0..count).map(group).collect::<Vec<_>>().join(", ")
    )
}

#[test]
#[ignore = "takes about 15 seconds"]
fn adaptive_keeps_up_with_fixed_routes_on_random_networks_and_skewed_traffic() {
    for seed in 0..28 {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let nodes = random.random_range(6..30);
        let topology = random_topology(random, nodes, seed % 2 == 0);
        let wavelengths = 2 << random.random_range(0..5);
        let options = ["conversion: none", "conversion: full", "fibers: shared"];
        let option = options[random.random_range(0..3)];
        let traffic = match seed % 7 {
            0 => "destinations: 1".to_owned(),
            1 => "destination_weights: {0: 60}".to_owned(),
            2 => random_groups(random, nodes, 1, 1, 1),
            3 => random_groups(random, nodes, 25, 1, 50),
            4 => random_groups(random, nodes, 4, 1, 1),
            5 => random_groups(random, nodes, 3, 4, 1),
            _ => random_groups(random, nodes, 12, 4, 30),
        };
        let network = format!("topology: {topology}, wavelengths: {wavelengths}, {option}");
        compare_with_the_best_fixed(&network, &traffic, &[0.03, 0.12, 0.35], 3_000);
    }
}
