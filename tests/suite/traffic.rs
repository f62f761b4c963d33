use serde_json::Value;

use crate::support::*;

fn events(folder: &Folder, name: &str) -> Vec<Value> {
    folder
        .read(name)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn replaying_a_log_repeats_its_every_decision() {
    for method in [
        "routing.algorithm=kmtr",
        "routing.algorithm=adaptive",
        "routing={algorithm: lightpaths, paths: 3}",
    ] {
        let folder = Folder::with(SMALL);
        let run = format!("kdrop run s.yaml --set '{method}'");
        folder.ok(&format!(
            "{run} --set traffic.load=30 -o first --events first.jsonl"
        ));
        folder.ok(&format!("{run} --set 'traffic={{trace: first.jsonl}}' --set 'run={{warmup: 600}}' -o second --events second.jsonl"));
        assert_eq!(folder.read("first.jsonl"), folder.read("second.jsonl"));
        let blocked = events(&folder, "first.jsonl")[600..]
            .iter()
            .filter(|event| event["blocked"] == true)
            .count();
        assert!(blocked > 0);
        for output in ["first", "second"] {
            assert_eq!(
                folder.rows(&format!("{output}/replications.csv"))[0]["blocked"],
                blocked.to_string()
            );
        }
    }
}

#[test]
fn a_departure_comes_before_an_arrival_at_the_same_time() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: 1}}\ntraffic: {{trace: t.csv}}"
    ));
    folder.write(
        "t.csv",
        "time,holding,source,destinations\n0,2,A,B\n1,9,A,B\n2,0,A,B\n2,1,A,B\n2,1,A,B\n4,1,B,A\n",
    );
    folder.ok("kdrop run s.yaml -o out --events e.jsonl");
    let blocked: Vec<bool> = events(&folder, "e.jsonl")
        .iter()
        .map(|event| event["blocked"] == true)
        .collect();
    assert_eq!(blocked, [false, true, false, false, true, false]);
    let row = &folder.rows("out/summary.csv")[0];
    assert_eq!(
        [
            &*row["blocked"],
            &*row["blocking_high"],
            &*row["utilization"]
        ],
        ["2", "", "0.375"]
    );
    folder.write(
        "t.csv",
        (0..500)
            .map(|tenths| format!("{}.{},0.1,A,B\n", tenths / 10, tenths % 10))
            .collect::<String>(),
    );
    folder.ok("kdrop run s.yaml -o out");
    assert_eq!(folder.rows("out/summary.csv")[0]["blocked"], "0");
}

#[test]
fn a_profile_shows_in_the_time_series() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: 8}}\ntraffic: {{load: 10, profile: {{period: 24, factors: [1, 3]}}}}\n\
         run: {{duration: 48, samples: 6, replications: 100}}"
    ));
    folder.ok("kdrop run s.yaml -o out");
    for (row, expected) in folder
        .rows("out/timeseries.csv")
        .iter()
        .zip([6_000.0, 18_000.0].repeat(3))
    {
        assert_near((number(row, "requests"), f64::sqrt(expected)), expected);
    }
}

#[test]
fn groups_come_at_their_rates_and_conversion_logs_a_wavelength_a_link() {
    let folder = Folder::with(
        "network: {topology: {links: [[1, NO, 1], [NO, São Paulo, 1]]}, wavelengths: 64, conversion: full}\n\
         traffic: {load: 5, groups: [{source: 1, destinations: [NO, São Paulo], weight: 3}, {source: NO, destinations: [1]}]}\n\
         run: {requests: 4000, warmup: 0}",
    );
    folder.ok("kdrop run s.yaml -o out --events e.jsonl");
    let large: Vec<Value> = events(&folder, "e.jsonl")
        .into_iter()
        .filter(|event| event["source"] == "1")
        .collect();
    assert_near(
        (large.len() as f64, (4000.0f64 * 0.75 * 0.25).sqrt()),
        3000.0,
    );
    assert_eq!(
        large[0]["destinations"],
        serde_json::json!(["NO", "São Paulo"])
    );
    assert_eq!(
        large[0]["trees"][0]["wavelengths"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
#[ignore = "needs the folder of public topology files in KDROP_TOPOLOGIES"]
fn public_topologies_read_as_expected_and_simulate() {
    let published = std::env::var("KDROP_TOPOLOGIES").unwrap();
    for row in read_rows(format!("{published}/expected.csv")) {
        let (folder, file) = (Folder::with(SMALL), format!("{published}/{}", row["file"]));
        let network: Value =
            serde_json::from_str(&folder.ok(&format!("kdrop topology '{file}' --json")).out)
                .unwrap();
        let [nodes, links] = ["nodes", "links"].map(|key| network[key].as_array().unwrap());
        let counts = [
            nodes.len() as f64,
            links.len() as f64,
            network["components"].as_f64().unwrap(),
        ];
        assert_eq!(
            counts,
            ["nodes", "links", "components"].map(|column| number(&row, column)),
            "{file}"
        );
        let total: f64 = links
            .iter()
            .map(|link| link["length"].as_f64().unwrap())
            .sum();
        assert!(
            row["total_length"].is_empty() || (total - number(&row, "total_length")).abs() <= 0.5,
            "{file}: {total}"
        );
        folder.ok(&format!(
            "kdrop run s.yaml -o out --set 'network.topology={file}' --set network.largest_component=true"
        ));
        assert!(number(&folder.rows("out/summary.csv")[0], "utilization") > 0.0);
    }
}
