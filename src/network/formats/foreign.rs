//! Formats that kdrop does not read, and that could pass for an edge list.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::input::number::is_number;
use crate::input::words::trim;

/// A format shows itself within this many lines.
const OPENING_LINES: usize = 200;

pub fn refuse(text: &str) -> Result<()> {
    let lines: Vec<&str> = text
        .lines()
        .map(trim)
        .filter(|line| !line.is_empty())
        .take(OPENING_LINES)
        .collect();
    match name(&lines) {
        None => Ok(()),
        Some(name) => Err(Error::input(
            format!("this is {name}, a format that kdrop does not read"),
            "convert it to GraphML, GML or a CSV file of from,to,length; NetworkX and igraph convert most formats",
        )),
    }
}

fn name(lines: &[&str]) -> Option<&'static str> {
    let lowered: Vec<String> = lines
        .iter()
        .map(|line| {
            line.split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .to_lowercase()
        })
        .collect();
    if lowered.first()?.starts_with(['<', '{']) {
        return None;
    }
    let starts = |openings: &[&str]| {
        lowered
            .iter()
            .any(|line| openings.iter().any(|opening| line.starts_with(opening)))
    };
    let has_line = |whole: &str| lowered.iter().any(|line| line == whole);
    let is_dimacs = |line: &String| {
        let words: Vec<&str> = line.split(' ').collect();
        matches!(words[..], ["p", "sp" | "edge" | "col" | "max" | "min", nodes, links] if is_number(nodes) && is_number(links))
    };
    Some(if is_dot(&lowered) {
        "Graphviz DOT"
    } else if starts(&["*vertices", "*arcs", "*edges"]) {
        "Pajek"
    } else if starts(&["topology: (", "topology:(", "nodes: (", "edges: ("]) {
        "BRITE"
    } else if starts(&["33d32945"]) || has_line("section graph") {
        "SteinLib STP"
    } else if starts(&["%%matrixmarket"]) {
        "Matrix Market"
    } else if starts(&["leda.graph"]) {
        "LEDA"
    } else if starts(&["nodedef>"]) {
        "GDF"
    } else if starts(&["dl n=", "dl n ="]) || lowered[0] == "dl" {
        "UCINET DL"
    } else if starts(&["node_coord_section", "edge_weight_section"]) {
        "TSPLIB"
    } else if lowered.iter().any(is_dimacs) {
        "DIMACS"
    } else if is_ini(lines) {
        "an INI file"
    } else if is_lgl(lines) {
        "LGL"
    } else if is_tgf(lines) {
        "the Trivial Graph Format (TGF)"
    } else {
        return None;
    })
}

/// A `[section]`, and `key = value` on the next line.
fn is_ini(lines: &[&str]) -> bool {
    let is_section =
        |line: &str| line.starts_with('[') && line.ends_with(']') && !line.contains(',');
    lines
        .windows(2)
        .any(|pair| is_section(pair[0]) && pair[1].contains('='))
}

/// `graph`, perhaps a name, and a brace on that line or the next.
fn is_dot(lines: &[String]) -> bool {
    lines.iter().enumerate().any(|(index, line)| {
        let line = line.strip_prefix("strict ").unwrap_or(line);
        let Some(rest) = line.strip_prefix("digraph").or(line.strip_prefix("graph")) else {
            return false;
        };
        let opens_below = lines
            .get(index + 1)
            .is_some_and(|next| next.starts_with('{'));
        match rest.split_once('{') {
            Some((name, _)) => name.is_empty() || (name.starts_with(' ') && !name.contains('[')),
            None => opens_below,
        }
    })
}

/// `# node`, and below it a line for each neighbor, with or without a weight.
fn is_lgl(lines: &[&str]) -> bool {
    let mut hubs = Vec::new();
    let mut neighbors = HashSet::new();
    let mut weights = HashSet::new();
    for line in lines {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["#", hub] => hubs.push(hub),
            _ if hubs.is_empty() || line.starts_with('#') || line.contains([',', ';']) => {
                return false;
            }
            [neighbor] => {
                neighbors.insert(neighbor);
            }
            [neighbor, weight] if is_number(weight) => {
                neighbors.insert(neighbor);
                weights.insert(weight);
            }
            _ => return false,
        }
    }
    // Two numbers a line under a one-word comment are also an edge list, whose columns share nodes.
    let hubs_are_nodes =
        hubs.iter().skip(1).any(|hub| neighbors.contains(hub)) && !lines[1].starts_with('#');
    let names_alike = hubs.iter().all(|hub| {
        neighbors
            .iter()
            .all(|neighbor| is_number(hub) == is_number(neighbor))
    });
    !neighbors.is_empty() && (hubs_are_nodes || (names_alike && neighbors.is_disjoint(&weights)))
}

/// Nodes with distinct ids, a lone `#`, and links between those ids.
fn is_tgf(lines: &[&str]) -> bool {
    let Some(divider) = lines.iter().position(|line| *line == "#") else {
        return false;
    };
    let nodes = &lines[..divider];
    let links = &lines[divider + 1..];
    let ids: HashSet<&str> = nodes
        .iter()
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    let labels_are_no_ids = nodes.iter().all(|line| {
        line.split_whitespace()
            .nth(1)
            .is_none_or(|label| !is_number(label) && !ids.contains(label))
    });
    let is_link = |line: &&str| {
        line.split_whitespace()
            .take(2)
            .filter(|end| ids.contains(end))
            .count()
            == 2
    };
    ids.len() == nodes.len() && labels_are_no_ids && !links.is_empty() && links.iter().all(is_link)
}
