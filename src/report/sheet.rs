//! The CSV form of a table: written from results, and read back for drawing.

use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

use crate::error::{Error, Result};
use crate::input::number::round;
use crate::input::words::quote;
use crate::scenario::Labels;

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
/// How every table begins.
pub const MARK: &str = "point,topology,";
const TEXT_COLUMNS: [&str; 5] = ["from", "to", "metric", "find", "precision_met"];

/// A table's file, and its columns after those of the point.
#[derive(Clone, Copy)]
pub struct Form {
    pub file: &'static str,
    pub columns: &'static str,
}

impl Form {
    pub fn columns(self) -> impl Iterator<Item = &'static str> {
        POINT_COLUMNS.into_iter().chain(self.columns.split(','))
    }
}

/// A measured number, without the last digits that only rounding decides. NaN is an empty cell.
pub fn number(value: f64) -> Value {
    round(value, 12).into()
}

pub fn cells(labels: &Labels, further: Vec<Value>) -> Vec<Value> {
    let Ok(Value::Object(point)) = serde_json::to_value(labels) else {
        unreachable!("labels are a struct")
    };
    point.into_values().chain(further).collect()
}

pub fn text(cell: &Value) -> String {
    match cell {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}

/// Whether a spreadsheet would run `text` as a formula, were it not for any apostrophes in front.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

pub fn write(
    out: &mut dyn Write,
    form: Form,
    rows: impl Iterator<Item = Vec<Value>>,
) -> io::Result<()> {
    let guarded = |cell: &Value| match cell {
        Value::String(name) if is_formula(name) => format!("'{name}"),
        _ => text(cell),
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(form.columns())?;
    for row in rows {
        writer.write_record(row.iter().map(guarded))?;
    }
    writer.flush()
}

/// A row that was read back.
#[derive(Clone)]
pub struct Row {
    pub point: usize,
    form: Form,
    cells: Vec<String>,
}

impl Row {
    /// Empty if the table has no such column.
    pub fn text(&self, column: &str) -> &str {
        self.form
            .columns()
            .position(|name| name == column)
            .map_or("", |at| &self.cells[at])
    }

    /// NaN for an empty cell.
    pub fn number(&self, column: &str) -> f64 {
        self.text(column)
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .unwrap_or(f64::NAN)
    }

    /// The columns `<name>_low` and `<name>_high`, if both are filled.
    pub fn interval(&self, name: &str) -> Option<(f64, f64)> {
        let (low, high) = (
            self.number(&format!("{name}_low")),
            self.number(&format!("{name}_high")),
        );
        (low <= high).then_some((low, high))
    }
}

/// The rows of the points that are `wanted`.
pub fn read(folder: &Path, form: Form, wanted: impl Fn(usize) -> bool) -> Result<Vec<Row>> {
    let path = folder.join(form.file);
    let altered = |line: u64, cause: String| {
        let fix = "run the scenario again, which rewrites the tables from the stored results";
        Error::input(format!("this table is not as kdrop wrote it: {cause}"), fix)
            .at_line(line as u32)
            .in_file(path.display())
    };
    let mut reader =
        csv::Reader::from_path(&path).map_err(|cause| Error::unreadable(&path, cause))?;
    if !reader
        .headers()
        .is_ok_and(|header| header.iter().eq(form.columns()))
    {
        return Err(altered(1, "the columns differ".to_owned()));
    }
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|cause| {
            altered(
                cause.position().map_or(1, |at| at.line()),
                cause.to_string(),
            )
        })?;
        let not_a_number = |cell: &str| {
            altered(
                record.position().map_or(1, |at| at.line()),
                format!("{} is not a number", quote(cell)),
            )
        };
        let point = record[0].parse().map_err(|_| not_a_number(&record[0]))?;
        if !wanted(point) {
            continue;
        }
        for (column, cell) in form.columns().zip(&record).skip(POINT_COLUMNS.len()) {
            let sound = cell.is_empty()
                || cell
                    .parse()
                    .is_ok_and(|number: f64| (0.0..1e200).contains(&number));
            if !sound && !TEXT_COLUMNS.contains(&column) {
                return Err(not_a_number(cell));
            }
        }
        let plain = |cell: &str| {
            cell.strip_prefix('\'')
                .filter(|name| is_formula(name))
                .unwrap_or(cell)
                .to_owned()
        };
        rows.push(Row {
            point,
            form,
            cells: record.iter().map(plain).collect(),
        });
    }
    Ok(rows)
}
