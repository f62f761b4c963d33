//! Blocking that rare kinds of request cause, against Erlang B and the Kaufman-Roberts recursion.

use kdrop::Summary;

use crate::support::*;

/// A scenario without its `run`, and its exact blocking.
struct Case {
    name: &'static str,
    scenario: String,
    exact: f64,
}

impl Case {
    fn estimate(&self, seed: u32) -> Summary {
        let run = format!(
            "{{estimator: splitting, precision: 0.3, requests: 1000, samples: 1, seed: {seed}}}"
        );
        simulate(&format!("{}\nrun: {run}", self.scenario)).remove(0)
    }
}

/// The blocking on one link of `units`, whose classes are (Erlang, units of a request).
fn kaufman_roberts(units: usize, classes: &[(f64, usize)]) -> f64 {
    let mut chances = vec![1.0];
    for busy in 1..=units {
        let fitting = classes.iter().filter(|&&(_, width)| width <= busy);
        let inflow = fitting.map(|&(load, width)| load * width as f64 * chances[busy - width]);
        chances.push(inflow.sum::<f64>() / busy as f64);
    }
    let blocked =
        |&(load, width): &(f64, usize)| load * chances[units + 1 - width..].iter().sum::<f64>();
    let all: f64 = classes.iter().map(|(load, _)| load).sum();
    classes.iter().map(blocked).sum::<f64>() / all / chances.iter().sum::<f64>()
}

/// A trunk, and beyond it a spur or a site that `share` of the requests need. The trunk is sized so that
/// both matter.
fn two_links(name: &'static str, share: f64) -> Case {
    let servers = if share < 1e-3 { 1 } else { 2 };
    let of_rare = share * erlang_b(share, servers);
    let trunk = (1..).find(|&count| erlang_b(1.0, count) < of_rare).unwrap();
    let (spur, site) = match name {
        "spur" => (servers, String::new()),
        _ => (trunk, format!("receivers: {{C: {servers}}}")),
    };
    Case {
        name,
        scenario: format!(
            "network: {{topology: {{links: [[A, B, 1], {{from: B, to: C, length: 1, wavelengths: {spur}}}]}}, wavelengths: {trunk}, {site}}}\n\
             traffic: {{load: 1, groups: [{{source: A, destinations: [B], weight: {}}}, {{source: B, destinations: [C], weight: {share}}}]}}",
            1.0 - share
        ),
        exact: (1.0 - share) * erlang_b(1.0 - share, trunk) + of_rare,
    }
}

/// A request for the whole fiber.
fn wide(share: f64) -> Case {
    Case {
        name: "wide",
        scenario: format!(
            "network: {{topology: {ONE_LINK}, slots: 16}}\n\
             traffic: {{load: 1, groups: [{{source: A, destinations: [B]}}], slots: {{weights: {{1: {}, 16: {share}}}}}}}",
            1.0 - share
        ),
        exact: kaufman_roberts(16, &[(1.0 - share, 1), (share, 16)]),
    }
}

/// A broadcast whose eight lightpaths share a trunk with ordinary requests. Both block each other.
fn broadcast(share: f64) -> Case {
    let leaves: Vec<String> = (1..=8).map(|leaf| format!("[B, L{leaf}, 1]")).collect();
    Case {
        name: "broadcast",
        scenario: format!(
            "network: {{topology: {{links: [[A, B, 1], {}]}}, wavelengths: 18}}\nrouting: {{algorithm: lightpaths}}\n\
             traffic: {{load: 1, groups: [{{source: A, destinations: [B], weight: {}}},\n\
             {{source: A, destinations: [L1, L2, L3, L4, L5, L6, L7, L8], weight: {share}}}]}}",
            leaves.join(", "),
            1.0 - share
        ),
        exact: kaufman_roberts(18, &[(1.0 - share, 1), (share, 8)]),
    }
}

/// A site of a mesh with one receiver, among requests with up to `most` destinations. The mesh itself
/// blocks less than 1e-16.
fn small_site(name: &'static str, algorithm: &str, most: u32, share: f64) -> Case {
    let weight = share * 14.0 / f64::from(most + 1) * 2.0;
    let missed = |size: u32| -> f64 {
        let left = (0..size).map(|taken| f64::from(12 - taken));
        left.map(|left| left / (left + weight)).product()
    };
    let included = (1..=most).map(|size| 1.0 - missed(size)).sum::<f64>() / f64::from(most);
    let share = 13.0 / 14.0 * included;
    Case {
        name,
        scenario: format!(
            "network: {{topology: nsfnet, wavelengths: 24, receivers: {{Boulder: 1}}}}\nrouting: {{algorithm: {algorithm}}}\n\
             traffic: {{load: 2, destinations: {{min: 1, max: {most}}}, destination_weights: {{Boulder: {weight}}}}}"
        ),
        exact: share * erlang_b(2.0 * share, 1),
    }
}

fn small_cases(share: f64) -> [Case; 4] {
    [
        two_links("spur", share),
        two_links("site", share),
        wide(share),
        broadcast(share),
    ]
}

fn mesh_cases(share: f64) -> [Case; 2] {
    [
        small_site("mesh", "lightpaths", 1, share),
        small_site("multicast", "kmtr", 5, share),
    ]
}

fn meets(case: &Case) {
    let point = case.estimate(1);
    println!("{}: {:?} for {:e}", case.name, point.blocking, case.exact);
    assert_eq!(point.precision_met, Some(true));
    assert_near(with_error(point.blocking), case.exact);
}

#[test]
fn a_thin_spur_a_small_site_and_wide_requests_block_as_theory_says() {
    let cases = [
        two_links("spur", 1e-6),
        two_links("site", 1e-3),
        wide(1e-6),
        broadcast(1e-3),
    ];
    cases.iter().for_each(meets);
}

#[test]
#[ignore = "long"]
fn so_does_a_small_site_of_a_mesh_under_adaptive() {
    meets(&small_site("adaptive", "adaptive", 3, 1e-2));
}

/// Each run has a seed of its own, so that the runs are independent.
#[test]
#[ignore = "long"]
fn intervals_hold_for_shares_from_1e_2_to_1e_6() {
    let mut cases = Vec::new();
    for share in [1e-2, 1e-4, 1e-6] {
        cases.extend(mesh_cases(share));
        cases.extend([share; 2].into_iter().flat_map(small_cases));
    }
    let coverage = share_of_seeds(cases.len() as u32, |seed| {
        let case = &cases[seed as usize];
        let blocking = case.estimate(seed).blocking;
        println!("{}: {blocking:?} for {:e}", case.name, case.exact);
        holds(blocking, case.exact)
    });
    assert!(coverage >= 0.9, "{coverage}");
}
