//! The table of a study.

use super::form::Form;
use super::rows::Rows;
use super::writer::{Recipe, Recipes};
use crate::experiment::study::Finding;

pub const TABLES: Recipes<Finding> = Recipes {
    labels: |finding| &finding.labels,
    tables: &[Recipe {
        form: STUDY,
        rows: study,
    }],
};

const STUDY: Form = Form::new(
    "study.csv",
    "requests,mean_cost,cost_low,cost_high,mean_wavelengths,mean_trees",
);

fn study(finding: &Finding, rows: &mut Rows) {
    rows.set("requests", finding.requests)
        .number("mean_cost", finding.cost.value)
        .interval("cost", finding.cost.interval)
        .number("mean_wavelengths", finding.mean_wavelengths)
        .number("mean_trees", finding.mean_trees)
        .end();
}
