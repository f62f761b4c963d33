//! Change any one cell of a table: either the reading changes accordingly, or a message names that
//! cell's column or row.
//!
//! What a table means is worked out here, by the known role of each column, and is written in another
//! form that kdrop reads: inline links, a square, inline groups or an event log.

use kdrop::{Scenario, Simulation};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rust_xlsxwriter::Workbook;
use serde_json::json;

use super::*;

const NODES: [&str; 5] = ["Bonn", "Ulm", "Kiel", "Hof", "Gera"];
const RING: &str = "{links: [[Bonn, Ulm], [Ulm, Kiel], [Kiel, Hof], [Hof, Gera], [Gera, Bonn]]}";
const CHANGES: [&str; 20] = [
    "",
    "-",
    "3",
    "7",
    "0",
    "2.5",
    "-4",
    "Ulm",
    "Hof",
    "TBC",
    "n/a",
    "#N/A",
    "#WERT!",
    "#Ulm",
    "8 (CWDM)",
    "12 mi",
    "400 Gb/s",
    "Planned",
    "In service",
    "Remark",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Links,
    Sites,
    Demands,
    Groups,
    Trace,
}

struct Sample {
    kind: Kind,
    /// The role of each column, which is empty for one that has none.
    roles: Vec<&'static str>,
    /// The header, and then the data.
    rows: Vec<Vec<String>>,
    has_title: bool,
    /// `None` for a workbook.
    separator: Option<&'static str>,
}

