//! Plans for the worst pair and for the busiest step.

use super::*;

/// The light demand is the only one on the link that is being planned.
fn lopsided(plan: &str) -> String {
    format!(
        "network: {{topology: {{links: [[A, B, 1], {{from: B, to: C, length: 1, wavelengths: 100}}]}}}}\n{}\n\
         plan: {{{plan}, target_blocking: 0.01}}\nrun: {{requests: 20_000}}",
        demands(&["A B 5", "B C 20"], "")
    )
}

#[test]
fn the_worst_pair_needs_more_than_the_average() {
    let (overall, _) = plan(&lopsided("find: wavelengths"));
    assert_eq!(number(&answer(&overall), "value"), servers(5.0, 0.05));

    let (folder, _) = plan(&lopsided("find: wavelengths, measure: worst-pair"));
    assert_eq!(number(&answer(&folder), "value"), servers(5.0, 0.01));
    let worst = &folder.rows("out/measures.csv")[1];
    let named = ["measure", "source", "destination"].map(|column| &*worst[column]);
    assert_eq!(named, ["worst-pair", "A", "B"]);
    folder.fails(
        "kdrop check s.yaml --set run.estimator=splitting",
        2,
        &["worst-pair"],
    );
    folder.fails(
        "kdrop check s.yaml --set run.estimator=auto",
        0,
        &["simulates directly"],
    );
}

#[test]
fn the_worst_pair_gets_its_fibers() {
    let (folder, _) = plan(&format!(
        "network: {{topology: {{links: [[A, B, 1], [B, C, 1]]}}, wavelengths: 4}}\n{}\n\
         plan: {{find: parallel, measure: worst-pair, target_blocking: 0.02}}\nrun: {{requests: 10_000}}",
        demands(&["A B 1.5", "B C 19"], "")
    ));
    let links = folder.rows("out/capacity.csv");
    let needed: Vec<f64> = links.iter().map(|link| number(link, "needed")).collect();
    assert_eq!(
        needed,
        [1.5, 19.0].map(|load| (servers(load, 0.02) / 4.0).ceil())
    );
}

#[test]
fn a_multicast_group_is_held_to_the_target_like_a_pair() {
    // Each link blocks B(5.2, 12) = 0.0045 of its pair's requests, and the group needs all four.
    let unicast = ["B", "C", "D", "E"]
        .map(|leaf| format!("{{source: S, destinations: [{leaf}], weight: 22}}"));
    let (folder, _) = plan(&format!(
        "network: {{topology: {{links: [[S, B, 1], [S, C, 1], [S, D, 1], [S, E, 1]]}}, conversion: full}}\n\
         traffic: {{load: 18.4, groups: [{}, {{source: S, destinations: [B, C, D, E], weight: 4}}]}}\n\
         plan: {{find: wavelengths, measure: worst-pair, target_blocking: 0.01}}\nrun: {{requests: 30_000, max_requests: 1e6}}",
        unicast.join(", ")
    ));
    assert_eq!(servers(5.2, 0.01), 12.0);
    assert_eq!(number(&answer(&folder), "value"), servers(5.2, 0.01 / 4.0));
    let worst = &folder.rows("out/measures.csv")[1];
    assert_eq!([&worst["source"], &worst["destination"]], ["S", "B|C|D|E"]);
}

#[test]
fn a_pair_too_rare_to_judge_is_owned_up_to() {
    let (_, outcome) = plan(&format!(
        "network: {{topology: {{links: [[A, B, 1], [B, C, 1]]}}}}\n{}\n\
         plan: {{find: wavelengths, measure: worst-pair, target_blocking: 0.01}}\n\
         run: {{requests: 10_000, max_requests: 200_000}}",
        demands(&["A B 5", "B C 0.002"], "")
    ));
    assert!(
        outcome.err.contains("1 pair had too few requests"),
        "{}",
        outcome.err
    );
}

/// Each way, 2.5 Erlang in the first and third steps and 10 in the second. They are so long that each is
/// nearly steady.
fn daily(plan: &str) -> String {
    format!(
        "network: {{topology: {ONE_LINK}}}\ntraffic: {{load: 10, profile: {{period: 600, factors: [1, 4, 1]}}}}\n\
         plan: {{{plan}, target_blocking: 0.01}}\nrun: {{requests: 30_000}}"
    )
}

#[test]
fn the_busiest_step_is_planned_for() {
    let (folder, outcome) = plan(&daily("find: wavelengths, measure: busiest-step"));
    assert_eq!(number(&answer(&folder), "value"), servers(10.0, 0.01));
    assert_eq!(folder.rows("out/measures.csv")[1]["step"], "2");
    assert!(!outcome.err.contains("busiest step"), "{}", outcome.err);
    folder.fails(
        "kdrop check s.yaml --set 'traffic={load: 10}'",
        2,
        &["plan.measure", "traffic.profile"],
    );
}

#[test]
fn an_overall_plan_tells_of_the_busiest_step() {
    let (folder, outcome) = plan(&daily("find: wavelengths"));
    // Two thirds of the requests come in that step, and next to none of the others is blocked.
    let exact = servers(10.0, 0.015);
    assert_eq!(number(&answer(&folder), "value"), exact);
    assert!(outcome.err.contains("step 2"), "{}", outcome.err);
    let busiest = &folder.rows("out/measures.csv")[1];
    let error = (number(busiest, "blocking_high") - number(busiest, "blocking_low")) / 4.0;
    assert_near(
        (number(busiest, "blocking"), error),
        erlang_b(10.0, exact as u32),
    );
}
