//! The table of a study.

use super::rows::Rows;
use super::schema::TableSchema;
use super::writer::{JobTables, TableWriter};
use crate::experiment::study::Finding;
use crate::report::columns::{MEAN_COST, MEAN_TREES, MEAN_WAVELENGTHS, REQUESTS};

pub const TABLES: JobTables<Finding> = JobTables {
    labels: |finding| &finding.labels,
    tables: &[TableWriter::new(STUDY, study)],
};

const STUDY: TableSchema = TableSchema::new(
    "study.csv",
    &[
        &REQUESTS,
        &MEAN_COST,
        &MEAN_COST.low,
        &MEAN_COST.high,
        &MEAN_WAVELENGTHS,
        &MEAN_TREES,
    ],
);

fn study(finding: &Finding, rows: &mut Rows) {
    rows.set(REQUESTS, finding.requests)
        .estimate(MEAN_COST, finding.cost)
        .number(MEAN_WAVELENGTHS, finding.mean_wavelengths)
        .number(MEAN_TREES, finding.mean_trees)
        .end();
}
