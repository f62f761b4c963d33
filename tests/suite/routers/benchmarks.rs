//! Published results on the flexible grid. `KDROP_BENCHMARKS` names a folder with XLRON's topology files,
//! which lies beside the folder `reference` with the figures.

use std::path::PathBuf;

use kdrop::Summary;

use crate::support::{Row, number, read_rows, simulate, with_error};

fn folder() -> PathBuf {
    let folder = std::env::var_os("KDROP_BENCHMARKS").expect("KDROP_BENCHMARKS is not set");
    std::fs::canonicalize(folder).unwrap()
}

fn run(row: &Row, load: f64, routing: &str, requests: u32) -> Summary {
    let mut guard = "";
    let demand = match row["demand"].as_str() {
        "25..100 Gb/s, guard 1" => "bitrate: {min: 25, max: 100}",
        "25..50 Gb/s, guard 0" => {
            guard = ", guard: 0";
            "bitrate: {min: 25, max: 50}"
        }
        "1 to 4 slots, 14:3:2:1" => "slots: {weights: {1: 14, 2: 3, 3: 2, 4: 1}}",
        "1 slot" => "slots: 1",
        other => panic!("unknown demand {other}"),
    };
    let topology = folder().join(format!("{}.json", row["topology"]));
    let cost = row.get("cost").map_or("length", String::as_str);
    let fibers = &row["fibers"];
    let slots = &row["slots"];
    let scenario = format!(
        "network: {{topology: {topology:?}, fibers: {fibers}, slots: {slots}, cost: {cost}{guard}}}\n\
         traffic: {{load: {load}, {demand}}}\nrouting: {routing}\nrun: {{requests: {requests}, warmup: 3000}}"
    );
    simulate(&scenario).remove(0)
}

#[test]
#[ignore = "needs KDROP_BENCHMARKS"]
fn public_benchmarks_block_as_published() {
    let rows = read_rows(folder().join("../reference/blocking-published.csv"));
    assert_eq!(rows.len(), 9);
    for row in rows {
        let point = run(
            &row,
            number(&row, "load"),
            "{algorithm: lightpaths, paths: 5}",
            100_000,
        );
        let blocking = point.blocking.value;
        println!("{blocking:.5} for {row:?}");
        assert!((blocking / number(&row, "independent") - 1.0).abs() <= 0.05);
        assert!((blocking - number(&row, "published")).abs() <= 2.0 * number(&row, "published_sd"));
    }
}

#[test]
#[ignore = "needs KDROP_BENCHMARKS"]
fn public_benchmarks_carry_five_percent_more_than_the_records() {
    let rows = read_rows(folder().join("../reference/records.csv"));
    assert_eq!(rows.len(), 6);
    for row in rows {
        let point = run(
            &row,
            1.05 * number(&row, "load"),
            "{algorithm: adaptive}",
            25_000,
        );
        let (blocking, error) = with_error(point.blocking);
        println!("{blocking:.5} ± {error:.5} for {row:?}");
        assert!(blocking <= 0.001 + 2.0 * error);
    }
}
