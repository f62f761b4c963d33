//! `adaptive` against the fixed routers.

use crate::support::{simulate, with_error};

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
    // The farthest two nodes are 4,457 km apart, so shortest paths always reach and `kmtr`'s trees do not.
    let network = "slots: 320, modulations: [{name: QPSK, bits: 2, reach: 4500}]";
    let blocking = |routing| multicast(network, "load: 5, bitrate: 100", routing).value;
    assert_eq!(blocking("algorithm: lightpaths"), 0.0);
    assert_eq!(blocking("algorithm: adaptive"), 0.0);
    assert!(blocking("algorithm: kmtr") > 0.1);
}
