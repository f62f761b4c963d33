//! Under `cut: each`, what the loss of each link costs: as a ranking, and on the map.

use std::collections::HashMap;

use kdrop_draw::colors::Colors;
use kdrop_draw::heat::{HeatMap, Item, Line, List};
use kdrop_draw::ranking::{Ranked, Ranking};

use super::figure::{Figure, LISTED};
use super::marks::probability;
use crate::report::columns::BLOCKING;
use crate::report::data::Data;
use crate::report::map::layout::layout;
use crate::report::phrases::{self, brief};
use crate::report::table::{Row, descending};
use crate::scenario::failures::CUT;

/// The ranking has at most this many links.
const RANKED: usize = 40;

/// The points that differ from the featured one in their cut at most.
pub struct Losses<'a> {
    pub intact: &'a Row,
    /// The one that blocks most first; never empty.
    pub cuts: Vec<&'a Row>,
}

impl<'a> Losses<'a> {
    pub fn of(data: &'a Data) -> Option<Self> {
        if !data.featured().has(CUT) {
            return None;
        }
        let mut rows = data.variants(data.featured(), &[CUT]);
        let intact = *rows.iter().find(|row| !row.is_filled(CUT))?;
        rows.retain(|row| row.is_filled(CUT));
        let cuts = descending(rows, |row| row.number(BLOCKING));
        (!cuts.is_empty()).then_some(Self { intact, cuts })
    }

    /// The blocking that `cut` adds to that of the intact network.
    pub fn added(&self, cut: &Row) -> f64 {
        cut.number(BLOCKING) - self.intact.number(BLOCKING)
    }

    /// Whether the evidence shows that `cut` adds any.
    pub fn is_costly(&self, cut: &Row) -> bool {
        match cut.interval(BLOCKING).zip(self.intact.interval(BLOCKING)) {
            Some((cut, intact)) => cut.low > intact.high,
            None => self.added(cut) > 0.0,
        }
    }

    fn note(&self) -> String {
        phrases::common(&[self.intact, self.cuts[0]])
    }

    fn ranking(&self) -> Figure {
        let entry = |row: &&Row| Ranked {
            name: row.text(CUT).to_owned(),
            mark: probability(row, BLOCKING),
        };
        let mut note = self.note();
        if self.cuts.len() > RANKED {
            note += &format!("\nThe worst {RANKED} of {} links", self.cuts.len());
        }
        let ranking = Ranking {
            title: "Links by what their loss costs",
            note,
            quantity: "Blocking probability with the link cut",
            entries: self.cuts.iter().take(RANKED).map(entry).collect(),
            reference: Ranked {
                name: format!("intact network: {}", phrases::blocking(self.intact)),
                mark: probability(self.intact, BLOCKING),
            },
        };
        Figure::new("cuts", ranking.draw())
    }

    fn map(&self, data: &Data) -> Option<Figure> {
        let network = data.mapped_network(self.intact)?;
        let mut by_link = HashMap::new();
        for &cut in &self.cuts {
            by_link.insert(cut.text(CUT), cut);
        }
        let mut lines = Vec::new();
        for link in &network.links {
            let name = phrases::link(network.name_of(link.from), network.name_of(link.to));
            let cut = by_link.get(name.as_str());
            let blocking = cut.map_or_else(String::new, |cut| phrases::estimate(cut, BLOCKING));
            lines.push(Line {
                from: link.from.index(),
                to: link.to.index(),
                value: cut
                    .filter(|cut| self.is_costly(cut))
                    .map(|cut| self.added(cut)),
                tip: format!("{name}\nblocking with this link cut {blocking}"),
                label: String::new(),
            });
        }
        let item = |cut: &&Row| Item {
            name: cut.text(CUT).to_owned(),
            value: format!("+{}", brief(self.added(cut), 3)),
        };
        let costly = self.cuts.iter().filter(|cut| self.is_costly(cut));
        let map = HeatMap {
            title: "What the loss of each link costs".to_owned(),
            note: self.note(),
            layout: layout(network),
            is_directed: false,
            colors: Colors::decades(lines.iter().filter_map(|line| line.value)),
            lines,
            discs: Vec::new(),
            quantity: "Blocking added",
            gray: "no evident cost",
            lists: vec![List {
                title: "Costliest losses".to_owned(),
                items: costly.take(LISTED).map(item).collect(),
            }],
        };
        Some(Figure::new("cuts-map", map.draw()))
    }
}

pub fn figures(data: &Data) -> Vec<Figure> {
    let mut figures = Vec::new();
    if let Some(losses) = Losses::of(data) {
        figures.push(losses.ranking());
        figures.extend(losses.map(data));
    }
    figures
}
