use serde_json::{Value, json};

use crate::support::*;

#[test]
fn the_tables_do_not_depend_on_the_threads() {
    for extra in ["", "--set run.precision=0.2 --set run.max_requests=40000"] {
        let folder = Folder::with(SMALL);
        folder.ok(&format!(
            "kdrop run s.yaml -o one --threads 1 {extra}; kdrop run s.yaml -o two --threads 2 {extra}"
        ));
        assert_eq!(folder.tables("one"), folder.tables("two"));
    }
}

#[test]
fn a_point_does_not_depend_on_the_other_points() {
    let folder = Folder::with(SMALL);
    folder.ok(
        "kdrop run s.yaml -o all; kdrop run s.yaml -o one --set traffic.load=20 --set routing.algorithm=kmtr",
    );
    let mut alone = folder.rows("one/summary.csv").remove(0);
    alone.insert("point".into(), "2".into());
    assert_eq!(folder.rows("all/summary.csv")[2], alone);
}

#[test]
fn the_tables_agree_with_each_other() {
    let folder = Folder::with(SMALL);
    folder.ok("kdrop run s.yaml");
    for point in folder.rows("outputs/s/summary.csv") {
        let own = |table: &str| {
            folder
                .rows(&format!("outputs/s/{table}.csv"))
                .into_iter()
                .filter(|row| row["point"] == point["point"])
        };
        for (table, column) in [
            ("sizes", "requests"),
            ("sizes", "blocked"),
            ("replications", "blocked"),
        ] {
            assert_eq!(
                own(table).map(|row| number(&row, column)).sum::<f64>(),
                number(&point, column)
            );
        }
        let weighted = |column: &str| {
            own("sizes")
                .map(|row| number(&row, "size") * number(&row, column))
                .sum::<f64>()
        };
        assert!(
            (weighted("blocked") / weighted("requests") - number(&point, "destination_blocking"))
                .abs()
                < 1e-9
        );
        assert!(
            (mean(own("links").map(|row| number(&row, "utilization"))).0
                - number(&point, "utilization"))
            .abs()
                < 1e-9
        );
        assert_eq!(
            own("distributions").next().unwrap()["mean"],
            point["mean_cost"]
        );
        let series: Vec<Row> = own("timeseries").collect();
        assert_eq!(
            (series.len(), &*series[0]["warmup"], &*series[50]["warmup"]),
            (100, "1", "0")
        );
    }
}

#[test]
fn nothing_blocked_gives_a_bound_and_one_replication_no_interval() {
    let folder = Folder::with(
        "network: {topology: nsfnet, wavelengths: 32}\ntraffic: {load: 5}\nrun: {requests: 1000}",
    );
    assert!(
        folder
            .fails(
                "kdrop run s.yaml -o out",
                0,
                &["upper bound", "run.requests"]
            )
            .out
            .contains("< ")
    );
    assert!(number(&folder.rows("out/summary.csv")[0], "blocking_high") > 3.0 / 10_000.0);
    folder.fails(
        "kdrop run s.yaml -o out --set run.replications=1",
        0,
        &["no confidence interval"],
    );
    assert_eq!(folder.rows("out/summary.csv")[0]["blocking_high"], "");
    assert!(
        !folder
            .read("out/plots/blocking.svg")
            .contains("upper bound")
    );
}

#[test]
fn init_writes_a_scenario_that_check_counts() {
    let folder = Folder::with("");
    assert!(
        folder
            .ok("kdrop init; kdrop check scenario.yaml")
            .out
            .contains("10 points, at least 100 replications, 10,000,000 requests")
    );
    folder.fails("kdrop init", 2, &["already exists"]);
}

