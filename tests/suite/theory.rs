//! Blocking against exact solutions and against another simulator.

use crate::support::*;

const RUN: &str = "run: {requests: 50_000, replications: 30}";

#[test]
fn the_markov_chains_are_met_and_littles_law_holds() {
    for row in read_rows(format!("{ROOT}/tests/data/blocking-exact.csv")) {
        let links: Vec<_> = row["links"]
            .split(' ')
            .map(|link| format!("[{}, 1]", link.replace('-', ", ")))
            .collect();
        let [fibers, wavelengths, load, min, max, assignment] = [
            "fibers",
            "wavelengths",
            "load",
            "destinations_min",
            "destinations_max",
            "assignment",
        ]
        .map(|column| &row[column]);
        let folder = Folder::with(&format!(
            "network: {{topology: {{links: [{}]}}, fibers: {fibers}, wavelengths: {wavelengths}}}\n\
             traffic: {{load: {load}, holding_time: 3, destinations: {{min: {min}, max: {max}}}}}\n\
             routing: {{algorithm: steiner}}\nassignment: {assignment}\n{RUN}",
            links.join(", ")
        ));
        let measured = replicated(&folder);
        assert_near(measured("blocking"), number(&row, "blocking"));
        assert_near(measured("utilization"), number(&row, "utilization"));
        // The holding times and the gaps each add a relative variance of 1/n; blocking only damps them.
        let carried = number(&row, "load") * (1.0 - number(&row, "blocking"));
        assert_near(
            (
                number(&folder.rows("out/summary.csv")[0], "carried_load"),
                carried * (2.0f64 / 1.5e6).sqrt(),
            ),
            carried,
        );
    }
}

#[test]
fn flex_net_sim_is_met() {
    for row in read_rows(format!("{ROOT}/tests/data/blocking-flexnetsim.csv")) {
        let (blocking, error) = replicated(&Folder::with(&format!(
            "network: {{topology: nsfnet, wavelengths: {}}}\ntraffic: {{load: {}}}\n\
             routing: {{algorithm: lightpaths, paths: {}}}\nrun: {{requests: 200_000, replications: 30}}",
            row["wavelengths"], row["load"], row["paths"]
        )))("blocking");
        assert_near(
            (blocking, error.hypot(number(&row, "standard_error"))),
            number(&row, "blocking"),
        );
    }
}

#[test]
fn erlang_b_holds_for_any_holding_time_width_and_router() {
    let cases = [
        ("{mean: 2, distribution: deterministic}", 8, 5.0, "kmtr"),
        ("{mean: 2, distribution: lognormal, cv: 2}", 8, 5.0, "kmtr"),
        ("1", 1024, 1100.0, "kmtr"),
        ("1", 70, 75.0, "adaptive"),
    ];
    for (holding, wavelengths, load, algorithm) in cases {
        let folder = Folder::with(&format!(
            "network: {{topology: {ONE_LINK}, fibers: shared, wavelengths: {wavelengths}}}\n\
             traffic: {{load: {load}, holding_time: {holding}}}\nrouting: {{algorithm: {algorithm}}}\n{RUN}"
        ));
        assert_near(replicated(&folder)("blocking"), erlang_b(load, wavelengths));
    }
}

#[test]
fn full_conversion_meets_the_product_form() {
    // One direction of A-B-C has the routes AB, BC and ABC, each with a sixth of the load.
    let (load, capacities) = (9.0, [3, 5]);
    let weight = |count: i32| {
        (1..=count)
            .map(|n| load / 6.0 / f64::from(n))
            .product::<f64>()
    };
    let total = |[first, second]: [i32; 2]| -> f64 {
        let up_to = |most: i32| (0..=most).map(weight).sum::<f64>();
        (0..=first.min(second))
            .map(|through| weight(through) * up_to(first - through) * up_to(second - through))
            .sum()
    };
    let accepted = [[1, 0], [0, 1], [1, 1]]
        .map(|[a, b]| total([capacities[0] - a, capacities[1] - b]) / total(capacities));
    for method in [
        "assignment: first-fit",
        "assignment: random-fit",
        "routing: {algorithm: adaptive}",
    ] {
        let folder = Folder::with(&format!(
            "network: {{topology: {{links: [[A, B, 1], {{from: B, to: C, length: 1, wavelengths: 5}}]}}, wavelengths: 3, conversion: full}}\n\
             traffic: {{load: {load}}}\n{method}\n{RUN}"
        ));
        assert_near(
            replicated(&folder)("blocking"),
            1.0 - accepted.iter().sum::<f64>() / 3.0,
        );
    }
}

#[test]
fn a_skewed_matrix_gives_erlang_b_in_each_direction() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: 8}}\ntraffic: {{load: 10, matrix: m.csv}}\n{RUN}"
    ));
    folder.write("m.csv", "source,destination,demand\nA,B,400\nB,A,100\n");
    assert_near(
        replicated(&folder)("blocking"),
        0.8 * erlang_b(8.0, 8) + 0.2 * erlang_b(2.0, 8),
    );
    for (row, load) in folder.rows("out/links.csv").iter().zip([8.0, 2.0]) {
        // Without blocking, which only damps it, the time average has a variance of 2 load / time.
        assert_near(
            (
                8.0 * number(row, "utilization"),
                (2.0f64 * load / 1.5e5).sqrt(),
            ),
            load * (1.0 - erlang_b(load, 8)),
        );
    }
}

#[test]
fn adaptive_blocks_less_than_kmtr_from_light_load_to_overload() {
    for traffic in [
        "{load: [400, 1000, 4000]}",
        "{load: [80, 200, 800], destinations: {min: 2, max: 8}}",
    ] {
        let points = simulate(&format!(
            "network: {{topology: [nsfnet, germany50, cost266, janos-us], wavelengths: 32}}\ntraffic: {traffic}\n\
             routing: {{algorithm: [kmtr, adaptive]}}\nrun: {{requests: 8_000, warmup: 8_000, replications: 2}}"
        ));
        assert_eq!(points.len(), 24);
        for pair in points.chunks(2) {
            assert!(pair[1].blocked < pair[0].blocked, "{pair:?}");
        }
    }
}

#[test]
fn adaptive_carries_a_hundred_erlang_on_nsfnet() {
    let point = &simulate(
        "network: {topology: nsfnet, wavelengths: 32}\ntraffic: {load: 100, destinations: {min: 2, max: 8}}\n\
         routing: {algorithm: adaptive}\nrun: {requests: 40_000}",
    )[0];
    assert!(point.blocking.interval.unwrap().1 < 0.001, "{point:?}");
}
