//! Who is blocked: the worst pairs of a point, and its heat map.

use std::collections::{HashMap, HashSet};

use kdrop_draw::matrix::{Cell, Matrix};

use super::figure::Figure;
use crate::report::columns::{BLOCKED, BLOCKING, DESTINATION, REQUESTS, SOURCE, Text};
use crate::report::data::Data;
use crate::report::phrases;
use crate::report::table::{Row, descending};

/// A heat map has at most this many rows, and as many columns.
const MOST_NODES: usize = 64;

/// The pairs that were ever blocked, the worst first. A pair is ranked by its blocking, but by no more
/// than three times the lower end of its interval, so that a few unlucky requests do not put it on top.
pub fn ranked(pairs: &[Row]) -> Vec<&Row> {
    let blocked = pairs.iter().filter(|pair| pair.number(BLOCKING) > 0.0);
    descending(blocked, |pair| {
        pair.number(BLOCKING).min(3.0 * pair.number(BLOCKING.low))
    })
}

pub fn name(pair: &Row) -> String {
    format!("{} -> {}", pair.text(SOURCE), pair.text(DESTINATION))
}

/// The nodes along one side of the heat map.
struct Side<'a> {
    names: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
    is_whole: bool,
}

impl<'a> Side<'a> {
    /// The nodes in `column`, in the network's `order`. If they are too many, those of the first `pairs`.
    fn new(pairs: &[&'a Row], column: Text, order: &[&'a str]) -> Self {
        let mut shown = HashSet::new();
        let mut is_whole = true;
        for name in pairs.iter().map(|pair| pair.text(column)) {
            if shown.len() == MOST_NODES && !shown.contains(name) {
                is_whole = false;
                break;
            }
            shown.insert(name);
        }
        let mut names = order.to_vec();
        names.retain(|name| shown.contains(name));
        Self {
            places: names.iter().copied().zip(0..).collect(),
            names,
            is_whole,
        }
    }
}

pub fn figure(data: &Data, row: &Row) -> Option<Figure> {
    let all = data.further.pairs.of(row.point);
    let mut pairs = ranked(all);
    if pairs.is_empty() {
        return None;
    }
    pairs.extend(all.iter().filter(|pair| pair.number(BLOCKING) == 0.0));
    let nodes = data.network(row)?.nodes.iter();
    let order: Vec<&str> = nodes.map(|site| site.name.as_str()).collect();
    let sources = Side::new(&pairs, SOURCE, &order);
    let destinations = Side::new(&pairs, DESTINATION, &order);
    let cell = |pair: &&Row| {
        Some(Cell {
            row: *sources.places.get(pair.text(SOURCE))?,
            column: *destinations.places.get(pair.text(DESTINATION))?,
            value: pair.number(BLOCKING),
            tip: format!(
                "{}\nblocking {}, {} of {}",
                name(pair),
                phrases::estimate(pair, BLOCKING),
                pair.text(BLOCKED),
                pair.text(REQUESTS)
            ),
        })
    };
    let cells: Vec<Cell> = pairs.iter().filter_map(cell).collect();
    let mut note = phrases::point(row);
    if !sources.is_whole || !destinations.is_whole {
        note += "\nOnly the nodes of the worst pairs are shown.";
    }
    let matrix = Matrix {
        title: "Blocking by pair",
        note: note + "\nA white pair had no requests.",
        sources: sources.names,
        destinations: destinations.names,
        cells,
        quantity: "Blocking",
        zero: "nothing blocked",
    };
    (!matrix.cells.is_empty()).then(|| Figure::new("pairs", matrix.draw()))
}
