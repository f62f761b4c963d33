//! Fills all the tables of a job from its results.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::rows::{Rows, Written};
use super::schema::{TableSchema, optional_labels};
use crate::error::{Error, Result};
use crate::experiment::design::Design;
use crate::output;
use crate::scenario::Labels;

/// A table, and how one result of type `T` gives its rows.
pub struct TableWriter<T> {
    pub schema: TableSchema,
    pub rows: fn(&T, &mut Rows),
}

impl<T> TableWriter<T> {
    pub const fn new(schema: TableSchema, rows: fn(&T, &mut Rows)) -> Self {
        Self { schema, rows }
    }
}

/// The tables of a job whose results are of type `T`.
pub struct JobTables<T: 'static> {
    pub labels: fn(&T) -> &Labels,
    /// The main table first.
    pub tables: &'static [TableWriter<T>],
}

impl<T> JobTables<T> {
    pub fn schemas(&self) -> Vec<TableSchema> {
        self.tables.iter().map(|table| table.schema).collect()
    }
}

struct OpenTable<T> {
    rows: Rows,
    fill: fn(&T, &mut Rows),
}

pub struct Writer<T> {
    labels: fn(&T) -> &Labels,
    tables: Vec<OpenTable<T>>,
    /// Where long tables are kept until they are complete.
    folder: PathBuf,
}

impl<T: Sync> Writer<T> {
    pub fn new(job_tables: &JobTables<T>, design: &Design, output: Option<&Path>) -> Self {
        let folder = output.map_or_else(std::env::temp_dir, Path::to_owned);
        let optional_labels = optional_labels(design.labels());
        let mut tables = Vec::new();
        for &TableWriter { schema, rows: fill } in job_tables.tables {
            if !(schema.when)(design) {
                continue;
            }
            let is_in_record = tables.is_empty() && output.is_some();
            let rows = Rows::new(
                schema,
                schema.measures(design),
                optional_labels.clone(),
                output::spool(&folder),
                is_in_record.then(|| output::spool(&folder)),
            );
            tables.push(OpenTable { rows, fill });
        }
        Self {
            labels: job_tables.labels,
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
