//! Rare-event estimation.

mod rare_failures;
mod rare_kinds;

use kdrop::Summary;
use serde_json::{Value, json};

use crate::support::*;

fn split(scenario: &Value, seed: u32) -> Summary {
    let mut scenario = scenario.clone();
    scenario["run"] =
        json!({"estimator": "splitting", "seed": seed, "requests": 20_000, "samples": 1});
    simulate(&scenario.to_string()).remove(0)
}

fn meets(case: &Value) {
    let point = split(&case["scenario"], 1);
    let exact = case["blocking"].as_f64().unwrap();
    let (blocking, error) = with_error(point.blocking);
    println!("{exact:e}: {blocking:e} ± {error:e}");
    assert_eq!(point.precision_met, Some(true));
    assert_near(
        (
            blocking,
            error.hypot(exact * case["relative_error"].as_f64().unwrap()),
        ),
        exact,
    );
}

#[test]
fn rare_blocking_on_small_networks_is_that_of_theory() {
    reference("blocking-rare.json")[..2].iter().for_each(meets);
}

#[test]
#[ignore = "long"]
fn rare_blocking_on_a_mesh_is_that_of_the_references() {
    reference("blocking-rare.json")[2..].iter().for_each(meets);
}

#[test]
#[ignore = "long"]
fn the_interval_holds_in_92_percent_of_200_seeds() {
    let case = &reference("blocking-rare.json")[0];
    let exact = case["blocking"].as_f64().unwrap();
    let share = share_of_seeds(200, |seed| {
        holds(split(&case["scenario"], seed).blocking, exact)
    });
    println!("coverage {share}");
    assert!(share >= 0.92);
}

#[test]
#[ignore = "long"]
fn it_is_within_5_percent_of_direct_simulation_where_both_reach() {
    for (network, traffic, rest) in [
        (
            "wavelengths: 6",
            "",
            "routing: {algorithm: [kmtr, lightpaths, adaptive], k: 2, paths: 2}",
        ),
        (
            "wavelengths: 3, parallel: 2, conversion: full",
            "",
            "assignment: random-fit",
        ),
        ("wavelengths: 12, transmitters: 6, receivers: 8", "", ""),
        ("slots: 14", "slots: {min: 1, max: 3}", ""),
        ("wavelengths: 12", "", "failures: {recovery: protection}"),
        (
            "slots: 12, receivers: {0: 1}",
            "slots: {weights: {1: 98, 5: 2}}, destination_weights: {0: 0.04}",
            "",
        ),
    ] {
        let run = |run: &str| {
            simulate(&format!(
                "network: {{topology: {{ring: 5}}, {network}}}\n\
                 traffic: {{load: 8, destinations: {{min: 1, max: 3}}, {traffic}}}\n{rest}\n\
                 run: {{requests: 20_000, samples: 1, {run}}}"
            ))
        };
        for (direct, split) in run("estimator: direct, precision: 0.012")
            .iter()
            .zip(run("estimator: splitting, precision: 0.02"))
        {
            assert!(split.by_splitting && !direct.by_splitting);
            let agree = |one, other| {
                let ((value, error), (expected, other_error)) =
                    (with_error(one), with_error(other));
                assert_near((value, error.hypot(other_error)), expected);
            };
            // At these precisions, four standard errors are 4.7% of the blocking.
            assert!(split.precision_met == Some(true) && direct.precision_met == Some(true));
            agree(split.blocking, direct.blocking);
            agree(split.utilization, direct.utilization);
            if let Some(bandwidth) = direct.bandwidth_blocking {
                agree(split.bandwidth_blocking.unwrap(), bandwidth);
            }
        }
    }
}

#[test]
fn auto_chooses_for_each_point_and_the_tables_say_which() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, fibers: shared, wavelengths: 12}}\ntraffic: {{load: [1, 9]}}\nrun: {{requests: 10_000}}"
    ));
    assert!(
        folder
            .ok("kdrop run s.yaml -o direct")
            .err
            .contains("`run.estimator: auto`")
    );
    let outcome = folder.ok("kdrop run s.yaml -o out --set run.estimator=auto");
    assert!(!outcome.err.contains("warning"), "{}", outcome.err);
    let rows = folder.rows("out/summary.csv");
    assert_eq!(
        [&rows[0]["estimator"], &rows[0]["blocked"]],
        ["splitting", ""]
    );
    assert_eq!(rows[1]["estimator"], "direct");
    assert_eq!(
        rows[1]["blocked"],
        folder.rows("direct/summary.csv")[1]["blocked"]
    );
    for row in &rows {
        let error = (number(row, "blocking_high") - number(row, "blocking_low")) / 4.0;
        assert_near(
            (number(row, "blocking"), error),
            erlang_b(number(row, "load"), 12),
        );
    }
}

#[test]
fn what_it_cannot_do_is_refused_and_auto_falls_back() {
    for (traffic, run, phrase) in [
        ("profile: {period: 2, factors: [1, 2]}", "", "a profile"),
        (
            "holding_time: {distribution: deterministic}",
            "",
            "not exponential",
        ),
        ("", "detail: true", "run.detail"),
    ] {
        let scenario = |estimator: &str| {
            format!(
                "network: {{topology: nsfnet, wavelengths: 4}}\ntraffic: {{load: 9, {traffic}}}\n\
                 run: {{estimator: {estimator}, {run}}}"
            )
        };
        assert!(refusal(&scenario("splitting")).contains(phrase));
        let fallen_back = kdrop::Scenario::parse(&scenario("auto")).unwrap();
        assert!(
            fallen_back
                .warnings()
                .iter()
                .any(|warning| warning.contains(phrase))
        );
    }
}
