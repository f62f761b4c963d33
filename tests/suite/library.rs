//! The library does what the command does.

use std::ops::ControlFlow;

use kdrop::{ErrorKind, Job, Loader, Options, Query, Results, Route, Router, Scenario};

use crate::support::*;

const PLAN: &str = "network: {topology: {ring: 4}}\ntraffic: {load: 6}\nrun: {requests: 1000}\n\
                    plan: {find: wavelengths, target_blocking: [0.1, 0.2]}";
const STUDY: &str = "network: {topology: nsfnet}\ntraffic: {destinations: 4}\nrouting: {k: [1, 4]}\nrun: {requests: 3000}";

fn assert_same_tables(results: &Results, folder: &Folder, output: &str) {
    let mut files = folder.names(output);
    files.retain(|name| name.ends_with(".csv"));
    assert_eq!(files.len(), results.table_names().len());
    for file in files {
        let table = results.table(&file).unwrap();
        let path = format!("{output}/{file}");
        assert_eq!(table.csv(), folder.read(&path));
        let cells = |row| table.columns().iter().cloned().zip(row).collect();
        assert_eq!(
            table.rows().map(cells).collect::<Vec<Row>>(),
            folder.rows(&path)
        );
    }
}

#[test]
fn every_job_gives_the_tables_and_the_report_of_its_command() {
    type Call = fn(Options<'static>, &Scenario) -> kdrop::Result<Results>;
    let jobs: [(&str, &str, Call); 3] = [
        ("run", SMALL, Options::run),
        ("plan", PLAN, Options::plan),
        ("study", STUDY, Options::study),
    ];
    for (job, yaml, call) in jobs {
        let folder = Folder::with(yaml);
        let said = folder.ok(&format!("kdrop {job} s.yaml -o command")).err;
        let scenario = Scenario::load(folder.path("s.yaml")).unwrap();
        let results = call(Options::new(), &scenario).unwrap();
        assert_same_tables(&results, &folder, "command");
        assert_eq!(said.matches("warning: ").count(), results.warnings.len());
        assert_eq!(results.table("none").unwrap_err().kind(), ErrorKind::Input);
        let options = Options::new().output(folder.path("library")).threads(1);
        assert_same_tables(&call(options, &scenario).unwrap(), &folder, "library");
        assert_eq!(
            folder.read("library/report.html"),
            folder.read("command/report.html")
        );
    }
}

#[test]
fn one_scenario_serves_every_job_that_it_has_the_keys_for() {
    let yaml = PLAN.replace("4}}", "4}, wavelengths: 2}");
    let scenario = Scenario::parse(&yaml).unwrap();
    assert_eq!(kdrop::run(&scenario).unwrap().summaries.len(), 1);
    assert_eq!(
        kdrop::plan(&scenario)
            .unwrap()
            .table("plan")
            .unwrap()
            .rows()
            .count(),
        2
    );
    assert_eq!(kdrop::study(&scenario).unwrap().table_names(), ["study"]);
    let error = kdrop::run(&Scenario::parse(PLAN).unwrap()).unwrap_err();
    assert!(error.to_string().contains("wavelengths"), "{error}");
    assert!(Loader::new().job(Job::Plan).parse(STUDY).is_err());
}

#[test]
fn route_gives_the_line_of_its_command() {
    let scenario = Scenario::parse("{network: {topology: nsfnet}, routing: {k: 1}}").unwrap();
    let routed = &kdrop::route(&scenario, "Boulder", &["Ithaca", "Atlanta"]).unwrap()[0];
    let line = "kdrop route --topology nsfnet -k 1 --source Boulder --destination Ithaca --destination Atlanta --json";
    assert_eq!(routed.json(), Folder::with("").ok(line).out.trim_end());
    assert_eq!(
        routed.cost,
        Some(routed.trees.iter().map(|tree| tree.cost).sum())
    );
    assert!(kdrop::route(&scenario, "Boulder", &["Paris"]).is_err());
    assert!(kdrop::route(&scenario, "Boulder", &[""; 0]).is_err());
}

#[test]
fn a_callback_cancels_and_finished_replications_are_kept() {
    let folder = Folder::with(SMALL);
    let load = |count: u32| {
        let loader = Loader::new().set(&format!("run.replications={count}"));
        loader
            .set("routing.algorithm=kmtr")
            .load(folder.path("s.yaml"))
            .unwrap()
    };
    let options = || Options::new().output(folder.path("out")).threads(1);
    let canceled = options()
        .progress(|progress| match progress.computed {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        })
        .run(&load(1_000_000));
    assert_eq!(canceled.unwrap_err().kind(), ErrorKind::Canceled);
    assert_eq!(folder.names("out"), ["plots", "store"]);
    assert!(options().run(&load(2)).unwrap().reused() > 0);
}

/// A tree for each destination.
struct Apart;

impl Router for Apart {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        for &drop in query.destinations {
            let mut tree = route.tree(query);
            tree.extend(query.graph.path(query.source, drop));
            tree.finish(&[drop]);
        }
    }
}

