//! Parallel fibers and transceivers, and the solved Markov chains of every addition to the model.

use serde_json::json;

use crate::support::*;

#[test]
fn the_markov_chains_of_equipment_slots_and_failures_are_met() {
    for case in reference("models-exact.json") {
        let mut scenario = case["scenario"].clone();
        scenario["run"] = json!({"requests": 20_000, "replications": 30});
        let point = &simulate(&scenario.to_string())[0];
        for (measure, exact) in case["expect"].as_object().unwrap() {
            let measured = match measure.as_str() {
                "blocking" => point.blocking,
                "dropping" => point.dropping.unwrap(),
                _ => point.bandwidth_blocking.unwrap(),
            };
            println!("{measure}: {exact} against {:?}", with_error(measured));
            assert_near(with_error(measured), exact.as_f64().unwrap());
        }
    }
}

#[test]
fn two_fibers_of_four_are_erlang_b_with_eight_for_every_method() {
    let points = simulate(
        "network: {topology: {links: [{from: A, to: B, length: 1, parallel: 2}]}, fibers: shared,\n  wavelengths: 4, conversion: [none, full]}\n\
         traffic: {load: 5}\nrouting: {algorithm: [kmtr, adaptive]}\n\
         assignment: [first-fit, algorithm-c, random-fit, most-used, least-used, best-fit, last-fit]\n\
         run: {requests: 5000, replications: 20}",
    );
    assert_eq!(points.len(), 16);
    let blocking = erlang_b(5.0, 8);
    for point in points {
        assert_near(with_error(point.blocking), blocking);
        assert_near(with_error(point.utilization), 5.0 * (1.0 - blocking) / 8.0);
    }
}

#[test]
fn a_node_with_few_transceivers_is_an_erlang_system_of_its_own() {
    // A sends half of the requests, and receives the other half.
    for key in ["transmitters", "receivers"] {
        let folder = Folder::with(&format!(
            "network: {{topology: {ONE_LINK}, wavelengths: 64, {key}: [{{A: 3}}, {{A: 0, B: 3}}, 3]}}\n\
             traffic: {{load: 4}}\nrun: {{requests: 5000, replications: 20}}"
        ));
        let warnings = folder.ok("kdrop run s.yaml -o out").err;
        assert!(warnings.contains(&format!("add {key}")));
        let limited = erlang_b(2.0, 3);
        let expected = [
            ("A:3", limited / 2.0),
            ("A:0|B:3", 0.5 + limited / 2.0),
            ("3", limited),
        ];
        for (row, (label, blocking)) in folder.rows("out/summary.csv").iter().zip(expected) {
            assert_eq!(row[key], label);
            let error = (number(row, "blocking_high") - number(row, "blocking_low")) / 4.0;
            assert_near((number(row, "blocking"), error), blocking);
        }
        assert!(
            folder
                .read("out/links.csv")
                .lines()
                .next()
                .unwrap()
                .ends_with(key)
        );
    }
}

#[test]
fn bad_equipment_is_refused() {
    for (keys, phrase) in [
        ("transmitters: {Z: 3}", "`Z`"),
        ("receivers: {A: 1.5}", "not a whole number"),
        ("receivers: {A: 1, a: 2}", "twice"),
        ("parallel: 0", "too small"),
    ] {
        let error = refusal(&format!(
            "network: {{topology: {ONE_LINK}, wavelengths: 4, {keys}}}\ntraffic: {{load: 1}}"
        ));
        assert!(error.contains(phrase), "{error}");
    }
}
