//! The map of the fibers that a plan adds.

use kdrop_draw::colors::Colors;
use kdrop_draw::heat::{HeatMap, Item, Line, List};

use super::figure::{Figure, nodes_by_name};
use crate::input::words::count;
use crate::report::columns::{ADDED, FROM, INSTALLED, NEEDED, Number, TO, VALUE};
use crate::report::data::{Data, of_answer};
use crate::report::map::layout::layout;
use crate::report::phrases;
use crate::report::table::{Row, descending};

/// At most this many answers get a map, and at most this many links stand beside one.
const MAPS: usize = 6;
const LISTED: usize = 24;

/// What one answer adds.
pub struct ShoppingList<'a> {
    pub answer: &'a Row,
    /// Every link, the one that gains most first.
    links: Vec<&'a Row>,
}

impl<'a> ShoppingList<'a> {
    /// One for each answer that has any, those of the featured point first.
    pub fn all(data: &'a Data) -> Vec<Self> {
        let mut lists = Vec::new();
        for answer in data.main.rows.iter().filter(|row| row.is_filled(VALUE)) {
            let links = of_answer(&data.further.capacity, answer);
            if !links.is_empty() {
                let links = descending(links, |link| link.number(ADDED));
                lists.push(Self { answer, links });
            }
        }
        lists.sort_by_key(|list| list.answer.point != data.featured().point);
        lists
    }

    /// The links that gain a fiber.
    pub fn additions(&self) -> &[&'a Row] {
        let gaining = self
            .links
            .partition_point(|link| link.number_or_zero(ADDED) > 0.0);
        &self.links[..gaining]
    }

    fn total(&self, column: Number) -> u64 {
        let amounts = self.links.iter().map(|link| link.number_or_zero(column));
        amounts.sum::<f64>() as u64
    }

    /// Such as `add 9 fiber pairs on 7 links, to the 21 installed`.
    pub fn advice(&self) -> String {
        let installed = self.total(INSTALLED);
        let unit = if phrases::buys_pairs(self.answer) {
            "fiber pair"
        } else {
            "fiber"
        };
        match self.total(ADDED) {
            0 => format!("add nothing to the {} installed", count(installed, unit)),
            added => format!(
                "add {} on {}, to the {installed} installed",
                count(added, unit),
                count(self.additions().len(), "link")
            ),
        }
    }

    fn map(&self, data: &Data) -> Option<String> {
        let network = data.mapped_network(self.answer)?;
        let nodes = nodes_by_name(network);
        let line = |link: &&Row| {
            let added = Some(link.number_or_zero(ADDED)).filter(|&added| added > 0.0);
            Some(Line {
                from: *nodes.get(link.text(FROM))?,
                to: *nodes.get(link.text(TO))?,
                value: added,
                tip: format!(
                    "{}\n{} installed, {} needed",
                    name(link),
                    link.text(INSTALLED),
                    link.text(NEEDED)
                ),
                label: added.map_or_else(String::new, |added| format!("+{added}")),
            })
        };
        let item = |link: &&Row| Item {
            name: name(link),
            value: format!("+{}", link.text(ADDED)),
        };
        let title = match self.additions().len() {
            all if all > LISTED => format!("To add (the first {LISTED} of {all} links)"),
            _ => "To add".to_owned(),
        };
        let map = HeatMap {
            title: phrases::capitalized(&self.advice()),
            note: phrases::point(self.answer),
            layout: layout(network),
            is_directed: false,
            lines: self.links.iter().filter_map(line).collect(),
            discs: Vec::new(),
            colors: Colors::Counts {
                most: self.links[0].number_or_zero(ADDED).max(1.0),
            },
            quantity: "Fibers to add",
            gray: "none",
            lists: vec![List {
                title,
                items: self.additions().iter().take(LISTED).map(item).collect(),
            }],
        };
        Some(map.draw())
    }
}

pub const HEADER: [&str; 4] = ["link", "installed", "needed", "to add"];

/// A link's cells under [`HEADER`].
pub fn line(link: &Row) -> Vec<String> {
    let mut cells = vec![name(link)];
    cells.extend([INSTALLED, NEEDED, ADDED].map(|column| link.text(column).to_owned()));
    cells
}

fn name(link: &Row) -> String {
    phrases::link(link.text(FROM), link.text(TO))
}

pub fn figures(data: &Data) -> Vec<Figure> {
    let lists = ShoppingList::all(data);
    let maps = lists.iter().take(MAPS).filter_map(|list| list.map(data));
    maps.enumerate()
        .map(|(number, svg)| Figure::numbered("capacity", number, svg))
        .collect()
}
