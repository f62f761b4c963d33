//! What a scenario's `columns` says about which heading is which, and its `where` about which rows count.

use super::ends::{Ends, Evidence};
use super::heading::{Heading, quoted, split_words};
use super::number::is_year;
use super::row::Row;
use super::words::{self, fold};
use crate::error::{Error, Result};
use crate::limits;

/// A heading, a column's number from 1, or `none`, for each role that was given one.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    choices: Vec<Choice>,
    /// A row counts only if it meets all of these.
    pub conditions: Vec<Condition>,
}

/// An entry of `where`: the column must have one of the values.
#[derive(Clone, Debug)]
pub struct Condition {
    pub heading: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug)]
struct Choice {
    role: &'static str,
    column: String,
}

/// Where `columns` puts a role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Said {
    /// It leaves the role to the headings.
    Nothing,
    /// No column has the role.
    Absent,
    Column(usize),
}

impl Columns {
    pub fn set(&mut self, role: &'static str, column: Option<&String>) {
        if let Some(column) = column {
            self.choices.retain(|choice| choice.role != role);
            self.choices.push(Choice {
                role,
                column: column.clone(),
            });
        }
    }

    /// Refuses `traffic.where` for a `form` of traffic that has no columns to select by.
    pub fn refuse_where(&self, form: &str) -> Result<()> {
        if self.conditions.is_empty() {
            return Ok(());
        }
        Err(Error::input(
            format!("`traffic.where` selects rows by their columns, and this is {form}"),
            "remove `where`, or give the traffic as a list with a header",
        ))
    }

    /// What was written for `role`.
    pub fn get(&self, role: &str) -> Option<&str> {
        let choice = self.choices.iter().find(|choice| choice.role == role)?;
        Some(&choice.column)
    }

    pub fn find(&self, role: &str, headings: &[Heading]) -> Result<Said> {
        let Some(wanted) = self.get(role) else {
            return Ok(Said::Nothing);
        };
        if let Some(column) = position(wanted, headings) {
            return Ok(Said::Column(column));
        }
        match wanted.parse::<usize>() {
            Ok(number) if (1..=headings.len()).contains(&number) => Ok(Said::Column(number - 1)),
            _ if fold(wanted) == "none" => Ok(Said::Absent),
            _ => {
                let known: Vec<&str> = headings.iter().map(|heading| &*heading.text).collect();
                Err(words::unknown(
                    &format!("{role} column or attribute"),
                    wanted,
                    &known,
                ))
            }
        }
    }

    /// The columns that were given to any of `roles`. None may have two.
    pub fn taken(&self, roles: &[&str], headings: &[Heading]) -> Result<Vec<usize>> {
        let mut taken = Vec::new();
        for role in roles {
            let Said::Column(column) = self.find(role, headings)? else {
                continue;
            };
            if taken.contains(&column) {
                let cause = format!("`columns` gives {} two roles", quoted([&headings[column]]));
                return Err(Error::input(cause, "give each column one"));
            }
            taken.push(column);
        }
        Ok(taken)
    }

    /// The ends, if either was given. One that was not given is taken from `found`.
    pub fn ends(&self, headings: &[Heading], found: Option<&Ends>) -> Result<Option<Ends>> {
        let (from, to) = match (
            self.find("from", headings)?,
            self.find("to", headings)?,
            found,
        ) {
            (Said::Nothing, Said::Nothing, _) => return Ok(None),
            (Said::Column(from), Said::Column(to), _) => (from, to),
            (Said::Column(from), Said::Nothing, Some(found)) if from != found.to => {
                (from, found.to)
            }
            (Said::Nothing, Said::Column(to), Some(found)) if to != found.from => (found.from, to),
            _ => {
                return Err(Error::input(
                    "`columns` names only one of the two ends",
                    "give both `from` and `to`",
                ));
            }
        };
        Ok(Some(Ends {
            from,
            to,
            evidence: Evidence::Plain,
        }))
    }

    /// Whether `row` has a heading that one of `roles` was given.
    pub fn is_header(&self, roles: &[&str], row: &Row) -> bool {
        let mut named = roles
            .iter()
            .filter_map(|role| self.get(role))
            .filter(|wanted| wanted.parse::<usize>().is_err() && fold(wanted) != "none");
        row.cells.len() > 1
            && named.any(|wanted| position(wanted, &Heading::all(&row.cells)).is_some())
    }
}

/// The heading that is `wanted`: as written, in any letter case, or but for a unit in brackets.
/// A year stands for the only heading that has it.
pub(crate) fn position(wanted: &str, headings: &[Heading]) -> Option<usize> {
    let folded = fold(wanted);
    let name = Heading::new(wanted).name;
    let first = |fits: &dyn Fn(&Heading) -> bool| headings.iter().position(fits);
    first(&|heading| heading.text == wanted)
        .or_else(|| first(&|heading| !folded.is_empty() && fold(&heading.text) == folded))
        .or_else(|| first(&|heading| !name.is_empty() && Heading::new(&heading.text).name == name))
        .or_else(|| {
            let has_year = |&column: &usize| split_words(&headings[column].text).contains(&name);
            let dated: Vec<usize> = (0..headings.len()).filter(has_year).collect();
            dated
                .first()
                .copied()
                .filter(|_| dated.len() == 1 && is_year(wanted))
        })
}

/// The line of a scenario that gives each role its column.
pub fn line<'a>(choices: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let entries: Vec<String> = choices
        .into_iter()
        .map(|(role, column)| {
            let plain = column.starts_with(char::is_alphanumeric)
                && column
                    .chars()
                    .all(|c| c.is_alphanumeric() || " _()/.-".contains(c));
            if plain {
                format!("{role}: {column}")
            } else {
                format!("{role}: {}", serde_json::Value::from(column))
            }
        })
        .collect();
    format!("`columns: {{{}}}`", entries.join(", "))
}

/// Stands in an offered line for a column that only the user can name.
pub const PLACEHOLDER: &str = "HEADING";

/// The error for headings that leave doubt. Each offer is a condition, and the roles to give if it holds.
pub fn doubt(cause: &str, section: &str, offers: &[(String, Vec<(&str, &str)>)]) -> Error {
    let offer = |(condition, choices): &(String, Vec<(&str, &str)>)| {
        format!(
            "{condition}, put {} under `{section}:`",
            line(choices.iter().copied())
        )
    };
    let mut fix: Vec<String> = offers.iter().take(8).map(offer).collect();
    let mut choices = offers.iter().flat_map(|(_, choices)| choices);
    if choices.any(|&(_, column)| column == PLACEHOLDER) {
        fix.push(format!(
            "write a heading or a column's number for {PLACEHOLDER}"
        ));
    }
    Error::input(cause, fix.join(";\n       "))
}

/// A heading or a column's number, for a message.
pub fn describe(column: &str) -> String {
    match column.parse::<usize>() {
        Ok(number) if number <= limits::ATTRIBUTES => format!("column {number}"),
        _ => words::quote(column),
    }
}