#[test]
fn results_of_a_users_router_are_reused_only_under_its_version() {
    let folder = Folder::with(&SMALL.replace("[kmtr, adaptive]", "kmtr"));
    let reused = |loader: Loader| {
        let scenario = loader.load(folder.path("s.yaml")).unwrap();
        Options::new()
            .output(folder.path("out"))
            .run(&scenario)
            .unwrap()
            .reused()
    };
    let own = || Loader::new().router("kmtr", || Apart);
    assert_eq!(reused(own()), 0);
    assert_eq!(reused(own().version("kmtr", "1")), 0);
    assert_eq!(reused(Loader::new()), 0);
    assert_eq!(reused(own()), 0);
    assert_eq!(reused(own().version("kmtr", "2")), 0);
    assert_eq!(reused(own().version("kmtr", "1")), 10);
    assert_eq!(reused(Loader::new()), 10);
}

/// Grows a tree, and forgets to finish it.
struct Forgetful;

impl Router for Forgetful {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        route
            .tree(query)
            .extend(query.graph.path(query.source, query.destinations[0]));
    }
}

#[test]
fn a_router_that_serves_nothing_is_warned_of() {
    let yaml = "{network: {topology: nsfnet, wavelengths: 32}, traffic: {load: 5},
                 routing: {algorithm: [kmtr, own]}, run: {requests: 100}}";
    let scenario = Loader::new()
        .router("own", || Forgetful)
        .parse(yaml)
        .unwrap();
    let warnings = kdrop::run(&scenario).unwrap().warnings.join("\n");
    assert!(
        warnings.contains("point 1: every request was blocked"),
        "{warnings}"
    );
}

#[test]
fn an_error_that_main_returns_reads_as_its_message() {
    let error = Scenario::parse("network: {topology: nsfnet, wavelenghts: 8}")
        .err()
        .unwrap();
    assert!(format!("{error:?}").contains("\n  fix: "));
}

#[test]
fn the_error_of_a_router_ends_the_run_with_its_message() {
    struct Unlicensed;
    impl Router for Unlicensed {
        fn route(&mut self, _: &Query<'_>, _: &mut Route) {}
        fn try_route(&mut self, _: &Query<'_>, _: &mut Route) -> Result<(), kdrop::RouterError> {
            Err("the solver has no license".into())
        }
    }
    let yaml =
        "{network: {topology: {links: [[A, B, 1]]}, wavelengths: 4}, routing: {algorithm: own},
                 traffic: {load: 1, groups: [{source: A, destinations: [B]}]}}";
    let scenario = Loader::new()
        .router("own", || Unlicensed)
        .parse(yaml)
        .unwrap();
    let message = kdrop::run(&scenario).unwrap_err().to_string();
    let expected = "the router `own` failed on a request from A: the solver has no license";
    assert!(message.contains(expected), "{message}");
}
