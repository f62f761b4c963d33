//! The files of `tests/data/inputs`, against the meanings in its `expected.json`.

use super::*;

const REQUESTS: usize = 4000;

#[test]
fn every_example_means_what_is_expected() {
    let folder = Folder::with("");
    folder.ok(&format!("cp '{ROOT}'/tests/data/inputs/* ."));
    let cases: Vec<Value> = serde_json::from_str(&folder.read("expected.json")).unwrap();
    assert_eq!(cases.len(), 71);
    let mut faults = Faults::default();
    for case in &cases {
        let file = case["file"].as_str().unwrap();
        let outcome = if let Some(topology) = case["matrix_on"].as_str() {
            check_matrix(&folder, file, topology, case)
        } else if let Some(topology) = case["trace_on"].as_str() {
            check_trace(&folder, file, topology, case)
        } else {
            check_topology(&folder, file, case)
        };
        let (status, word) = match (case["refused"].as_str(), case["or_refused"].as_str()) {
            (Some(word), _) => (2, word),
            (None, Some(word)) if outcome.status == Some(2) => (2, word),
            _ => (0, case["warns"].as_str().unwrap_or_default()),
        };
        let holds = outcome.status == Some(status) && outcome.err.replace(file, "").contains(word);
        faults.expect(holds, file, word, &outcome);
    }
    faults.assert_none();
}

fn check_topology(folder: &Folder, file: &str, case: &Value) -> Outcome {
    let outcome = kdrop(folder, &["topology", file, "--json"]);
    let Some(expected) = case["links"]
        .as_array()
        .filter(|_| outcome.status == Some(0))
    else {
        return outcome;
    };
    let network: Value = serde_json::from_str(&outcome.out).unwrap();
    let read = network["links"].as_array().unwrap();
    assert_eq!(read.len(), expected.len(), "{file}: {read:?}");
    for link in expected {
        let is_it = |other: &Value| {
            let ends = [&other["from"], &other["to"]];
            (ends == [&link[0], &link[1]] || ends == [&link[1], &link[0]])
                && (other["length"].as_f64().unwrap() - link[2].as_f64().unwrap()).abs() < 5e-5
                && other["wavelengths"] == link[3]
        };
        assert!(read.iter().any(is_it), "{file}: {link} is not in {read:?}");
    }
    if let Some(pairs) = case["parallel"].as_u64() {
        let own = read
            .iter()
            .map(|link| link["parallel"].as_u64().unwrap_or(1));
        assert_eq!(own.sum::<u64>(), pairs, "{file}");
    }
    outcome
}

fn check_matrix(folder: &Folder, file: &str, topology: &str, case: &Value) -> Outcome {
    let destinations = case["destinations"].as_u64().unwrap_or(1);
    let load = case["load"].as_str().unwrap_or("1");
    folder.write(
        "s.yaml",
        format!(
            "network: {{topology: {topology}, wavelengths: 4}}\n\
             traffic: {{load: {load}, matrix: {file}, destinations: {destinations}}}\n\
             run: {{requests: {REQUESTS}, warmup: 0, replications: 1}}"
        ),
    );
    let outcome = kdrop(folder, &["check", "s.yaml"]);
    if let Some(shares) = case["shares"]
        .as_object()
        .filter(|_| outcome.status == Some(0))
    {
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
    outcome
}

fn check_trace(folder: &Folder, file: &str, topology: &str, case: &Value) -> Outcome {
    folder.write(
        "s.yaml",
        format!("network: {{topology: {topology}, wavelengths: 1}}\ntraffic: {{trace: {file}}}"),
    );
    let outcome = kdrop(folder, &["run", "s.yaml", "-o", "out"]);
    if outcome.status == Some(0) {
        let summary = folder.rows("out/summary.csv");
        assert_eq!(summary[0]["blocked"], case["blocked"].to_string(), "{file}");
    }
    outcome
}
