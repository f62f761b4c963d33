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
