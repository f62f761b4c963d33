use proptest::prelude::*;

use super::*;
use crate::testing;

const BASE: &str = "\
network:
  topology: nsfnet
  wavelengths: 32
traffic:
  load: 50
  destinations: 4
routing:
  algorithm: kmtr
  k: 4
run:
  requests: 1e3
";

const RICH: &str = "\
network: {topology: [{links: [[A, B, 1], {from: B, to: NO, length: 2, wavelengths: 9}]}], wavelengths: [8, 9]}
traffic:
  load: {from: 0.1, to: 0.3, step: 0.1}
  destinations: {weights: {1: 0.7, 2: 0.3}}
  source_weights: {A: 3, NO: 0}
  holding_time: {mean: 2, distribution: lognormal, cv: 2}
  profile: {period: 24, factors: [0, 1]}
routing: {algorithm: [lightpaths, adaptive], k: [1, 2], paths: [1, 2]}
assignment: [first-fit, algorithm-c]
run: {duration: 48, precision: 0.1}
";

#[test]
fn bad_input_names_the_line_the_key_and_the_fix() {
    for (old, new, message) in [
        (
            "wavelengths",
            "wavelenghts",
            "line 3: network: unknown key `wavelenghts`\n  fix: did you mean `wavelengths`?",
        ),
        (
            "kmtr",
            "kmrt",
            "line 8: routing.algorithm: unknown algorithm `kmrt`\n  fix: did you mean `kmtr`?",
        ),
        ("k: 4", "k: 0", "line 9: routing.k: 0 is too small"),
        ("32", "0", "line 3: network.wavelengths: 0 is too small"),
        ("32", "5000", "above the limit of 4096"),
        ("50", "-1", "line 5: traffic.load: -1 is not positive"),
        (
            "50",
            ".nan",
            "line 5: traffic.load: `.nan` is not a finite number",
        ),
        ("50", "30,50", "could be one number or several"),
        (
            "50",
            "{from: 1, to: 5, step: 0}",
            "line 5: traffic.load: a step of 0",
        ),
        ("50", "{from: 1, to: 1e15}", "more points than the limit"),
        (
            "  load: 50\n",
            "",
            "line 4: traffic.load: this key is required",
        ),
        (
            "destinations: 4",
            "destinations: 14",
            "line 6: traffic.destinations: a request has up to 14",
        ),
        (
            "destinations: 4",
            "source_weights: {Bolder: 2}",
            "line 6: traffic.source_weights: unknown node `Bolder`\n  fix: did you mean `Boulder`?",
        ),
        (
            "destinations: 4",
            "trace: t.csv",
            "line 5: traffic.load: this contradicts `traffic.trace`",
        ),
        ("nsfnet", "nfsnet", "did you mean `nsfnet`?"),
        (
            "nsfnet",
            "{links: [[A, B, -1]]}",
            "line 2: network.topology.links.length: -1 is negative",
        ),
        (
            "nsfnet",
            "{links: [[A, B], [B, C], [D, E]]}",
            "disconnected; cut off from its largest component: D, E",
        ),
        (
            "k: 4",
            "k: 4\n  k: 5",
            "line 10: routing: the key `k` is given twice",
        ),
    ] {
        let error = Scenario::parse(&BASE.replace(old, new)).unwrap_err();
        assert!(
            error.to_string().contains(message) && error.kind() == crate::ErrorKind::Input,
            "{error}"
        );
    }
}

#[test]
fn algorithms_refuse_up_front_what_they_cannot_do() {
    let refusal = |sets: [&str; 3]| {
        sets.iter()
            .fold(Loader::new(), |loader, set| loader.set(set))
            .parse(BASE)
            .unwrap_err()
            .to_string()
    };
    assert!(
        refusal([
            "routing.algorithm=optimal",
            "network.topology=germany50",
            "traffic.destinations=17"
        ])
        .contains("use `refined`")
    );
    assert!(
        refusal([
            "routing.algorithm=kmpr",
            "network.fibers=shared",
            "routing.k="
        ])
        .contains("--set routing.algorithm: a `kmpr` path")
    );
}

#[test]
fn ignored_values_do_not_multiply_points() {
    let scenario = Scenario::parse(RICH).unwrap();
    let methods: Vec<_> = scenario
        .points()
        .take(5)
        .map(|p| (p.algorithm.as_str(), p.k, p.paths, p.assignment.as_deref()))
        .collect();
    let lightpaths = |paths, assignment| ("lightpaths", None, Some(paths), Some(assignment));
    let adaptive = |k| ("adaptive", Some(k), None, None);
    assert_eq!(
        methods,
        [
            lightpaths(1, "first-fit"),
            lightpaths(1, "algorithm-c"),
            lightpaths(2, "first-fit"),
            adaptive(1),
            adaptive(2)
        ]
    );
    assert_eq!(scenario.points().len(), 2 * 3 * 5);
    assert_eq!(scenario.points().last().unwrap().load, Some(0.3));
}

#[test]
fn keys_without_effect_and_requests_that_never_fit_are_reported() {
    let warnings = |text: &str| Scenario::parse(text).unwrap().warnings.join("\n");
    assert_eq!(warnings(BASE), "");
    assert!(warnings(&BASE.replace("kmtr", "steiner")).contains("`routing.k` has no effect"));
    assert!(
        warnings(&BASE.replace("32", "1").replace("k: 4", "k: 1"))
            .contains("cannot fit even on an empty network")
    );
}

#[test]
fn the_resolved_scenario_resolves_to_itself() {
    for text in [BASE, RICH, include_str!("template.yaml")] {
        let first = Scenario::parse(text).unwrap();
        let second = Scenario::parse(&crate::input::yaml::write(&first.spec)).unwrap();
        assert!(first.points().eq(second.points()));
        assert_eq!(first.warnings, second.warnings);
    }
}

proptest! {
    #![proptest_config(testing::cases(5_000))]

    #[test]
    fn mutated_scenarios_give_points_or_a_fix(text in testing::mutated(vec![BASE, RICH])) {
        match Loader::new().parse_for(&text, None) {
            Ok(scenario) => prop_assert!(scenario.points().len() > 0),
            Err(error) => prop_assert!(error.to_string().contains("\n  fix: ") && !error.to_string().contains("variant")),
        }
    }
}
