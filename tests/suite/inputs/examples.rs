//! The files of `tests/data/inputs`, against the meanings in its `expected.json`.

use super::*;

const REQUESTS: usize = 4000;

#[test]
fn every_example_means_what_is_expected() {
    let folder = Folder::with("");
    folder.ok(&format!("cp '{ROOT}'/tests/data/inputs/* ."));
    let cases: Vec<Value> = serde_json::from_str(&folder.read("expected.json")).unwrap();
    assert_eq!(cases.len(), 26);
    for case in &cases {
        let file = case["file"].as_str().unwrap();
        let outcome = if let Some(topology) = case["matrix_on"].as_str() {
            check_matrix(&folder, file, topology, case)
        } else if let Some(topology) = case["trace_on"].as_str() {
            check_trace(&folder, file, topology, case)
        } else {
            check_topology(&folder, file, case)
        };
        let status = case.get("refused").map_or(0, |_| 2);
        assert_eq!(outcome.status, Some(status), "{file}: {}", outcome.err);
        let said = outcome.err.replace(file, "");
        for word in ["warns", "refused"].map(|key| case[key].as_str()) {
            assert!(said.contains(word.unwrap_or_default()), "{file}: {said}");
        }
    }
}

fn check_topology(folder: &Folder, file: &str, case: &Value) -> Outcome {
    let outcome = kdrop(folder, &["topology", file, "--json"]);
    let Some(expected) = case["links"].as_array() else {
        return outcome;
    };
    let read = links(&outcome);
    let read: Vec<&str> = read.split(", ").collect();
    assert_eq!(read.len(), expected.len(), "{file}: {read:?}");
    for link in expected {
        let [from, to] = [0, 1].map(|end| link[end].as_str().unwrap());
        let own = link.get(3).map(|count| format!(" wavelengths={count}"));
        let rest = format!("{}{}", link[2], own.unwrap_or_default());
        let either_way = [format!("{from} {to} {rest}"), format!("{to} {from} {rest}")];
        assert!(
            either_way.iter().any(|link| read.contains(&link.as_str())),
            "{file}: {read:?}"
        );
    }
    outcome
}

fn check_matrix(folder: &Folder, file: &str, topology: &str, case: &Value) -> Outcome {
    let destinations = case["destinations"].as_u64().unwrap_or(1);
    folder.write(
        "s.yaml",
        format!(
            "network: {{topology: {topology}, wavelengths: 4}}\n\
             traffic: {{load: 1, matrix: {file}, destinations: {destinations}}}\n\
             run: {{requests: {REQUESTS}, warmup: 0, replications: 1}}"
        ),
    );
    if let Some(shares) = case["shares"].as_object() {
        let pair = |arrival: &Value| {
            let ends = [&arrival["source"], &arrival["destinations"][0]];
            ends.map(|end| end.as_str().unwrap()).join(">")
        };
        let pairs: Vec<String> = arrivals(folder).iter().map(pair).collect();
        assert!(pairs.iter().all(|pair| shares.contains_key(pair)), "{file}");
        for (wanted, share) in shares {
            let share = share.as_f64().unwrap();
            let count = pairs.iter().filter(|pair| *pair == wanted).count();
            let error = (share * (1.0 - share) / REQUESTS as f64).sqrt();
            let seen = count as f64 / REQUESTS as f64;
            assert!((seen - share).abs() < 4.0 * error, "{file}: {seen}");
        }
    }
    kdrop(folder, &["check", "s.yaml"])
}

fn check_trace(folder: &Folder, file: &str, topology: &str, case: &Value) -> Outcome {
    folder.write(
        "s.yaml",
        format!("network: {{topology: {topology}, wavelengths: 1}}\ntraffic: {{trace: {file}}}"),
    );
    let outcome = kdrop(folder, &["run", "s.yaml", "-o", "out"]);
    let summary = folder.rows("out/summary.csv");
    assert_eq!(summary[0]["blocked"], case["blocked"].to_string());
    outcome
}
