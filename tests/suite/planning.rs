use crate::support::*;

fn plan(scenario: &str) -> (Folder, Outcome) {
    let folder = Folder::with(scenario);
    let outcome = folder.ok("kdrop plan s.yaml -o out");
    (folder, outcome)
}

#[test]
fn the_wavelengths_are_those_of_erlang_b() {
    let (folder, outcome) = plan(&format!(
        "network: {{topology: {ONE_LINK}}}\ntraffic: {{load: 100}}\nplan: {{find: wavelengths, target_blocking: [0.01, 0.1]}}"
    ));
    for row in folder.rows("out/plan.csv") {
        let exact = f64::from(
            (1..)
                .find(|&count| erlang_b(50.0, count) <= number(&row, "target_blocking"))
                .unwrap(),
        );
        assert_eq!(number(&row, "value"), exact);
        assert!(number(&row, "value_low") <= exact && exact <= number(&row, "value_high"));
    }
    assert!(
        outcome.out.contains(" 64 ") && outcome.out.contains("A -> B"),
        "{}",
        outcome.out
    );
    let first = folder.read("out/plan.csv");
    folder.ok("kdrop plan s.yaml -o out --threads 1");
    assert_eq!(
        (folder.work("out")[0], folder.read("out/plan.csv")),
        (0, first)
    );
    assert_eq!(folder.names("out/plots"), ["plan.svg"]);
}

#[test]
fn the_load_is_that_of_erlang_b() {
    let (folder, _) = plan(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: 32}}\nplan: {{find: load, target_blocking: 0.001}}"
    ));
    let row = &folder.rows("out/plan.csv")[0];
    assert!((number(row, "value") / 36.41 - 1.0).abs() < 0.01, "{row:?}");
    assert!(
        number(row, "value_low") <= 36.41 && 36.41 <= number(row, "value_high"),
        "{row:?}"
    );
}

#[test]
fn an_unreachable_target_is_explained() {
    let (folder, outcome) = plan(
        "network: {topology: {links: [[A, B, 1], {from: B, to: C, length: 1, wavelengths: 1}]}}\ntraffic: {load: 10}\n\
         plan: {find: wavelengths, target_blocking: 0.01}\nrun: {requests: 2000}",
    );
    assert_eq!(folder.rows("out/plan.csv")[0]["value"], "");
    assert!(
        outcome.err.contains("unreachable") && outcome.err.contains("B -> C"),
        "{}",
        outcome.err
    );
}

#[test]
fn the_summary_says_whether_the_precision_was_met() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: 8}}\ntraffic: {{load: [3, 10]}}\nrun: {{requests: 2000, precision: 0.03, max_requests: 500_000}}"
    ));
    folder.fails(
        "kdrop run s.yaml -o out",
        0,
        &["point 0: `run.max_requests` was spent"],
    );
    let [rare, common] = &folder.rows("out/summary.csv")[..] else {
        panic!()
    };
    assert_eq!(
        (
            &*rare["precision_met"],
            &*rare["requests"],
            &*common["precision_met"]
        ),
        ("false", "500000", "true")
    );
    assert!(
        number(common, "blocking_high") <= 1.03 * number(common, "blocking")
            && number(common, "replications") > 10.0
    );
}

#[test]
fn an_idle_fiber_is_no_bottleneck() {
    let (folder, _) = plan(
        "network: {topology: {links: [[A, B, 1], [B, C, 1]]}}\nrun: {requests: 1000}\n\
         traffic: {load: 3, source_weights: {B: 0, C: 0}, destination_weights: {A: 0, C: 0}}\n\
         plan: {find: wavelengths, target_blocking: 0.1}",
    );
    let rows = folder.rows("out/bottlenecks.csv");
    let fibers: Vec<_> = rows.iter().map(|row| [&row["from"], &row["to"]]).collect();
    assert_eq!(fibers, [["A", "B"]]);
}
