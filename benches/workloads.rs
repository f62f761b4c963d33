//! Times the `kdrop` command as a whole process on the workloads in `scenarios/workloads`.
//!
//! The cases take turns, so that a slow spell of the machine hits all alike, and medians are reported.
//! `KDROP_PEER` may give a shell command that simulates `KDROP_PEER_REQUESTS` requests of workload U in
//! another simulator; it then takes its turn too. Peak memory needs GNU time.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 5;
const GNU_TIME: &str = "/usr/bin/time";

/// A name, the case that it is compared with, a workload, its requests, and further arguments.
type Case = (
    &'static str,
    &'static str,
    &'static str,
    f64,
    &'static [&'static str],
);

const THOUSAND: &[&str] = &[
    "--set=network.topology={waxman: {nodes: 1000, mean_degree: 6}}",
    "--set=traffic.destinations=50",
    "--set=run.warmup=0",
];
const CASES: [Case; 13] = [
    ("U", "peer", "u", 3e7, &[]),
    ("M", "peer", "m", 1e7, &[]),
    ("G", "peer", "g", 2e6, &[]),
    ("A", "peer", "a", 5e5, &[]),
    (
        "M, algorithm-c",
        "M",
        "m",
        1e7,
        &["--set=assignment=algorithm-c"],
    ),
    ("U, 2 threads", "U", "u", 3e7, &["--threads=2"]),
    ("M, 2 threads", "M", "m", 1e7, &["--threads=2"]),
    ("G, 2 threads", "G", "g", 2e6, &["--threads=2"]),
    ("A, 2 threads", "A", "a", 5e5, &["--threads=2"]),
    (
        "U, 10 times load and W",
        "U",
        "u",
        3e7,
        &["--set=traffic.load=6000", "--set=network.wavelengths=800"],
    ),
    ("1,000 nodes, start", "", "g", 10.0, THOUSAND),
    ("1,000 nodes", "", "g", 1e4, THOUSAND),
    ("peer", "", "", 0.0, &[]),
];

/// The seconds and the peak megabytes of a command.
fn measure(words: &[String]) -> (f64, f64) {
    let timed = Path::new(GNU_TIME).exists();
    let mut command = Command::new(if timed { GNU_TIME } else { "env" });
    let start = Instant::now();
    let output = command
        .args(timed.then_some("--format=%M"))
        .args(words)
        .output()
        .expect("the command starts");
    let (seconds, errors) = (
        start.elapsed().as_secs_f64(),
        String::from_utf8_lossy(&output.stderr),
    );
    assert!(output.status.success(), "{words:?} failed: {errors}");
    (
        seconds,
        errors
            .lines()
            .last()
            .and_then(|line| line.parse().ok())
            .unwrap_or(f64::NAN)
            / 1024.0,
    )
}

fn kdrop(workload: &str, requests: f64, further: &[&str]) -> (f64, f64) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let mut words = vec![
        env!("CARGO_BIN_EXE_kdrop").to_owned(),
        "run".to_owned(),
        format!(
            "{}/scenarios/workloads/{workload}.yaml",
            env!("CARGO_MANIFEST_DIR")
        ),
        format!("--output={}", folder.path().display()),
        format!("--set=run.requests={}", requests / 10.0),
    ];
    words.extend(further.iter().map(|word| word.to_string()));
    words.extend((!further.contains(&"--threads=2")).then(|| "--threads=1".to_owned()));
    measure(&words)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let peer = std::env::var("KDROP_PEER").ok().map(|command| {
        let requests = std::env::var("KDROP_PEER_REQUESTS")
            .ok()
            .and_then(|count| count.parse::<f64>().ok());
        (
            ["sh".to_owned(), "-c".to_owned(), command],
            requests.expect("KDROP_PEER_REQUESTS is a number"),
        )
    });
    // Requests a second, seconds and megabytes.
    let run = |(name, _, workload, requests, further): Case| {
        let ((seconds, memory), requests) = match (name, &peer) {
            ("peer", Some((command, requests))) => (measure(command), *requests),
            ("peer", None) => ((f64::NAN, f64::NAN), f64::NAN),
            _ => (kdrop(workload, requests, further), requests),
        };
        [requests / seconds, seconds, memory]
    };
    let rounds = [(); ROUNDS].map(|()| CASES.map(run));
    println!(
        "{:24}{:>12}{:>10}{:>8}  speed over",
        "case", "requests/s", "seconds", "MB"
    );
    for (at, (name, base, ..)) in CASES
        .into_iter()
        .enumerate()
        .filter(|(_, case)| case.0 != "peer" || peer.is_some())
    {
        let [rate, seconds, memory] =
            [0, 1, 2].map(|part| median(rounds.iter().map(|round| round[at][part])));
        let ratio = CASES
            .iter()
            .position(|case| case.0 == base)
            .map(|base| median(rounds.iter().map(|round| round[at][0] / round[base][0])));
        let ratio = ratio
            .filter(|ratio| ratio.is_finite())
            .map(|ratio| format!("{base}: {ratio:.2}"))
            .unwrap_or_default();
        println!("{name:24}{rate:12.0}{seconds:10.2}{memory:8.1}  {ratio}");
    }
    for (name, _, workload, requests, _) in &CASES[..4] {
        println!(
            "{name} at ten times the requests: {:.1} MB",
            kdrop(workload, 10.0 * requests, &[]).1
        );
    }
}