#[test]
fn route_gives_the_reference_costs() {
    let folder = Folder::with("");
    let rows: Vec<Row> = read_rows(format!("{ROOT}/tests/data/routing.csv"))
        .into_iter()
        .filter(|row| row["network"] == "nsfnet")
        .collect();
    folder.write(
        "r.csv",
        rows.iter()
            .fold("source,destinations\n".to_owned(), |text, row| {
                format!("{text}{},{}\n", row["source"], row["destinations"])
            }),
    );
    for (method, column) in [
        ("kmtr -k 2", "k2"),
        ("optimal -k 4", "k4"),
        ("refined -k 1", "k1"),
        ("kmpr -k 2", "paths_k2"),
    ] {
        let lines = folder
            .ok(&format!(
                "kdrop route --topology nsfnet --algorithm {method} --requests r.csv --json"
            ))
            .out;
        let costs: Vec<_> = lines
            .lines()
            .map(|line| {
                serde_json::from_str::<Value>(line).unwrap()["cost"]
                    .as_f64()
                    .unwrap()
            })
            .collect();
        assert_eq!(
            costs,
            rows.iter()
                .map(|row| number(row, column))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn route_and_topology_print_the_documented_json() {
    let folder = Folder::with("");
    folder.write("line.csv", "A,B,2\nB,C,3\n");
    let parsed = |line: &str| serde_json::from_str::<Value>(&folder.ok(line).out).unwrap();
    let trees = json!([
        {"wavelength": 0, "cost": 2.0, "drops": ["B"], "links": [["A", "B"]]},
        {"wavelength": 1, "cost": 5.0, "drops": ["C"], "links": [["A", "B"], ["B", "C"]]},
    ]);
    assert_eq!(
        parsed(
            "kdrop route --topology line.csv -k 1 --source A --destination C --destination B --json"
        ),
        json!({"source": "A", "destinations": ["B", "C"], "cost": 7.0, "wavelengths": 2, "trees": trees})
    );
    let network = parsed("kdrop topology line.csv --json | tee line.json");
    assert_eq!(
        (&network["links"][1], &network["components"]),
        (&json!({"from": "B", "to": "C", "length": 3.0}), &json!(1))
    );
    assert_eq!(parsed("kdrop topology line.json --json"), network);
}

#[test]
fn a_study_of_a_star_has_the_costs_that_counting_gives() {
    let folder = Folder::with(
        "network: {topology: {links: [[H, A, 1], [H, B, 1], [H, C, 1], [H, D, 1]]}}\n\
         traffic: {destinations: 3, source_weights: {H: 0}, destination_weights: {H: 0}}\n\
         routing: {algorithm: [kmtr, kmpr, optimal, refined], k: [1, 3]}\nrun: {requests: 600}",
    );
    folder.ok("kdrop study s.yaml -o out");
    let found: Vec<_> = folder
        .rows("out/study.csv")
        .iter()
        .map(|row| ["mean_cost", "mean_wavelengths"].map(|column| number(row, column)))
        .collect();
    let (apart, tree, walk) = ([6.0, 3.0], [4.0, 1.0], [6.0, 1.0]);
    assert_eq!(found, [apart, tree, apart, walk, apart, tree, apart, tree]);
}

#[test]
fn the_schema_and_the_completions_know_the_keys_and_the_flags() {
    let folder = Folder::with("");
    let schema: Value = serde_json::from_str(&folder.ok("kdrop schema").out).unwrap();
    assert!(schema["definitions"]["PlanSpec"]["properties"]["target_blocking"].is_object());
    assert!(folder.ok("kdrop completions bash").out.contains("--shard"));
}

#[test]
fn an_optional_label_ends_every_table_and_shows_everywhere() {
    let folder = Folder::with(SMALL);
    let set = "--set 'routing.ties=[balanced, first]'";
    for line in ["kdrop check s.yaml", "kdrop run s.yaml -o out"] {
        let shown = folder.ok(&format!("{line} {set}")).out;
        assert!(shown.contains("ties") && shown.contains("first"), "{shown}");
    }
    for table in folder.tables("out") {
        assert!(table.lines().next().unwrap().ends_with(",ties"));
    }
    let rows = folder.rows("out/summary.csv");
    let ties: Vec<&str> = rows.iter().map(|row| &*row["ties"]).collect();
    assert_eq!(ties, ["balanced", "first", ""].repeat(2));
    let record: Value = serde_json::from_str(&folder.read("out/run.json")).unwrap();
    assert_eq!(record["summary"][1]["ties"], "first");
    folder.ok("kdrop report out");
}

#[test]
fn points_are_compared_with_the_first_of_their_load_and_no_stale_table_stays() {
    let folder = Folder::with(SMALL);
    folder.ok("kdrop run s.yaml -o out");
    let summary = folder.rows("out/summary.csv");
    let comparisons = folder.rows("out/comparisons.csv");
    assert_eq!(comparisons.len(), 2);
    for (row, baseline) in comparisons.iter().zip([0, 2]) {
        assert_eq!(number(row, "baseline"), baseline as f64);
        let blocking = |point: usize| number(&summary[point], "blocking");
        let difference = blocking(baseline + 1) - blocking(baseline);
        assert!((number(row, "difference") - difference).abs() < 1e-9);
        assert!(number(row, "difference_low") < difference);
    }
    folder.ok("kdrop run s.yaml -o out --set routing.algorithm=kmtr");
    assert!(!folder.path("out/comparisons.csv").exists());
}

/// The two blockings are those of solved Markov chains, in `blocking-exact.csv`.
#[test]
fn comparisons_hold_the_exact_difference_and_ratio() {
    const FIRST_FIT: f64 = 0.142_573_7;
    const RANDOM_FIT: f64 = 0.145_302_0;
    const SEEDS: u32 = 300;
    // Under a precision the two points get different numbers of replications.
    for rule in ["replications: 10", "precision: 0.06"] {
        let mut held = [0; 2];
        for seed in 0..SEEDS {
            let scenario = kdrop::Scenario::parse(&format!(
                "network: {{topology: {{links: [[A, B, 1], [B, C, 1]]}}, wavelengths: 3}}\n\
                 traffic: {{load: 3, destinations: {{min: 1, max: 2}}}}\nrouting: {{algorithm: steiner}}\n\
                 assignment: [first-fit, random-fit]\nrun: {{requests: 600, samples: 1, seed: {seed}, {rule}}}"
            ));
            let results = kdrop::run(&scenario.unwrap()).unwrap();
            let table = results.table("comparisons").unwrap();
            let truths = [
                ("difference", RANDOM_FIT - FIRST_FIT),
                ("ratio", RANDOM_FIT / FIRST_FIT),
            ];
            for (held, (column, truth)) in held.iter_mut().zip(truths) {
                let end = |end: &str| table.numbers(&format!("{column}_{end}")).unwrap()[0];
                *held += u32::from(end("low") <= truth && truth <= end("high"));
            }
        }
        println!("{rule}: {held:?} of {SEEDS}");
        // Three standard errors below 95% is 274.
        assert!(
            held.iter().all(|held| (274..SEEDS).contains(held)),
            "{rule}: {held:?}"
        );
    }
}
