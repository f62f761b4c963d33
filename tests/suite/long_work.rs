//! Estimates, progress, signals and `kdrop status`. Speeds are left to `benches/cluster.py`.

use std::ops::ControlFlow;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use kdrop::{Options, Scenario, Stage, TimeLeft};
use serde_json::{Value, json};

use crate::support::*;

const BRIEF: &str = "network: {topology: {ring: 4}, wavelengths: 2}\ntraffic: {load: 3}\n\
                     run: {requests: 2000, replications: 6, samples: 2}";
const MANY: &str = "--set run.replications=1000000";
const ENDLESS: &str = "--set run.requests=1e12";

/// A command that is ended with the test, whatever becomes of that.
struct Running {
    child: Option<Child>,
}

impl Running {
    /// Returns once the shell's `condition` holds.
    fn until(folder: &Folder, arguments: &str, condition: &str) -> Self {
        let child = Command::new(KDROP)
            .args(arguments.split(' '))
            .args(["--threads", "1"])
            .current_dir(folder.path(""))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn();
        let running = Self {
            child: Some(child.unwrap()),
        };
        folder.ok(&format!(
            "until {condition}; do [ $SECONDS -lt 100 ]; sleep 0.02; done"
        ));
        running
    }

    fn signal(&self, folder: &Folder, name: &str) {
        folder.ok(&format!(
            "kill -{name} {}",
            self.child.as_ref().unwrap().id()
        ));
    }

