//! People's files are read rightly, or refused with the reason.

mod cells;
mod columns;
mod demands;
mod documents;
mod examples;
mod fuzz;
mod published;
mod tables;
mod traces;
mod workbooks;

use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// The links that most of the files here mean.
const LINE: &str = "A B 120, B C 75";
const TRIANGLE: &str = "{links: [[A, B, 10], [B, C, 20], [A, C, 25]]}";

/// Runs the command without a shell, which would take longer than the command.
fn kdrop(folder: &Folder, arguments: &[&str]) -> Outcome {
    outcome(
        Command::new(KDROP)
            .args(arguments)
            .current_dir(folder.path("")),
    )
}

fn folder_with(name: &str, content: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with("");
    folder.write(name, content);
    folder
}

/// What `kdrop topology --json` makes of `text`.
fn topology(text: &str, flags: &[&str]) -> Outcome {
    let arguments = [&["topology", "file", "--json"], flags].concat();
    kdrop(&folder_with("file", text), &arguments)
}

/// The links of `kdrop topology --json`, as `A B 120 wavelengths=40, B C 75`.
fn links(outcome: &Outcome) -> String {
    let Ok(network) = serde_json::from_str::<Value>(&outcome.out) else {
        return outcome.err.clone();
    };
    let describe = |link: &Value| {
        let [from, to] = ["from", "to"].map(|end| link[end].as_str().unwrap());
        let length = (link["length"].as_f64().unwrap() * 1e4).round() / 1e4;
        let mut text = format!("{from} {to} {length}");
        for key in ["wavelengths", "parallel", "slots"] {
            if let Some(count) = link.get(key) {
                text += &format!(" {key}={count}");
            }
        }
        text
    };
    let all = network["links"].as_array().unwrap();
    all.iter().map(describe).collect::<Vec<_>>().join(", ")
}

/// Checks many files, and reports all that fail.
#[derive(Default)]
struct Faults {
    found: Vec<String>,
}

impl Faults {
    fn expect(&mut self, holds: bool, file: &str, wanted: &str, outcome: &Outcome) {
        if !holds {
            let Outcome { out, err, .. } = outcome;
            self.found
                .push(format!("{file}\nwanted: {wanted}\ngot: {out}{err}"));
        }
    }

    fn reads(&mut self, text: &str, wanted: &str) {
        let outcome = topology(text, &[]);
        self.expect(links(&outcome) == wanted, text, wanted, &outcome);
    }

    fn warns(&mut self, text: &str, wanted: &str, phrase: &str) {
        let outcome = topology(text, &[]);
        self.expect(links(&outcome) == wanted, text, wanted, &outcome);
        self.expect(outcome.err.contains(phrase), text, phrase, &outcome);
    }

    fn refuses(&mut self, text: &str, phrase: &str) {
        self.refused(text, phrase, &topology(text, &[]));
    }

    fn refused(&mut self, file: &str, phrase: &str, outcome: &Outcome) {
        let holds = outcome.status == Some(2) && outcome.err.contains(phrase);
        self.expect(holds, file, phrase, outcome);
    }

    #[track_caller]
    fn assert_none(self) {
        assert!(self.found.is_empty(), "{}", self.found.join("\n\n"));
    }
}

/// The `columns` mapping that an error offers.
fn offered_columns(outcome: &Outcome) -> &str {
    let (_, offer) = outcome.err.split_once("`columns: ").expect(&outcome.err);
    offer.split('`').next().unwrap()
}

/// The lines of the event log of `s.yaml`.
fn arrivals(folder: &Folder) -> Vec<Value> {
    folder.ok("kdrop run s.yaml -o out --events e.jsonl");
    let log = folder.read("e.jsonl");
    log.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}
