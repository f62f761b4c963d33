//! What a column can mean. A role is declared once, and a [`Listing`](crate::listing::Listing) finds,
//! checks and reports its column.

use crate::heading::Heading;
use crate::number::is_number;
use crate::units::{Measurement, Unit};

/// How surely a heading names a role. The surest column gets it, and a tie is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The heading names the role, so a cell that does not suit it is an error. Rank 0 is the surest.
    Named(u8),
    /// The heading could mean something else, so it counts only if some cell suits the role.
    Vague(u8),
}

/// A column that could have a role.
pub struct Candidate<'a> {
    pub column: usize,
    pub heading: &'a Heading,
    /// Those that hold a value.
    pub cells: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub struct Role {
    /// Its key in `columns`.
    pub name: &'static str,
    pub fit: fn(&Heading) -> Option<Fit>,
    /// Whether the cells are numbers.
    pub(crate) is_numeric: bool,
    pub(crate) units: &'static [Unit],
    /// The unit of a number for which none is stated.
    pub(crate) default_unit: Option<Unit>,
    /// Whether a text that is no number suits the role.
    suits: fn(&str) -> bool,
    pub(crate) rules_out: fn(&Candidate<'_>) -> bool,
}

impl Role {
    /// A role whose cells are numbers, which may have one of `units`.
    pub const fn numbers(
        name: &'static str,
        fit: fn(&Heading) -> Option<Fit>,
        units: &'static [Unit],
    ) -> Self {
        Self {
            name,
            fit,
            is_numeric: true,
            units,
            default_unit: None,
            suits: |_| false,
            rules_out: |_| false,
        }
    }

    /// A role whose cells are the texts that `suits` accepts.
    pub const fn words(
        name: &'static str,
        fit: fn(&Heading) -> Option<Fit>,
        suits: fn(&str) -> bool,
    ) -> Self {
        Self {
            is_numeric: false,
            suits,
            ..Self::numbers(name, fit, &[])
        }
    }

    pub const fn by_default_in(mut self, unit: Unit) -> Self {
        self.default_unit = Some(unit);
        self
    }

    /// Accepts some texts beside numbers.
    pub const fn or_words(mut self, suits: fn(&str) -> bool) -> Self {
        self.suits = suits;
        self
    }

    /// Passes over a column whose cells show that its heading means something else.
    pub const fn unless(mut self, rules_out: fn(&Candidate<'_>) -> bool) -> Self {
        self.rules_out = rules_out;
        self
    }

    pub(crate) fn suits(&self, cell: &str) -> bool {
        self.is_numeric && is_number(Measurement::of(cell, self.units).number) || (self.suits)(cell)
    }

    /// Whether the heading names this role beyond doubt.
    pub fn is_named_by(&self, heading: &Heading) -> bool {
        matches!((self.fit)(heading), Some(Fit::Named(_)))
    }
}

/// A kind of table.
pub struct Kind {
    /// What its rows are, in the plural.
    pub rows: &'static str,
    /// The section of a scenario that has its `columns` and `where`.
    pub section: &'static str,
    /// Whether each row runs `from` a node `to` another.
    pub has_ends: bool,
    pub roles: &'static [Role],
}

impl Kind {
    /// The keys that `columns` can have for this kind.
    pub fn keys(&self) -> Vec<&'static str> {
        let ends = ["from", "to"].into_iter().filter(|_| self.has_ends);
        ends.chain(self.roles.iter().map(|role| role.name))
            .collect()
    }
}
