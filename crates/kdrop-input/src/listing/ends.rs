//! Finds the two columns that a listing's rows run between.

use std::collections::{HashMap, HashSet};

use super::Listing;
use crate::columns;
use crate::ends::{self, Ends};
use crate::error::{Error, Result, Warnings};
use crate::heading::Heading;
use crate::row::{Row, is_numeric};

/// Tells the names of nodes, where the network is known.
pub type IsNode<'a> = Option<&'a dyn Fn(&str) -> bool>;

impl Listing {
    /// The ends by `columns` or by the headings, if they tell. Two pairs that differ are refused.
    pub fn find_ends(&self, is_node: IsNode<'_>) -> Result<Option<Ends>> {
        let among = |with_hidden: bool| {
            let is_open = |column: usize| {
                let state = self.states[column];
                !state.used && (with_hidden || !state.hidden)
            };
            let heading = |column: usize| match is_open(column) {
                true => self.headings[column].clone(),
                false => Heading::new(""),
            };
            ends::find(&(0..self.headings.len()).map(heading).collect::<Vec<_>>())
        };
        let mut found = Some(among(false))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| among(true));
        let holds_nodes = |ends: &Ends| match is_node {
            Some(is_node) => [ends.from, ends.to]
                .iter()
                .all(|&end| self.cells(end).any(is_node)),
            None => self.shares_names(ends),
        };
        if found.len() > 1 && found.iter().any(holds_nodes) {
            found.retain(holds_nodes);
        }
        let blame = |error: Error| error.at_line(self.first_line());
        if let Some(said) = self
            .columns
            .ends(&self.headings, found.first())
            .map_err(blame)?
        {
            return Ok(Some(said));
        }
        let Some((best, others)) = found.split_first() else {
            return Ok(None);
        };
        let is_rival = |other: &&Ends| {
            let is_likelier =
                is_numeric(&self.rows, best.from) && !is_numeric(&self.rows, other.from);
            let names_nodes = is_node.is_some() && !is_numeric(&self.rows, other.from);
            let is_as_sure = other.evidence == best.evidence || is_likelier || names_nodes;
            is_as_sure && !self.correspond(&[[best.from, other.from], [best.to, other.to]])
        };
        match others.iter().find(is_rival) {
            Some(rival) => Err(blame(self.rival_ends(best, rival))),
            None => Ok(Some(*best)),
        }
    }

    /// Whether some name stands at both ends, as in any network but a star.
    pub fn shares_names(&self, ends: &Ends) -> bool {
        let names: HashSet<&str> = self.cells(ends.from).collect();
        self.cells(ends.to).any(|name| names.contains(name))
    }

    /// Whether the second columns are the first ones under other names, as codes and names are.
    fn correspond(&self, pairs: &[[usize; 2]]) -> bool {
        let mut seconds = HashMap::new();
        let mut firsts = HashMap::new();
        let rows = self.rows.iter();
        let cells =
            rows.flat_map(|row| pairs.iter().map(|pair| pair.map(|column| row.cell(column))));
        cells
            .filter(|cells| !cells.contains(&""))
            .all(|[first, second]| {
                *seconds.entry(first).or_insert(second) == second
                    && *firsts.entry(second).or_insert(first) == first
            })
    }

    fn rival_ends(&self, best: &Ends, rival: &Ends) -> Error {
        let names = [best, rival]
            .map(|ends| format!("{} and {}", self.name(ends.from), self.name(ends.to)));
        let keys = [best, rival].map(|ends| [self.key(ends.from), self.key(ends.to)]);
        let offers = [0, 1].map(|at| {
            let [from, to] = &keys[at];
            (
                format!("to use {}", names[at]),
                vec![("from", from.as_str()), ("to", to.as_str())],
            )
        });
        let cause = format!("the ends could be {}, or {}", names[0], names[1]);
        columns::doubt(&cause, self.kind.section, &offers)
    }

    /// Gives the `ends` their role, and keeps the rows that are data.
    pub fn use_ends(&mut self, ends: &Ends, warnings: &mut Warnings) -> Result<()> {
        self.keep_data(&[ends.from, ends.to], warnings)?;
        warnings.understood(
            "ends",
            format!("from {}, to {}", self.name(ends.from), self.name(ends.to)),
        );
        Ok(())
    }

    /// The further columns that hold destinations, such as `dest2`, which the caller must use or refuse.
    /// A further source is refused here.
    pub fn further_destinations(&self, ends: &Ends, is_node: IsNode<'_>) -> Result<Vec<usize>> {
        let names: HashSet<&str> = self.cells(ends.from).chain(self.cells(ends.to)).collect();
        let names_node =
            |cell: &str| names.contains(cell) || is_node.is_some_and(|is_node| is_node(cell));
        let taken = self.columns.taken(&self.kind.keys(), &self.headings)?;
        let mut destinations = Vec::new();
        for column in self
            .free()
            .into_iter()
            .filter(|column| !taken.contains(column))
        {
            let heading = &self.headings[column];
            let word = ends::lone_end(heading);
            let is_source = word.is_some_and(ends::is_source);
            let (role, chosen) = if is_source {
                ("from", ends.from)
            } else {
                ("to", ends.to)
            };
            let yields = self.is_hidden(column) && !self.is_hidden(chosen);
            if yields || self.columns.get(role).is_some() {
                continue;
            }
            // `dest2` is a destination whatever it holds.
            let is_numbered =
                ends::numbered_end(heading).is_some() && !is_source && is_node.is_some();
            // So is a column of nodes that follows the destinations and has no heading.
            let follows = heading.name.is_empty()
                && self.header.is_some()
                && is_node.is_some()
                && column == destinations.last().unwrap_or(&ends.to) + 1;
            let differs = |row: &Row| !["", row.cell(chosen)].contains(&row.cell(column));
            // `To name` beside `To` is the same node under another name.
            let is_other_name =
                heading.has_word(&["name", "code", "id"]) && self.correspond(&[[chosen, column]]);
            let has_other_nodes = self.cells(column).any(names_node)
                && self.rows.iter().any(differs)
                && !is_other_name;
            if !(is_numbered || has_other_nodes && (word.is_some() || follows)) {
                continue;
            }
            if is_source {
                return Err(self.rivals(role, &[chosen, column]));
            }
            destinations.push(column);
        }
        Ok(destinations)
    }
}
