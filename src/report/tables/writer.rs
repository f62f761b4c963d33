//! Fills all the tables of a job from its results.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::form::{Form, optional_labels};
use super::rows::{Rows, Written};
use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::output;
use crate::scenario::Labels;

/// A table, and how one result of type `T` gives its rows.
pub struct Recipe<T> {
    pub form: Form,
    pub rows: fn(&T, &mut Rows),
}

/// The tables of a job whose results are of type `T`.
pub struct Recipes<T: 'static> {
    pub labels: fn(&T) -> &Labels,
    /// The main table first.
    pub tables: &'static [Recipe<T>],
}

impl<T> Recipes<T> {
    pub fn forms(&self) -> Vec<Form> {
        self.tables.iter().map(|recipe| recipe.form).collect()
    }
}

struct OpenTable<T> {
    rows: Rows,
    fill: fn(&T, &mut Rows),
}

pub struct Writer<T> {
    labels: fn(&T) -> &Labels,
    tables: Vec<OpenTable<T>>,
    /// Where long tables wait.
    folder: PathBuf,
}

impl<T: Sync> Writer<T> {
    pub fn new(recipes: &Recipes<T>, design: &Design, output: Option<&Path>) -> Self {
        let folder = output.map_or_else(std::env::temp_dir, Path::to_owned);
        let optional_labels = optional_labels(design.labels());
        let mut tables = Vec::new();
        for &Recipe { form, rows: fill } in recipes.tables {
            if !(form.when)(design) {
                continue;
            }
            let is_in_record = tables.is_empty() && output.is_some();
            let rows = Rows::new(
                form,
                form.measures(design),
                optional_labels.clone(),
                output::spool(&folder),
                is_in_record.then(|| output::spool(&folder)),
            );
            tables.push(OpenTable { rows, fill });
        }
        Self {
            labels: recipes.labels,
            tables,
            folder,
        }
    }

    /// Adds the rows of the next `results`.
    pub fn add(&mut self, results: &[T]) -> Result<()> {
        let written = self.tables.par_iter_mut().try_for_each(|table| {
            for result in results {
                table.rows.about((self.labels)(result));
                (table.fill)(result, &mut table.rows);
            }
            table.rows.check()
        });
        written.map_err(|cause| Error::unwritable(&self.folder, cause))
    }

    pub fn finish(self) -> Result<Vec<Written>> {
        let tables = self.tables.into_iter().map(|table| table.rows.finish());
        tables
            .collect::<Result<_, _>>()
            .map_err(|cause| Error::unwritable(&self.folder, cause))
    }
}
