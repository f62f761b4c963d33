use crate::support::*;

#[test]
fn three_or_seven_shards_give_the_bytes_of_one_run() {
    for extra in ["", "--set run.precision=0.2 --set run.max_requests=40000"] {
        let folder = Folder::with(SMALL);
        folder.ok(&format!(
            "kdrop run s.yaml -o whole {extra}
             for i in 0 1 2 1; do kdrop run s.yaml -o common --shard $i/3 {extra} & done; wait
             for i in 0 1 2 3 4 5 6; do kdrop run s.yaml -o part$i --shard $i/7 {extra}; done
             rm s.yaml
             kdrop merge common -o three
             kdrop merge part* part0 -o seven"
        ));
        assert_eq!(folder.names("common"), ["shards", "store"]);
        assert_eq!(folder.tables("three"), folder.tables("whole"));
        assert_eq!(folder.tables("seven"), folder.tables("whole"));
        assert_eq!(
            folder.read("seven/report.html"),
            folder.read("whole/report.html")
        );
    }
}

#[test]
fn a_missing_shard_is_named_with_a_command_that_runs_it() {
    let folder = Folder::with(SMALL);
    folder.ok(
        "for i in 0 2; do kdrop run s.yaml -o \"it's out\" --shard $i/3 --set 'traffic.load=[7, 9]'; done",
    );
    let message = folder.fails("kdrop merge it*", 1, &["shard 1 of 3"]).err;
    folder.ok(&format!(
        "(cd /; {}); kdrop merge it*",
        message.lines().last().unwrap()
    ));
    assert_eq!(folder.rows("it's out/replications.csv").len(), 20);
}

#[test]
fn shards_of_different_scenarios_are_refused() {
    let folder = Folder::with(SMALL);
    folder.ok(
        "kdrop run s.yaml -o a --shard 0/2; kdrop run s.yaml -o b --shard 1/2 --set run.seed=2",
    );
    folder.fails("kdrop merge a b -o out", 2, &["different scenarios"]);
}

#[test]
fn shards_of_plans_and_studies_give_the_bytes_of_one_run() {
    // The second target cannot be reached, so its answer has empty cells.
    let plan = "network: {topology: {links: [[A, B, 1], {from: B, to: C, length: 1, wavelengths: 2}]}}\n\
                traffic: {load: [2, 3]}\nrun: {requests: 1000, max_requests: 20000}\n\
                plan: {find: wavelengths, target_blocking: [0.3, 0.01]}";
    let study = "network: {topology: nsfnet}\ntraffic: {destinations: 3}\nrun: {requests: 9100}";
    for (job, scenario) in [("plan", plan), ("study", study)] {
        let folder = Folder::with(scenario);
        folder.ok(&format!(
            "kdrop {job} s.yaml -o whole
             for i in 0 2; do kdrop {job} s.yaml -o part$i --shard $i/3; done"
        ));
        let missing = format!("kdrop {job} ");
        folder.fails("kdrop merge part* -o out", 1, &["shard 1 of 3", &missing]);
        folder.ok(&format!(
            "kdrop {job} s.yaml -o part1 --shard 1/3; rm s.yaml; kdrop merge part* -o out
             diff -r -x store -x run.json whole out"
        ));
    }
}

const BRIEF: &str = "network: {topology: {ring: 4}, wavelengths: 2}\ntraffic: {load: 3}\n\
                     run: {requests: 200, replications: 10, samples: 2}";

/// A process that reads a file of a later format refuses it. So this one shows who reads what.
const LATER_FORMAT: &str = "kdrop-store 9";

#[test]
fn a_shard_reads_no_file_of_its_fellows_and_replaces_no_shared_file() {
    let folder = Folder::with(BRIEF);
    folder.ok("kdrop slurm s.yaml -o out --tasks 2; kdrop run s.yaml -o out --shard 0/2");
    let identities = "ls -i out/shards/*.outline out/slurm/*/inputs/scenario.yaml";
    let before = folder.ok(identities).out;
    folder.ok("kdrop slurm s.yaml -o out --tasks 2");
    folder.ok(&format!(
        "echo {LATER_FORMAT} >> out/store/*.kdrop; kdrop run s.yaml -o out --shard 1/2"
    ));
    assert_eq!(folder.ok(identities).out, before);
    folder.fails("kdrop run s.yaml -o out --shard 0/2", 2, &["format 9"]);
}

#[test]
fn shards_of_a_changed_scenario_reuse_earlier_results_through_a_catalog() {
    let folder = Folder::with(BRIEF);
    let more = "--set run.replications=12";
    let shard = |index: u32| {
        folder
            .ok(&format!("kdrop run s.yaml -o out {more} --shard {index}/3"))
            .err
    };
    folder.ok(&format!(
        "kdrop run s.yaml -o whole {more}; for i in $(seq 0 9); do kdrop run s.yaml -o out --shard $i/10; done"
    ));
    assert!(shard(0).contains("Simulated 0 replications and reused 4"));
    // Replication 1 is in a file that the next shard must not read through, and 4 is damaged.
    folder.ok(&format!(
        "cp -r out/store sound; echo {LATER_FORMAT} >> out/store/*-10-1-*; sed -i.bak s/start/stort/ out/store/*-10-4-*"
    ));
    assert!(shard(1).contains("Simulated 2 replications and reused 2"));
    folder.ok("cp sound/*-10-1-* out/store; echo torn > out/store/*.catalog");
    assert!(shard(2).contains("Simulated 1 replication and reused 3"));
    let id = folder.ok("ls out/shards | sed -n 's/-0-of-3.json//p'").out;
    folder.ok(&format!("kdrop merge out --scenario-id {id}"));
    assert_eq!(folder.tables("out"), folder.tables("whole"));
}
