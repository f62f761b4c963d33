//! How often the blocking interval holds the Erlang B value.

use rayon::prelude::*;

use crate::support::*;

fn coverage(wavelengths: u32, load: f64, run: &str, seeds: u32) -> f64 {
    let exact = erlang_b(load, wavelengths);
    let holds = |seed: &u32| {
        let point = &simulate(&format!(
            "network: {{topology: {ONE_LINK}, fibers: shared, wavelengths: {wavelengths}}}\n\
             traffic: {{load: {load}}}\nrun: {{seed: {seed}, samples: 1, {run}}}"
        ))[0];
        let (low, high) = point.blocking.interval.unwrap();
        assert!(low < high && point.precision_met != Some(false));
        (low..=high).contains(&exact)
    };
    let alone = || {
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .unwrap()
    };
    let held = (0..seeds)
        .into_par_iter()
        .map_init(alone, |pool, seed| u32::from(pool.install(|| holds(&seed))))
        .sum::<u32>();
    let share = f64::from(held) / f64::from(seeds);
    println!("W = {wavelengths}, {load} Erlang, {run}: coverage {share}");
    share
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
fn stopping_at_a_precision_keeps_the_coverage() {
    for run in [
        "requests: 2000, precision: 0.1",
        "requests: 1000, precision: 0.05",
    ] {
        assert!(coverage(8, 5.0, run, 2_000) >= 0.92);
    }
}
