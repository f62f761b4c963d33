//! Cuts, restoration and protection. `combinations` replays their event logs.

use kdrop::{Scenario, Simulation};
use serde_json::json;

use crate::support::*;

#[test]
fn a_fixed_cut_is_the_network_without_that_link() {
    let scenario = |topology: &str, failures: &str| {
        format!(
            "network: {{topology: {{links: [[A, B, 1], [B, C, 2], [C, D, 4], {topology}]}}, wavelengths: 3}}\n\
             traffic: {{load: 4, destinations: {{min: 1, max: 3}}}}\nrouting: {{algorithm: [kmtr, steiner, refined]}}\n\
             {failures}\nrun: {{requests: 2000}}"
        )
    };
    let cut = simulate(&scenario(
        "[D, A, 8], [A, C, 1.5]",
        "failures: {cut: [[C, A]]}",
    ));
    let without = simulate(&scenario("[D, A, 8]", ""));
    let each = simulate(&scenario("[D, A, 8], [A, C, 1.5]", "failures: {cut: each}"));
    assert_eq!(each.len(), 3 * 6);
    for ((cut, without), each) in cut.iter().zip(&without).zip(each.chunks(6)) {
        assert!(cut.blocked > 0 && cut.blocked == without.blocked);
        assert_eq!(
            (each[5].labels.cut.as_deref(), each[5].blocked),
            (Some("A - C"), cut.blocked)
        );
        assert!(each[0].labels.cut.is_none() && each[0].blocked != cut.blocked);
        assert_eq!(
            (cut.dropping.unwrap().value, cut.availability),
            (0.0, Some(1.0))
        );
    }
}

#[test]
fn one_link_is_down_and_drops_as_theory_says() {
    // The link is twice `per_km`, so it fails after a mean of 10, and a request stays for a mean of 2.
    let point = &simulate(
        "network: {topology: {links: [[A, B, 200]]}, wavelengths: 64}\ntraffic: {load: 2, holding_time: 2}\n\
         failures: {mtbf: 20, mttr: 5, per_km: 100}\nrun: {requests: 10_000, replications: 30}",
    )[0];
    assert_near(with_error(point.blocking), 5.0 / 15.0);
    let (dropping, error) = with_error(point.dropping.unwrap());
    assert_near((dropping, error), 2.0 / 12.0);
    // A dropped request loses a whole mean holding time.
    let (low, high) = point.availability_interval.unwrap();
    assert_near(
        (point.availability.unwrap(), (high - low) / 4.0),
        10.0 / 12.0,
    );
}

#[test]
fn dropping_is_a_share_even_where_the_warm_up_leaves_many_requests() {
    for mtbf in [0.25, 1.0] {
        let dropping = |seed| {
            let point = &simulate(&format!(
                "network: {{topology: {ONE_LINK}, wavelengths: 200}}\n\
                 traffic: {{load: 100, holding_time: {{mean: 1, distribution: deterministic}}}}\n\
                 failures: {{mtbf: {mtbf}, mttr: 0.001}}\nrun: {{requests: 300, seed: {seed}}}"
            ))[0];
            let dropping = point.dropping.unwrap();
            assert!(dropping.value <= 1.0 && holds(dropping, dropping.value));
            dropping.value
        };
        // A request survives its unit of time with the chance exp(-1 / mtbf).
        assert_near(mean((0..30).map(dropping)), 1.0 - f64::exp(-1.0 / mtbf));
    }
}

#[test]
fn everything_is_freed_in_the_end() {
    let scenario = Scenario::parse(
        "network: {topology: nsfnet, wavelengths: 8, transmitters: 6}\ntraffic: {load: 20, destinations: {min: 1, max: 5}}\n\
         routing: {algorithm: [kmtr, adaptive]}\nfailures: {mtbf: 10, mttr: 1, recovery: [none, restoration, protection]}",
    )
    .unwrap();
    for point in 0..6 {
        let mut simulation = Simulation::new(&scenario, point, 0).unwrap();
        for _ in 0..1_000 {
            simulation.serve().unwrap();
        }
        assert!(simulation.spectrum().utilization() > 0.0);
        while simulation.in_service() > 0 {
            simulation.reject().unwrap();
        }
        simulation.next_request().unwrap();
        let query = simulation.query().unwrap();
        assert_eq!(query.spectrum.utilization(), 0.0);
        assert!(
            query
                .graph
                .nodes()
                .all(|node| query.transceivers.transmitters(node) == Some(6))
        );
    }
}

