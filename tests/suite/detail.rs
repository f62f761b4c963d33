//! Who is blocked, and why.

use kdrop::Scenario;

use crate::support::*;

/// Three systems that share nothing, and so are Erlang's: a link of 2 wavelengths, 3 transmitters, and
/// a rare pair with 1 receiver.
const SEPARATE: &str = "\
network:
  topology: {links: [{from: H, to: A, length: 1, wavelengths: 2}, [H, B, 1], [H, C, 1], [H, D, 1]]}
  wavelengths: 64
  transmitters: {B: 3}
  receivers: {D: 1}
traffic:
  load: 4.02
  groups:
    - {source: H, destinations: [A], weight: 1}
    - {source: B, destinations: [C, H], weight: 3}
    - {source: C, destinations: [D], weight: 0.02}
";

#[test]
fn pairs_groups_and_causes_are_those_of_theory() {
    let folder = Folder::with(&format!(
        "{SEPARATE}run: {{requests: 20_000, replications: 20, detail: true}}"
    ));
    folder.ok("kdrop run s.yaml -o out");
    let exact = |source: &str| match source {
        "H" => erlang_b(1.0, 2),
        "B" => erlang_b(3.0, 3),
        _ => erlang_b(0.02, 1),
    };
    let pairs = folder.rows("out/pairs.csv");
    let groups = folder.rows("out/groups.csv");
    assert_eq!((pairs.len(), groups.len()), (4, 3));
    for row in pairs.iter().chain(&groups) {
        let error = (number(row, "blocking_high") - number(row, "blocking_low")) / 4.0;
        assert_near((number(row, "blocking"), error), exact(&row["source"]));
    }
    let all = number(&folder.rows("out/summary.csv")[0], "blocked");
    let causes = folder.rows("out/causes.csv");
    let expected = [
        ["transmitters", "B", "", "B"],
        ["full", "H", "A", "H"],
        ["receivers", "", "D", "C"],
    ];
    assert_eq!(causes.len(), 3);
    for (row, [cause, from, to, source]) in causes.iter().zip(expected) {
        assert_eq!([&row["cause"], &row["from"], &row["to"]], [cause, from, to]);
        let group = groups
            .iter()
            .find(|group| group["source"] == source)
            .unwrap();
        assert!((number(row, "share") * all - number(group, "blocked")).abs() < 1e-6);
    }
}

#[test]
fn continuity_cuts_and_reach_are_told_apart() {
    let causes = |network: &str, trace: &str, rest: &str| {
        let folder = Folder::with(&format!(
            "network: {{topology: {{links: [[A, B, 100], [B, C, 100]]}}, {network}}}\n\
             traffic: {{trace: t.csv}}\nrouting: {{algorithm: [kmtr, adaptive]}}\nrun: {{detail: true}}\n{rest}"
        ));
        folder.write("t.csv", trace);
        folder.ok("kdrop run s.yaml -o out");
        let rows = folder.rows("out/causes.csv");
        rows.iter()
            .map(|row| row["cause"].clone())
            .collect::<Vec<_>>()
    };
    // A-B keeps only its second wavelength busy, and B-C only its first.
    let crossed = "time,holding,source,destinations\n0,2,A,B\n0.5,9,B,C\n1,9,A,B\n3,1,A,C\n";
    assert_eq!(causes("wavelengths: 2", crossed, "")[0], "continuity");
    assert_eq!(
        causes("wavelengths: 2", crossed, "failures: {cut: [[B, C]]}"),
        ["cut"; 4]
    );
    let far = "time,holding,source,destinations,bitrate\n0,1,A,B,10\n1,1,A,C,10\n";
    let short = "slots: 9, modulations: [{name: QPSK, bits: 2, reach: 150}]";
    assert_eq!(causes(short, far, ""), ["reach"; 2]);
}

#[test]
fn the_intervals_of_common_and_rare_pairs_hold() {
    // The rare pair has about 100 requests, and two of them are blocked.
    for (row, exact) in [(0, erlang_b(1.0, 2)), (3, erlang_b(0.02, 1))] {
        let share = share_of_seeds(200, |seed| {
            let yaml = format!(
                "{SEPARATE}run: {{requests: 2000, samples: 1, seed: {seed}, detail: true}}"
            );
            let results = kdrop::run(&Scenario::parse(&yaml).unwrap()).unwrap();
            let pairs = results.table("pairs").unwrap();
            let end = |column| pairs.numbers(column).unwrap()[row];
            (end("blocking_low")..=end("blocking_high")).contains(&exact)
        });
        // Three standard errors below 95%.
        assert!(share >= 0.9, "{share}");
    }
}
