//! Which columns a table has.

use crate::experiment::design::Design;
use crate::scenario::Labels;

/// How every table begins.
pub const POINT_COLUMNS: [&str; 12] = [
    "point",
    "topology",
    "wavelengths",
    "fibers",
    "cost",
    "conversion",
    "load",
    "destinations",
    "algorithm",
    "k",
    "paths",
    "assignment",
];

/// A table's file and columns. Lists of columns are separated by commas.
#[derive(Clone, Copy)]
pub struct Form {
    pub file: &'static str,
    /// Whether an experiment has this table.
    pub when: fn(&Design) -> bool,
    /// The columns that always follow those of the point.
    pub columns: &'static str,
    /// The columns that follow those where the scenario uses them.
    pub optional: &'static [OptionalColumns],
}

pub struct OptionalColumns {
    pub columns: &'static str,
    pub when: fn(&Design) -> bool,
}

impl Form {
    /// A table that is always written, with columns that it always has.
    pub const fn new(file: &'static str, columns: &'static str) -> Self {
        Self {
            file,
            when: |_| true,
            columns,
            optional: &[],
        }
    }

    /// The file's name without `.csv`.
    pub fn name(&self) -> &'static str {
        self.file.trim_end_matches(".csv")
    }

    /// The columns between the point's first ones and its optional ones.
    pub fn measures(&self, design: &Design) -> Vec<&'static str> {
        let used = self.optional.iter().filter(|group| (group.when)(design));
        [self.columns]
            .into_iter()
            .chain(used.map(|group| group.columns))
            .flat_map(|columns| columns.split(','))
            .collect()
    }

    pub fn may_have(&self, column: &str) -> bool {
        let lists = self.optional.iter().map(|group| group.columns);
        lists
            .chain([self.columns])
            .any(|columns| columns.split(',').any(|name| name == column))
    }
}

/// Those of [`Labels::OPTIONAL`] that any of `points` has, in order.
pub fn optional_labels<'a>(points: impl Iterator<Item = &'a Labels>) -> Vec<&'static str> {
    let mut used = vec![false; Labels::OPTIONAL.len()];
    for labels in points {
        let cells = label_cells(labels);
        for (used, &name) in used.iter_mut().zip(Labels::OPTIONAL) {
            *used |= !cells[name].is_null();
        }
    }
    let names = Labels::OPTIONAL.iter().zip(used);
    names
        .filter_map(|(&name, used)| used.then_some(name))
        .collect()
}

/// Indexing this by a column gives the point's cell, which is null if it has none.
pub fn label_cells(labels: &Labels) -> serde_json::Value {
    serde_json::to_value(labels).expect("labels are a plain struct")
}
