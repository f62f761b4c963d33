//! The rules for ties.

use serde_json::Value;

use crate::support::{Folder, number, simulate, with_error};

#[test]
fn balanced_ties_load_the_fibers_of_a_torus_evenly() {
    for side in [5, 7] {
        let folder = Folder::with(&format!(
            "network: {{topology: {{torus: [{side}, {side}]}}, wavelengths: 64}}\ntraffic: {{load: 200}}\n\
             routing: {{ties: [balanced, first]}}\nrun: {{requests: 100_000, replications: 2}}"
        ));
        folder.ok("kdrop run s.yaml -o out");
        let links = folder.rows("out/links.csv");
        let [balanced, first] = ["balanced", "first"].map(|rule| {
            let rows = links.iter().filter(|row| row["ties"] == rule);
            let shares: Vec<f64> = rows.map(|row| number(row, "utilization")).collect();
            let mean = shares.iter().sum::<f64>() / shares.len() as f64;
            shares.into_iter().fold(0.0, f64::max) / mean
        });
        println!("{side} x {side}: {balanced:.2} and {first:.2} times the mean");
        assert!(balanced <= 1.25 && first > 2.0, "{balanced}, {first}");
    }
}

#[test]
fn the_order_of_a_files_rows_does_not_move_the_blocking() {
    let network = Folder::with("").ok("kdrop topology cost266 --json").out;
    let network: Value = serde_json::from_str(&network).unwrap();
    let links = network["links"].as_array().unwrap();
    for traffic in ["{load: 250}", "{load: 70, destinations: {min: 2, max: 6}}"] {
        // Each stride is prime to the 57 links, and so lists them all.
        let results = [1, 10, 23, 56].map(|stride| {
            let rows = (0..links.len()).map(|row| links[row * stride % links.len()].to_string());
            let rows = rows.collect::<Vec<_>>().join(", ");
            let point = &simulate(&format!(
                "network: {{topology: {{links: [{rows}]}}, cost: hops, wavelengths: 16}}\n\
                 traffic: {traffic}\nrun: {{requests: 20_000}}"
            ))[0];
            with_error(point.blocking)
        });
        println!("{traffic}: {results:.4?}");
        let (listed, listed_error) = results[0];
        for (shuffled, error) in results {
            let tolerance = 4.0 * error.hypot(listed_error);
            assert!(
                listed > 0.01 && (shuffled - listed).abs() <= tolerance,
                "{results:?}"
            );
        }
    }
}

#[test]
fn the_rule_first_blocks_the_requests_that_version_0_1_did() {
    let points = simulate(
        "network: {topology: {torus: [4, 5]}, wavelengths: 8}\n\
         traffic: {load: 40, destinations: {min: 1, max: 5}}\n\
         routing: {algorithm: [kmtr, lightpaths, steiner, kmpr, optimal, refined], k: [2, 3], paths: [1, 3], ties: first}\n\
         run: {requests: 2000, warmup: 500, replications: 2}",
    );
    let blocked: Vec<u64> = points.iter().map(|point| point.blocked).collect();
    assert_eq!(
        blocked,
        [409, 663, 1163, 497, 508, 561, 743, 393, 329, 409, 329]
    );
}