#[test]
fn every_request_gets_protection_where_no_single_cut_disconnects() {
    let points = simulate(
        "network: {topology: [nsfnet, germany50, {torus: [3, 4]}, {ring: 9}], wavelengths: 256}\n\
         traffic: {load: 0.5, destinations: {min: 1, max: 8}}\n\
         routing: {algorithm: [kmtr, lightpaths, steiner, adaptive], k: [1, 3], paths: [1, 2]}\n\
         failures: {recovery: protection}\nrun: {requests: 150, replications: 2}",
    );
    assert_eq!(points.len(), 4 * 7);
    for point in points {
        assert_eq!(point.blocked, 0, "{:?}", point.labels);
    }
}

#[test]
#[ignore = "long"]
fn the_interval_of_dropping_holds() {
    for case in &reference("models-exact.json")[6..] {
        // The shorter runs see about 25 cuts.
        for requests in [10, 1_000] {
            let share = share_of_seeds(1_000, |seed| {
                let mut scenario = case["scenario"].clone();
                scenario["run"] = json!({"requests": requests, "seed": seed, "samples": 1});
                let dropping = simulate(&scenario.to_string())[0].dropping.unwrap();
                holds(dropping, case["expect"]["dropping"].as_f64().unwrap())
            });
            println!(
                "{}, {requests} requests: {share}",
                case["scenario"]["failures"]
            );
            // Three standard errors below 95%.
            assert!(share >= 0.929);
        }
    }
}

#[test]
#[ignore = "long"]
fn the_interval_of_availability_holds() {
    // These runs see about 20 and 500 cuts.
    for requests in [40, 1_000] {
        let share = share_of_seeds(1_000, |seed| {
            let point = &simulate(&format!(
                "network: {{topology: {ONE_LINK}, wavelengths: 64}}\ntraffic: {{load: 4, holding_time: 2}}\n\
                 failures: {{mtbf: 10, mttr: 1}}\nrun: {{requests: {requests}, seed: {seed}, samples: 1}}"
            ))[0];
            let (low, high) = point.availability_interval.unwrap();
            (low..=high).contains(&(10.0 / 12.0))
        });
        println!("{requests} requests: {share}");
        // Three standard errors below 95%.
        assert!(share >= 0.929);
    }
}

#[test]
fn too_few_failures_are_warned_of() {
    let warnings = |mtbf: f64| {
        let folder = Folder::with(&format!(
            "network: {{topology: nsfnet, wavelengths: 8}}\ntraffic: {{load: 30}}\n\
             failures: {{mtbf: {mtbf}, mttr: 1}}\nrun: {{requests: 2000}}"
        ));
        let warnings = folder.ok("kdrop run s.yaml -o out").err;
        let series = folder.rows("out/timeseries.csv");
        let cuts: f64 = series.iter().map(|row| number(row, "cuts")).sum();
        // 21 links in ten replications of 2,600 requests at 30 a unit of time.
        let expected = 21.0 * 10.0 * 2_600.0 / 30.0 / (mtbf + 1.0);
        assert_near((cuts, expected.sqrt()), expected);
        warnings
    };
    assert!(warnings(2_000.0).contains("too few failures"));
    assert!(!warnings(50.0).contains("failures"));
}

#[test]
fn bad_failures_are_refused() {
    for (topology, rest, phrase) in [
        ("nsfnet", "failures: {mtbf: 5}", "mttr"),
        (
            "nsfnet",
            "failures: {mtbf: 1e-9, mttr: 1e-9}",
            "cuts for each request",
        ),
        (
            "nsfnet",
            "failures: {cut: [Ithaca, Houston]}",
            "[[A, B], [C, D]]",
        ),
        (
            "nsfnet",
            "failures: {cut: [[Ithaca, Palo-Alto]]}",
            "no link between",
        ),
        (
            "{ring: 5}",
            "failures: {mtbf: 5, mttr: 1, per_km: 9}",
            "no lengths",
        ),
        (
            "nsfnet",
            "failures: {recovery: protection}\nrouting: {algorithm: kmpr}",
            "kmpr",
        ),
    ] {
        let error = refusal(&format!(
            "network: {{topology: {topology}, wavelengths: 4}}\ntraffic: {{load: 1}}\n{rest}"
        ));
        assert!(error.contains(phrase), "{error}");
    }
}
