//! Stored results: reuse, damage, interruption and old formats.

use std::process::{Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::support::*;

#[test]
fn only_new_work_is_done_and_changed_input_is_never_reused() {
    let folder = Folder::with(
        &SMALL
            .replace("nsfnet", "ring.csv")
            .replace("max: 5", "max: 2"),
    );
    folder.write("ring.csv", "A,B,1\nB,C,1\nC,A,1\n");
    let work = |extra: &str| {
        (
            folder.ok(&format!("kdrop run s.yaml -o out {extra}")),
            folder.work("out"),
        )
            .1
    };
    assert_eq!(work(""), [20, 0]);
    assert_eq!(work("--set name=other"), [0, 20]);
    assert_eq!(work("--set 'traffic.load=[5, 10, 20]'"), [10, 20]);
    assert_eq!(work("--set run.replications=6"), [4, 20]);
    for change in [
        "--fresh",
        "--set run.seed=2",
        "--set run.warmup=77",
        "--set run.samples=9",
        "--set traffic.holding_time=2",
    ] {
        assert_eq!(work(change), [20, 0], "{change}");
    }
    folder.write("ring.csv", "A,B,1\nB,C,1\nC,A,3\n");
    assert_eq!(work(""), [20, 0]);
}

#[test]
fn renamed_nodes_break_ties_differently_so_their_results_are_not_reused() {
    let folder = Folder::with(
        "network: {topology: ring.csv, wavelengths: 4}\ntraffic: {load: 6, destinations: 3}\n\
         routing: {k: 2}\nrun: {requests: 20000}",
    );
    folder.write("ring.csv", "A,B,1\nB,C,1\nC,D,1\nD,E,1\nE,F,1\nF,A,1\n");
    folder.ok("kdrop run s.yaml -o out");
    let before = folder.rows("out/summary.csv");
    folder.write("ring.csv", "Q,Z,1\nZ,M,1\nM,X,1\nX,A,1\nA,K,1\nK,Q,1\n");
    folder.ok("kdrop run s.yaml -o out; kdrop run s.yaml -o fresh");
    assert_eq!(folder.tables("out"), folder.tables("fresh"));
    assert_ne!(folder.rows("out/summary.csv"), before);
}

#[test]
fn runs_at_once_in_one_folder_each_print_their_own_results_and_leave_those_of_one() {
    let folder = Folder::with(&SMALL.replace("[kmtr, adaptive]", "kmtr"));
    let run = |wavelengths: u32, output: &str| {
        format!("kdrop run s.yaml -o {output} --set network.wavelengths={wavelengths}")
    };
    let results = |output: &str| {
        let page = folder.read(&format!("{output}/report.html"));
        (folder.tables(output), page.contains("W = 4"))
    };
    let printed = |text: String| text.lines().take(5).collect::<Vec<_>>().join("\n");
    let alone = [4, 6].map(|count| printed(folder.ok(&run(count, &format!("w{count}"))).out));
    let either = [results("w4"), results("w6")];
    assert_ne!(either[0].1, either[1].1);
    for _ in 0..6 {
        let [first, second] = [run(4, "out"), run(6, "out")];
        folder.ok(&format!("{first} >4.txt & {second} >6.txt; wait $!"));
        assert!(either.contains(&results("out")));
        let together = ["4.txt", "6.txt"].map(|file| printed(folder.read(file)));
        assert_eq!(together, alone);
        assert_eq!(folder.names("out"), folder.names("w4"));
    }
}

#[test]
fn damage_is_reported_once_and_recomputed() {
    let folder = Folder::with(SMALL);
    folder.ok("kdrop run s.yaml -o out");
    let (tables, file) = (
        folder.tables("out"),
        format!("out/store/{}", folder.names("out/store")[0]),
    );
    let mut bytes = folder.read(&file).into_bytes();
    bytes[300] ^= 1;
    folder.write(&file, &bytes[..bytes.len() - 40]);
    folder.fails("kdrop run s.yaml -o out", 0, &["2 torn or corrupt records"]);
    assert_eq!(
        (folder.work("out"), folder.tables("out")),
        ([2, 18], tables)
    );
    assert!(!folder.ok("kdrop run s.yaml -o out").err.contains("corrupt"));
    folder.write("out/store/later.kdrop", "kdrop-store 99\n");
    folder.fails("kdrop run s.yaml -o out", 2, &["format 99", "upgrade"]);
}

#[test]
fn a_run_killed_at_random_moments_ends_with_the_same_bytes() {
    let folder = Folder::with(&SMALL.replace("replications: 5", "replications: 100"));
    folder.ok("kdrop run s.yaml -o whole");
    let stored = || {
        folder
            .names("out/store")
            .iter()
            .filter_map(|name| folder.path("out/store").join(name).metadata().ok())
            .map(|file| file.len())
            .sum::<u64>()
    };
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for signal in ["KILL", "TERM", "INT"].repeat(3) {
        let goal = stored() + random.random_range(1..100_000);
        let mut command = Command::new(KDROP);
        command
            .args(["run", "s.yaml", "-o", "out"])
            .current_dir(folder.path(""))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        while stored() < goal && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        folder.shell(&format!("kill -{signal} {}", child.id()));
        child.wait().unwrap();
    }
    folder.ok("kdrop run s.yaml -o out");
    assert!(folder.work("out")[1] > 0);
    assert_eq!(folder.tables("out"), folder.tables("whole"));
}

#[test]
fn a_disk_that_fills_keeps_finished_work_and_the_old_tables() {
    let folder = Folder::with(SMALL);
    folder.ok("kdrop run s.yaml -o whole; kdrop run s.yaml -o out --set run.replications=1");
    let before = folder.tables("out");
    folder.fails(
        "trap '' XFSZ; ulimit -f 30; kdrop run s.yaml -o out",
        1,
        &["cannot be written", "are kept"],
    );
    assert_eq!(folder.tables("out"), before);
    folder.ok("kdrop run s.yaml -o out");
    assert!(folder.work("out")[1] > 4);
    assert_eq!(folder.tables("out"), folder.tables("whole"));
}

/// The fixture is a folder of two merged shards. Never write it again: add one for each new format.
#[test]
fn results_in_format_1_open_whole() {
    let folder = Folder::with("");
    folder.ok(&format!(
        "cp -r '{ROOT}/tests/data/format-1' old; kdrop report old; kdrop merge old -o merged"
    ));
    for name in folder
        .names("old")
        .iter()
        .filter(|name| name.ends_with(".csv"))
    {
        assert_eq!(
            folder.read(&format!("merged/{name}")),
            folder.read(&format!("old/{name}"))
        );
    }
    // They are of an older model, so a run beside them takes none.
    folder.ok("kdrop run old/scenario.yaml -o merged");
    assert_eq!(folder.work("merged"), [6, 0]);
    // The first point has a fixed router and no ties, so its results stand.
    assert_eq!(
        folder.rows("merged/summary.csv")[0],
        folder.rows("old/summary.csv")[0]
    );
}
