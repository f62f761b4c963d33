//! Blocking, dropping and unavailability that rare cuts cause, against theory and direct simulation.

use kdrop::{Estimate, Summary};

use crate::support::*;

const TRIANGLE: &str = "[A, B, 100], [B, C, 100], [C, A, 100]";

fn estimate(links: &str, wavelengths: u32, failures: &str, run: &str) -> Summary {
    simulate(&format!(
        "network: {{topology: {{links: [{links}]}}, wavelengths: {wavelengths}}}\ntraffic: {{load: 6}}\n\
         routing: {{algorithm: lightpaths}}\nfailures: {{{failures}}}\nrun: {{samples: 1, {run}}}"
    ))
    .remove(0)
}

/// One minus the availability, and its standard error.
fn unavailability(point: &Summary) -> (f64, f64) {
    let (low, high) = point.availability_interval.unwrap();
    (1.0 - point.availability.unwrap(), (high - low) / 4.0)
}

/// The blocking and the dropping on a triangle with ample wavelengths and restoration.
fn double_cuts(mtbf: f64, mttr: f64) -> (f64, f64) {
    let down = mttr / (mtbf + mttr);
    // A pair is parted while its own link and one of the two others are down.
    let parted = down * (2.0 * down - down * down);
    // That begins as often as it ends: by the repair of the own link, or of the only other one down.
    let beginnings = (parted + 2.0 * down * down * (1.0 - down)) / mttr;
    (parted, beginnings)
}

#[test]
fn auto_measures_the_blocking_and_the_unavailability_of_one_cut_a_year() {
    let failures = "mtbf: 8760, mttr: 12, recovery: restoration";
    let point = estimate(
        TRIANGLE,
        40,
        failures,
        "estimator: auto, requests: 20_000, precision: 0.2",
    );
    let (blocking, dropping) = double_cuts(8_760.0, 12.0);
    assert!(point.by_splitting && point.precision_met == Some(true));
    assert_near(with_error(point.blocking), blocking);
    // A dropped request loses a whole mean holding time.
    let (value, error) = unavailability(&point);
    assert_near((value, error), dropping);
    assert!(2.0 * error <= 0.2 * value);
}

#[test]
fn repairs_may_take_far_longer_than_a_request_stays_or_far_less() {
    // The upper end of an interval also has room for what was not seen, so the error is read from the lower.
    let measured = |estimate: Estimate| {
        (
            estimate.value,
            (estimate.value - estimate.interval.unwrap().0) / 2.0,
        )
    };
    for (mtbf, mttr) in [(525_600.0, 720.0), (52.0, 0.07)] {
        let failures = format!("mtbf: {mtbf}, mttr: {mttr}, recovery: restoration");
        let point = estimate(
            TRIANGLE,
            40,
            &failures,
            "estimator: splitting, requests: 1000, max_requests: 10_000",
        );
        let (blocking, dropping) = double_cuts(mtbf, mttr);
        assert_near(measured(point.blocking), blocking);
        assert_near(measured(point.dropping.unwrap()), dropping);
    }
}

#[test]
fn congestion_during_rare_cuts_counts_beside_that_of_the_intact_network() {
    // Each fiber has 1 Erlang. With a link down, the four that are left have 2 Erlang each, and a third
    // of the requests cross two of them. Under conversion that has a product form.
    let wavelengths = 9;
    let term = |count: u32| 1.0 / (1..=count).map(f64::from).product::<f64>();
    let states = |first: u32, second: u32| -> f64 {
        let on = |room: u32| (0..=room).map(term).sum::<f64>();
        let through = 0..=first.min(second);
        through
            .map(|both| term(both) * on(first - both) * on(second - both))
            .sum()
    };
    let blocked = |first, second| 1.0 - states(first, second) / states(wavelengths, wavelengths);
    let one_cut = (2.0 * blocked(wavelengths - 1, wavelengths)
        + blocked(wavelengths - 1, wavelengths - 1))
        / 3.0;
    let (mtbf, mttr) = (1e7, 1e4);
    let down: f64 = mttr / (mtbf + mttr);
    let exact = (1.0 - down).powi(3) * erlang_b(1.0, wavelengths)
        + 3.0 * down * (1.0 - down).powi(2) * one_cut
        + double_cuts(mtbf, mttr).0;
    let point = simulate(&format!(
        "network: {{topology: {{links: [{TRIANGLE}]}}, wavelengths: {wavelengths}, conversion: full}}\ntraffic: {{load: 6}}\n\
         failures: {{mtbf: {mtbf}, mttr: {mttr}}}\nrun: {{estimator: splitting, requests: 50_000, samples: 1}}"
    ))
    .remove(0);
    assert_near(with_error(point.blocking), exact);
}

#[test]
fn it_agrees_with_direct_simulation_where_cuts_are_frequent() {
    let links = format!("{TRIANGLE}, [C, D, 300], [D, A, 50]");
    for recovery in ["none", "restoration", "protection"] {
        let failures = format!("mtbf: 100, mttr: 2, per_km: 100, recovery: {recovery}");
        let direct = estimate(&links, 6, &failures, "requests: 50_000, replications: 20");
        let weighted = estimate(
            &links,
            6,
            &failures,
            "requests: 20_000, estimator: splitting, max_requests: 200_000",
        );
        let agree = |(value, error): (f64, f64), (expected, other_error): (f64, f64)| {
            assert_near((value, error.hypot(other_error)), expected);
        };
        let of_dropping = |point: &Summary| with_error(point.dropping.unwrap());
        agree(with_error(weighted.blocking), with_error(direct.blocking));
        agree(of_dropping(&weighted), of_dropping(&direct));
        agree(unavailability(&weighted), unavailability(&direct));
    }
}

#[test]
#[ignore = "long"]
fn the_intervals_hold_with_one_cut_a_year() {
    let (blocking, dropping) = double_cuts(8_760.0, 12.0);
    let failures = "mtbf: 8760, mttr: 12, recovery: restoration";
    let points: Vec<Summary> = (0..20)
        .map(|seed| {
            let run =
                format!("estimator: splitting, requests: 1000, max_requests: 10_000, seed: {seed}");
            estimate(TRIANGLE, 40, failures, &run)
        })
        .collect();
    let share = |holds: &dyn Fn(&Summary) -> bool| {
        points.iter().filter(|point| holds(point)).count() as f64 / 20.0
    };
    let of =
        |estimate: fn(&Summary) -> Estimate, truth| share(&|point| holds(estimate(point), truth));
    let shares = [
        of(|point| point.blocking, blocking),
        of(|point| point.dropping.unwrap(), dropping),
        share(&|point| {
            let (low, high) = point.availability_interval.unwrap();
            (low..=high).contains(&(1.0 - dropping))
        }),
    ];
    println!("coverage {shares:?}");
    assert!(mean(shares.into_iter()).0 >= 0.9);
}