    /// Gives what it said.
    fn stop(mut self, folder: &Folder, signal: &str) -> String {
        self.signal(folder, signal);
        let output = self.child.take().unwrap().wait_with_output().unwrap();
        assert!(output.status.signal().is_some(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}

const HAS_STORED: &str = "[ \"$(cat out/store/*.kdrop 2>/dev/null | wc -l)\" -gt 3 ]";
const IS_LOGGING: &str = "[ -n \"$(find logs -name '.kdrop-*' -size +8 2>/dev/null)\" ]";

fn temporary_files(folder: &Folder) -> usize {
    folder.ok("find . -name '.kdrop-*'").out.lines().count()
}

fn status(folder: &Folder, folders: &str) -> Value {
    serde_json::from_str(&folder.ok(&format!("kdrop status {folders} --json")).out).unwrap()
}

#[test]
fn a_signal_is_answered_with_what_was_kept_and_how_to_resume() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::with(BRIEF);
        let run = Running::until(
            &folder,
            &format!("run s.yaml -o out --fresh {MANY}"),
            HAS_STORED,
        );
        let said = run.stop(&folder, signal);
        let records = folder.ok("cat out/store/*.kdrop").out.lines().count() - 1;
        assert!(
            said.contains(&format!(
                "SIG{signal}. Kept in out: {records} new replications"
            )),
            "{said}"
        );
        let command = said.split("To resume, run: ").nth(1).unwrap().trim_end();
        assert!(!command.contains("--fresh"));
        let found = status(&folder, "out");
        assert_eq!(found["state"], "incomplete");
        assert_eq!(found["parts"]["done"], records);
        assert_eq!(found["command"], command);

        let resumed = folder.ok(&format!("(cd /; {command} --set run.replications=3)"));
        assert!(!resumed.err.contains("torn"));
        assert_eq!(folder.work("out"), [0, 3]);
        assert_eq!(status(&folder, "out")["state"], "finished");
        assert_eq!(folder.names("out/store").len(), 1);
    }
}

#[test]
fn a_log_of_events_leaves_nothing_after_a_signal_and_the_next_run_clears_up_after_a_kill() {
    let folder = Folder::with(BRIEF);
    let log = format!("run s.yaml -o out --events logs/events.jsonl {ENDLESS}");
    let said = Running::until(&folder, &log, IS_LOGGING).stop(&folder, "INT");
    assert!(said.contains("log of events is not kept"), "{said}");
    assert_eq!(temporary_files(&folder), 0);

    let logging = Running::until(&folder, &log, IS_LOGGING);
    logging.signal(&folder, "STOP");
    let in_use = temporary_files(&folder);
    folder.ok(
        "kdrop run s.yaml -o out --shard 0/2; kdrop run s.yaml -o out --events logs/other.jsonl",
    );
    assert_eq!(temporary_files(&folder), in_use);
    logging.stop(&folder, "KILL");
    folder.ok("kdrop run s.yaml -o out");
    assert_eq!(temporary_files(&folder), 0);
}

#[test]
fn temporary_files_of_other_hosts_are_cleared_only_when_old_and_users_files_never() {
    let folder = Folder::with(BRIEF);
    folder.ok("mkdir out; cd out; touch .kdrop-00000000-recent
         touch -t 200001010000 .kdrop-00000000-oldone .kdrop-Ab12Cd .kdrop-my-notes
         kdrop run ../s.yaml -o .");
    assert_eq!(
        folder.ok("ls -A out | grep kdrop-").out,
        ".kdrop-00000000-recent\n.kdrop-my-notes\n"
    );
}

#[test]
fn status_tells_running_shards_from_dead_ones_and_its_command_finishes_the_work() {
    let folder = Folder::with(BRIEF);
    folder.fails(
        "mkdir empty; kdrop status empty",
        2,
        &["no tables, no shards"],
    );
    let shard = Running::until(
        &folder,
        &format!("run s.yaml -o out --shard 1/2 {ENDLESS}"),
        "ls out/shards/*.json",
    );
    let found = status(&folder, "out");
    assert_eq!(found["shards"]["running"], json!([1]));
    assert_eq!(found["shards"]["missing"], json!([0]));
    shard.stop(&folder, "KILL");
    assert_eq!(status(&folder, "out")["shards"]["missing"], json!([0, 1]));

    folder.ok("kdrop run s.yaml -o whole; kdrop run s.yaml -o out --shard 0/6; kdrop run s.yaml -o \"it's\" --shard 5/6");
    let found = status(&folder, "out it*");
    assert_eq!(
        found["parts"],
        json!({"name": "replication", "done": 2, "total": 6})
    );
    assert_eq!(found["shards"]["done"], json!([0, 5]));
    let told = folder
        .fails("kdrop status out it*", 0, &["other scenarios"])
        .out;
    assert!(told.contains("4 of 6 shards: 1-4"), "{told}");
    let (shards, merge) = found["command"]
        .as_str()
        .unwrap()
        .split_once(" && ")
        .unwrap();
    folder.ok(shards);
    assert_eq!(status(&folder, "out it*")["state"], "unmerged");
    folder.ok(merge);
    assert_eq!(status(&folder, "out it*")["state"], "finished");
    assert_eq!(folder.tables("out"), folder.tables("whole"));
}

#[test]
fn status_reads_the_folders_of_the_first_release() {
    let folder = Folder::with("");
    folder.ok(&format!("cp -r '{ROOT}/tests/data/format-1' old"));
    assert_eq!(status(&folder, "old")["state"], "finished");
    folder.ok("rm old/run.json old/store/*RZ*");
    assert_eq!(status(&folder, "old")["shards"]["missing"], json!([0]));
}

/// The number after `title` in what `check` prints, in bytes.
fn bytes_after(title: &str, text: &str) -> f64 {
    let line = text
        .lines()
        .find(|line| line.trim_start().starts_with(title))
        .unwrap();
    let words: Vec<&str> = line.split_whitespace().rev().collect();
    let power = ["kB", "MB", "GB", "TB"]
        .iter()
        .position(|&unit| unit == words[0])
        .unwrap();
    words[1].parse::<f64>().unwrap() * 1000f64.powi(power as i32 + 1)
}

#[test]
fn check_foresees_the_disk_of_a_run() {
    let folder = Folder::with(
        "network: {topology: nsfnet, wavelengths: 8}\ntraffic: {load: {from: 11, to: 40, step: 1}}\n\
         run: {requests: 300, replications: 8}",
    );
    let foreseen = bytes_after("disk", &folder.ok("kdrop check s.yaml").out);
    let written = folder
        .ok("kdrop run s.yaml -o out -q >/dev/null; find out -type f -exec cat {} + | wc -c")
        .out;
    let ratio = foreseen / written.trim().parse::<f64>().unwrap();
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn check_tells_the_size_of_a_plan_and_how_its_files_were_read() {
    let folder = Folder::with(
        "network: {topology: line.csv, wavelengths: 8}\nplan: {find: load, target_blocking: 1e-6}",
    );
    folder.write("line.csv", "from,to,miles\nA,B,1\nB,C,1\n");
    let told = folder.ok("kdrop check s.yaml").out;
    for phrase in [
        "line.csv was read as",
        "20,000,000,000 to 80,000,000,000 requests",
        "  time ",
        "  memory ",
        "run.estimator",
    ] {
        assert!(told.contains(phrase), "{told}");
    }
}

/// What is first said of the time left.
fn first_time_left(yaml: &str) -> TimeLeft {
    let mut first = TimeLeft::Unknown;
    let mut stages = Vec::new();
    let options = Options::new().threads(1).progress(|progress| {
        stages.push(progress.stage);
        first = progress.time_left;
        if first != TimeLeft::Unknown || progress.elapsed > Duration::from_secs(60) {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    });
    let scenario = Scenario::parse(yaml).unwrap();
    let result = if yaml.contains("plan") {
        options.plan(&scenario)
    } else {
        options.run(&scenario)
    };
    assert!(result.is_err());
    assert_eq!(stages[0], Stage::Preparing);
    first
}

#[test]
fn the_time_left_says_how_much_is_known() {
    // No machine serves these requests in an hour, and no replication ends during the test.
    let hour = Duration::from_secs(3_600);
    let run = BRIEF.replace("2000", "1e13");
    assert!(matches!(first_time_left(&run), TimeLeft::About(time) if time > hour));
    let two_routers = format!("{run}\nrouting: {{algorithm: [kmtr, adaptive]}}");
    assert!(matches!(first_time_left(&two_routers), TimeLeft::AtLeast(time) if time > hour));
    let plan = "network: {topology: {ring: 4}, wavelengths: 8}\nrun: {requests: 1e11, max_requests: 1e13}\n\
                plan: {find: load, target_blocking: 1e-9}";
    assert!(matches!(first_time_left(plan), TimeLeft::AtMost(time) if time > hour));
}

#[test]
fn a_log_of_events_is_of_direct_simulation() {
    let folder = Folder::with(BRIEF);
    let log = "kdrop run s.yaml -o out --events e.jsonl --set run.estimator";
    folder.fails(&format!("{log}=splitting"), 2, &["run.estimator=direct"]);
    assert_eq!(folder.names(""), ["s.yaml"]);
    let rare = "--set traffic.load=0.01 --set run.max_requests=30000";
    folder.fails(&format!("{log}=auto {rare}"), 0, &["simulates directly"]);
    assert_eq!(folder.rows("out/summary.csv")[0]["estimator"], "direct");
}