/// Each role, with the headings that it may have.
fn columns(kind: Kind) -> Vec<(&'static str, &'static [&'static str])> {
    let mut columns: Vec<(&str, &[&str])> = match kind {
        Kind::Links => vec![
            ("length", &["Length (km)", "Route km", "distance"]),
            ("wavelengths", &["Channels", "wavelengths"]),
            ("parallel", &["Lit pairs", "Fibre pairs"]),
            ("status", &["Status"]),
        ],
        Kind::Sites => vec![
            ("name", &["Site"]),
            ("lat", &["Latitude"]),
            ("lon", &["Lon"]),
        ],
        Kind::Demands => vec![("amount", &["Demand (Erlang)", "Erlang"])],
        Kind::Groups => vec![
            ("amount", &["Weight", "Load"]),
            ("also", &["Destination 2"]),
        ],
        Kind::Trace => vec![
            ("time", &["time", "Arrival"]),
            ("holding", &["Duration"]),
            ("also", &["dest2"]),
        ],
    };
    if kind != Kind::Sites {
        columns.extend([
            ("from", &["From", "Source"][..]),
            ("to", &["To", "Destination"]),
        ]);
    }
    columns.extend([("", &["Owner", "Notes"][..]), ("", &["Age"])]);
    columns
}

impl Sample {
    fn new(kind: Kind, random: &mut Random) -> Self {
        let mut columns = columns(kind);
        columns.shuffle(random);
        let heading = |(_, headings): &(_, &[&str])| (*headings.choose(random).unwrap()).to_owned();
        let mut rows = vec![columns.iter().map(heading).collect()];
        // Two rings make a network that stays connected when one link changes.
        for row in 0..if kind == Kind::Links { 8 } else { 5 } {
            let node = |steps: usize| NODES[(row + steps) % 5].to_owned();
            let cell = |&(role, headings): &(&str, &[&str])| match role {
                "from" | "name" => node(0),
                "to" => node(1 + row / 5),
                "also" => node(3),
                "status" => "In service".to_owned(),
                "time" => (10 * row).to_string(),
                "" if headings[0] == "Owner" => "us".to_owned(),
                _ => random.random_range(10..50).to_string(),
            };
            rows.push(columns.iter().map(cell).collect());
        }
        Self {
            kind,
            roles: columns.iter().map(|(role, _)| *role).collect(),
            rows,
            has_title: random.random(),
            separator: *[None, Some(","), Some(";"), Some("\t")]
                .choose(random)
                .unwrap(),
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let title = self
            .has_title
            .then(|| vec!["Plan for next spring".to_owned()]);
        let rows = title.iter().chain(&self.rows);
        if let Some(separator) = self.separator {
            return rows
                .map(|row| row.join(separator) + "\n")
                .collect::<String>()
                .into();
        }
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        for (cells, row) in rows.zip(0..) {
            for (cell, column) in cells.iter().zip(0..) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
        book.save_to_buffer().unwrap()
    }

    /// A scenario that reads `file` as this kind of table.
    fn scenario(&self, file: &str) -> String {
        let file = json!(file);
        match self.kind {
            Kind::Links => on(&file.to_string(), "load: 1"),
            Kind::Sites => on(&format!("{RING}, nodes: {file}"), "load: 1"),
            Kind::Demands => on(RING, &format!("load: matrix, matrix: {file}")),
            Kind::Groups => on(RING, &format!("load: 1, groups: {file}")),
            Kind::Trace => on(RING, &format!("trace: {file}")),
        }
    }

    /// A scenario with the same meaning, if every cell that has a role is plainly a value for it.
    fn meaning(&self, folder: &Folder) -> Option<String> {
        let mut records = Vec::new();
        for row in &self.rows[1..] {
            let mut record = json!({});
            for (&role, cell) in self
                .roles
                .iter()
                .zip(row)
                .filter(|(role, _)| !role.is_empty())
            {
                record[role] = value(role, cell, self.kind)?;
            }
            let status = record.as_object_mut()?.remove("status");
            records.extend((status != Some(json!("Planned"))).then_some(record));
        }
        let destinations = |record: &Value| -> Value {
            let both = [&record["to"], &record["also"]];
            both.into_iter()
                .filter(|name| !name.is_null())
                .cloned()
                .collect()
        };
        let in_file = |text: String| {
            folder.write("meaning", text);
            self.scenario(folder.path("meaning").to_str().unwrap())
        };
        Some(match self.kind {
            Kind::Links => on(&json!({"links": records}).to_string(), "load: 1"),
            Kind::Sites => on(
                &RING.replace("]}", &format!("], nodes: {}}}", json!(records))),
                "load: 1",
            ),
            Kind::Demands => {
                let row = |from: &str| {
                    let sum = |to: &str| {
                        let between = records
                            .iter()
                            .filter(|each| each["from"] == from && each["to"] == to);
                        between.fold(0.0, |sum, each| sum + each["amount"].as_f64().unwrap())
                    };
                    format!("{from},{}\n", NODES.map(|to| sum(to).to_string()).join(","))
                };
                in_file(format!(",{}\n{}", NODES.join(","), NODES.map(row).concat()))
            }
            Kind::Groups => {
                let group = |each: &Value| json!({"source": each["from"], "destinations": destinations(each), "weight": each["amount"]});
                on(
                    RING,
                    &format!(
                        "load: 1, groups: {}",
                        records.iter().map(group).collect::<Value>()
                    ),
                )
            }
            Kind::Trace => {
                let line = |each: &Value| {
                    let arrival = json!({"time": each["time"], "holding": each["holding"], "source": each["from"], "destinations": destinations(each)});
                    format!("{arrival}\n")
                };
                in_file(records.iter().map(line).collect())
            }
        })
    }
}

fn on(topology: &str, traffic: &str) -> String {
    format!("network: {{topology: {topology}, wavelengths: 4}}\ntraffic: {{{traffic}}}")
}

/// What a cell plainly means in its role.
fn value(role: &str, cell: &str, kind: Kind) -> Option<Value> {
    let number = cell.parse::<f64>().ok();
    match role {
        // Any text can name a new node of a network, unless it stands for none.
        "from" | "to" if kind == Kind::Links => {
            let is_name = !["", "-", "TBC", "n/a", "#N/A", "#WERT!"].contains(&cell);
            is_name.then(|| json!(cell))
        }
        "also" | "to" if kind != Kind::Demands && cell.is_empty() => Some(Value::Null),
        "also" if cell == "-" => Some(Value::Null),
        "from" | "to" | "also" | "name" => NODES.contains(&cell).then(|| json!(cell)),
        "status" => ["In service", "Planned"]
            .contains(&cell)
            .then(|| json!(cell)),
        "length" if cell == "12 mi" => Some(json!(19.312_128)),
        "lat" | "lon" => number.map(Value::from),
        _ => number.filter(|&number| number >= 0.0).map(Value::from),
    }
}

/// All that a scenario's files decide, and the messages that tell of something being left out or assumed.
fn reading(scenario: &str) -> (Option<String>, String) {
    let scenario = match Scenario::parse(scenario) {
        Ok(scenario) => scenario,
        Err(error) => return (None, error.to_string()),
    };
    let mut simulation = Simulation::new(&scenario, 0, 0).unwrap();
    let (graph, spectrum) = (simulation.graph(), simulation.spectrum());
    let mut facts = format!("{:?}\n", scenario.points().next().unwrap().load);
    for &hop in graph.nodes().flat_map(|node| graph.hops_from(node)) {
        let [from, to] = [graph.tail(hop), graph.head(hop)].map(|node| graph.name(node));
        let fiber = graph.fiber(hop);
        let equipment = [spectrum.capacity(fiber), spectrum.parallel(fiber)];
        facts += &format!("{from} {to} {} {equipment:?}\n", graph.length(hop));
    }
    for _ in 0..200 {
        let Some(next) = simulation.next_request().unwrap() else {
            break;
        };
        facts += &format!(
            "{:?} ",
            (next.time, next.holding, next.source, next.destinations)
        );
        simulation.reject().unwrap();
    }
    let notes = scenario.readings().iter().flat_map(|block| block.lines());
    let notes = notes.filter(|line| {
        ["title", "left out"]
            .iter()
            .any(|part| line.trim().starts_with(part))
    });
    let messages: Vec<&str> = scenario
        .warnings()
        .iter()
        .map(String::as_str)
        .chain(notes)
        .collect();
    (Some(facts), messages.join("\n"))
}

/// Whether `line` is among the lines that the `messages` list.
fn names_line(messages: &str, line: usize) -> bool {
    messages.split("line").skip(1).any(|rest| {
        let list = rest
            .trim_start_matches('s')
            .split(|c: char| !c.is_ascii_digit() && !", ".contains(c))
            .next();
        list.unwrap()
            .split(',')
            .any(|number| number.trim() == line.to_string())
    })
}

fn check(cases: u64) {
    let folder = Folder::with("");
    let path = folder.path("table");
    let mut faults = Vec::new();
    let [mut changed, mut named] = [0, 0];
    for seed in 0..cases {
        let random = &mut Random::seed_from_u64(seed);
        let kinds = [
            Kind::Links,
            Kind::Sites,
            Kind::Demands,
            Kind::Groups,
            Kind::Trace,
        ];
        let mut sample = Sample::new(kinds[seed as usize % 5], random);
        let read = |sample: &Sample| {
            folder.write("table", sample.bytes());
            let meant = sample
                .meaning(&folder)
                .and_then(|scenario| reading(&scenario).0);
            (reading(&sample.scenario(path.to_str().unwrap())), meant)
        };
        let ((before, messages), meant) = read(&sample);
        assert!(
            before.is_some() && before == meant,
            "{:?}\n{messages}",
            sample.rows
        );

        let row = random.random_range(0..sample.rows.len());
        let column = random.random_range(0..sample.roles.len());
        let change = *CHANGES.choose(random).unwrap();
        let old = std::mem::replace(&mut sample.rows[row][column], change.to_owned());
        let ((after, messages), meant) = read(&sample);
        let heading = &sample.rows[0][column];
        let names_cell = names_line(&messages, row + 1 + usize::from(sample.has_title))
            || messages.contains(&format!("`{heading}`"))
            || !heading.is_empty() && messages.contains(&format!(": {heading}: "))
            || messages.contains(&format!("column {}", column + 1))
            // A site has one row, so its name names the row.
            || sample.kind == Kind::Sites && sample.roles.iter().zip(&sample.rows[row]).any(|(role, name)| *role == "name" && messages.contains(name.as_str()) && !name.is_empty());
        // A header that has lost a word may be refused as a whole, and a time where the order breaks.
        let is_refused_nearby = after.is_none() && (row == 0 || sample.roles[column] == "time");
        let is_right = after.is_some() && after == meant;
        let is_misread = after.is_some()
            && meant.is_some()
            && !is_right
            && row > 0
            && !(change == "#Ulm" && column == 0);
        // A heading may change without changing its role.
        let has_effect =
            row == 0 || old == change || after != before || sample.roles[column] == "also";
        if is_right && has_effect {
            changed += 1;
        } else if !is_misread && (names_cell || is_refused_nearby) {
            named += 1;
        } else {
            let Sample {
                kind,
                separator,
                rows,
                ..
            } = &sample;
            faults.push(format!("seed {seed}, {kind:?}, {separator:?}: {old:?} became {change:?} in {:?} under {:?}\n{messages}", rows[row], rows[0]));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(
        changed > cases / 10 && named > cases / 10,
        "{changed} and {named}"
    );
}

#[test]
fn a_changed_cell_changes_the_reading_or_is_named() {
    check(100);
}

#[test]
#[ignore = "takes seconds"]
fn a_changed_cell_changes_the_reading_or_is_named_in_many_tables() {
    check(std::env::var("KDROP_FUZZ_CASES").map_or(1000, |cases| cases.parse().unwrap()));
}
