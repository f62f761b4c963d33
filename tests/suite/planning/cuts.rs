//! Plans that hold under every cut.

use super::*;

/// Only the cut of A - B puts both demands on one fiber, C -> B. Other cuts leave them apart.
const KITE: &str = "{links: [[A, C, 5], [C, B, 1], [A, B, 4], [C, D, 1], [D, B, 1]]}";

fn kite(network: &str, find: &str) -> String {
    format!(
        "network: {{topology: {KITE}, {network}}}\n{}\nfailures: {{cut: each}}\n\
         plan: {{find: {find}, target_blocking: 0.02}}\nrun: {{requests: 10_000}}",
        demands(&["A B 6", "C B 4"], "")
    )
}

#[test]
fn the_wavelengths_are_those_of_the_worst_cut() {
    let (folder, _) = plan(&kite("", "wavelengths"));
    let row = answer(&folder);
    assert_eq!(number(&row, "value"), servers(10.0, 0.02));
    assert_eq!(row["cut"], "A - B");
    assert_eq!(folder.rows("out/measures.csv").len(), 1 + 5);
}

#[test]
fn a_plan_under_a_named_cut_says_so() {
    let (folder, outcome) = plan(&kite("", "wavelengths").replace("each", "[[A, B]]"));
    assert_eq!(number(&answer(&folder), "value"), servers(10.0, 0.02));
    assert!(outcome.out.contains("with A - B cut"), "{}", outcome.out);
    assert!(folder.read("out/report.html").contains("with A - B cut"));
}

#[test]
fn the_load_is_that_of_the_worst_cut() {
    let (folder, _) = plan(&kite("wavelengths: 16", "load"));
    let row = answer(&folder);
    let blocking = |column| erlang_b(number(&row, column), 16);
    assert!(
        blocking("value_low") <= 0.02 && 0.02 <= blocking("value_high"),
        "{row:?}"
    );
    assert!((blocking("value") / 0.02 - 1.0).abs() < 0.1, "{row:?}");
    assert_eq!(row["cut"], "A - B");
}

#[test]
fn the_fibers_hold_under_every_cut() {
    let (folder, _) = plan(&kite("wavelengths: 5, conversion: full", "parallel"));
    // With 5, 10, 15 and 20 channels, 4 Erlang lose 20%, 0.5% and less, 6 Erlang 36%, 4.3% and 0.1%,
    // and 10 Erlang 56%, 21%, 3.6% and 0.2%. Three fifths of the requests are A's.
    let links = folder.rows("out/capacity.csv");
    let needed: Vec<f64> = links.iter().map(|link| number(link, "needed")).collect();
    assert_eq!(needed, [3.0, 4.0, 3.0, 2.0, 2.0]);
    folder.ok("kdrop run s.yaml -o check --set network.topology=out/network.json");
    for row in folder.rows("check/summary.csv") {
        assert!(number(&row, "blocking") < 0.02, "{row:?}");
    }
}

#[test]
fn a_bridge_is_named_before_anything_is_simulated() {
    let scenario = "network: {topology: {links: [[A, B, 1], [B, C, 1], [C, A, 1], [C, D, 1]]}, wavelengths: 8}\n\
                    traffic: {load: 5}\nfailures: {cut: each}\nplan: {find: load, target_blocking: 0.01}\n\
                    run: {requests: 2000, max_requests: 50_000}";
    let folder = Folder::with(scenario);
    folder.fails("kdrop check s.yaml", 0, &["C - D is a bridge"]);
    for find in ["wavelengths", "load", "parallel"] {
        let command = format!("kdrop plan s.yaml -o out --set plan.find={find}");
        folder.fails(&command, 0, &["unreachable", "50% of requests"]);
        let row = answer(&folder);
        assert_eq!([&row["value"], &row["cut"]], ["", "C - D"]);
        assert_eq!(folder.work("out"), [0, 0]);
    }
    // No request crosses this one.
    let outcome = folder.ok(
        "kdrop plan s.yaml -o out --set 'traffic.source_weights={D: 0}' --set 'traffic.destination_weights={D: 0}'",
    );
    assert!(!outcome.err.contains("bridge"), "{}", outcome.err);
    assert!(number(&answer(&folder), "value") > 0.0);
}
