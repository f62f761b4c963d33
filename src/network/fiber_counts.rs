//! Tells the fibers that are lit side by side from the strands of the cable that holds them.

use super::draft::{Attributes, Draft};
use super::vocabulary::{self, FiberName};
use crate::error::Warnings;
use crate::input::words::quote;
use crate::limits;

/// Cables are made of tubes or ribbons of so many strands.
const TUBE: f64 = 12.0;

pub struct FiberCounts<'a> {
    pub draft: &'a Draft,
    pub attributes: &'a Attributes,
}

impl FiberCounts<'_> {
    /// Of `columns`, which all count fibers, keeps those that most surely count the lit ones.
    pub fn keep_surest(&self, columns: &mut Vec<usize>) {
        columns.retain(|&column| !self.are_strands(column));
        let surest = columns.iter().map(|&column| self.name(column)).min();
        columns.retain(|&column| Some(self.name(column)) == surest);
    }

    /// Warns if the column that was taken may count each direction's fiber by itself.
    pub fn warn_of_doubt(&self, column: usize, warnings: &mut Warnings) {
        if self.name(column) == Some(FiberName::Fibers) && self.are_multiples(column, 2.0) {
            let heading = quote(&self.attributes.headings[column].text);
            warnings.push(format!(
                "{heading} was taken as the fibers that are lit in each direction; if it counts both \
                 directions or a cable's strands, put `columns: {{parallel: none}}` under `network:`"
            ));
        }
    }

    fn are_strands(&self, column: usize) -> bool {
        let too_many = |count: f64| count > limits::PARALLEL as f64;
        self.counts(column).any(too_many)
            || self.name(column) == Some(FiberName::Fibers) && self.are_multiples(column, TUBE)
    }

    fn name(&self, column: usize) -> Option<FiberName> {
        vocabulary::fiber_name(&self.attributes.headings[column])
    }

    fn are_multiples(&self, column: usize, factor: f64) -> bool {
        self.counts(column).all(|count| count % factor == 0.0)
    }

    fn counts(&self, column: usize) -> impl Iterator<Item = f64> {
        let values = self.attributes.values(&self.draft.links, column);
        values.filter_map(|value| self.draft.notation.non_negative(value, "fibers").ok())
    }
}
