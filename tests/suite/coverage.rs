//! How often the blocking interval holds the Erlang B value.

use crate::support::*;

fn coverage_with(wavelengths: u32, load: f64, holding: &str, run: &str, seeds: u32) -> f64 {
    let exact = erlang_b(load, wavelengths);
    let share = share_of_seeds(seeds, |seed| {
        let point = &simulate(&format!(
            "network: {{topology: {ONE_LINK}, fibers: shared, wavelengths: {wavelengths}}}\n\
             traffic: {{load: {load}, holding_time: {holding}}}\nrun: {{seed: {seed}, samples: 1, {run}}}"
        ))[0];
        let (low, high) = point.blocking.interval.unwrap();
        assert!(low < high && point.precision_met != Some(false));
        holds(point.blocking, exact)
    });
    println!("W = {wavelengths}, {load} Erlang, holding {holding}, {run}: coverage {share}");
    share
}

fn coverage(wavelengths: u32, load: f64, run: &str, seeds: u32) -> f64 {
    coverage_with(wavelengths, load, "1", run, seeds)
}

const DETERMINISTIC: &str = "{distribution: deterministic}";
const HEAVY_TAILED: &str = "{distribution: lognormal, cv: 6}";

#[test]
#[ignore = "long"]
fn the_interval_holds_for_any_holding_time_from_light_load_to_overload() {
    let mut shares = Vec::new();
    for holding in ["1", DETERMINISTIC, HEAVY_TAILED] {
        for load in [10.0, 16.0, 32.0] {
            shares.push(coverage_with(16, load, holding, "requests: 5000", 1_000));
        }
    }
    // A share of 1,000 seeds has a standard error of 0.007, so each gets two of those beyond the range.
    assert!(shares.iter().all(|share| (0.916..=0.984).contains(share)));
    let (overall, _) = mean(shares.into_iter());
    assert!((0.93..=0.97).contains(&overall));
}

#[test]
fn wide_links_start_near_their_stationary_state() {
    for (wavelengths, load, holding, run) in [
        (
            4_096,
            6_000.0,
            DETERMINISTIC,
            "requests: 100000, replications: 10",
        ),
        (
            4_096,
            6_000.0,
            DETERMINISTIC,
            "requests: 10000, replications: 30",
        ),
        (
            1_000,
            1_000.0,
            HEAVY_TAILED,
            "requests: 100000, replications: 60",
        ),
    ] {
        let point = &simulate(&format!(
            "network: {{topology: {ONE_LINK}, fibers: shared, wavelengths: {wavelengths}}}\n\
             traffic: {{load: {load}, holding_time: {holding}}}\nrun: {{{run}}}"
        ))[0];
        println!("{holding}, {run}: {:?}", point.blocking);
        assert_near(with_error(point.blocking), erlang_b(load, wavelengths));
    }
}

#[test]
fn a_measured_time_that_drifts_is_warned_of_and_a_steady_one_is_not() {
    let warns = |traffic: &str, run: &str| {
        let scenario = kdrop::Scenario::parse(&format!(
            "network: {{topology: nsfnet, wavelengths: 80}}\ntraffic: {{load: 600, {traffic}}}\nrun: {{{run}}}"
        ));
        let warnings = kdrop::run(&scenario.unwrap()).unwrap().warnings;
        warnings.iter().any(|warning| warning.contains("drifts"))
    };
    let profile = "profile: {period: 0.7, factors: [0.2, 1.8]}";
    assert!(warns("", "warmup: 0, requests: 4000"));
    assert!(warns("", "warmup: 0, requests: 4000, replications: 2000"));
    assert!(warns(profile, "warmup: 0, requests: 4000"));
    for seed in 0..10 {
        for run in ["requests: 4000", "requests: 40000, replications: 1"] {
            assert!(!warns("", &format!("seed: {seed}, {run}")));
            assert!(!warns(profile, &format!("seed: {seed}, {run}")));
        }
    }
}

#[test]
fn the_interval_holds_in_93_to_97_percent_of_runs() {
    for (wavelengths, load) in [(8, 5.0), (80, 80.0)] {
        assert!((0.93..=0.97).contains(&coverage(wavelengths, load, "requests: 3000", 2_000)));
    }
}

#[test]
fn the_bound_holds_when_few_blocks_are_expected() {
    // 20,000 requests give about 0.1, 2, 6, 17, 3 and 17 blocks.
    for (wavelengths, load) in [
        (8, 0.9),
        (8, 1.4),
        (8, 1.7),
        (8, 2.0),
        (80, 53.0),
        (80, 57.4),
    ] {
        assert!(erlang_b(load, wavelengths) * 2e4 <= 20.0);
        assert!(coverage(wavelengths, load, "requests: 2000", 2_000) >= 0.9);
    }
}

#[test]
#[ignore = "long"]
fn stopping_at_a_precision_keeps_the_coverage() {
    for run in [
        "requests: 2000, precision: 0.1",
        "requests: 1000, precision: 0.05",
    ] {
        assert!(coverage(8, 5.0, run, 2_000) >= 0.92);
    }
}
