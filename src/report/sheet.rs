//! Tables that are read back for drawing.

use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;

pub use super::tables::form::POINT_COLUMNS;
use super::tables::rows::is_formula;
use super::tables::{Form, SIGNED_COLUMNS, TEXT_COLUMNS};
use crate::error::{Error, Result};
use crate::input::words::quote;

/// How every table begins.
pub const MARK: &str = "point,topology,";

/// A row that was read back. A report holds up to hundreds of thousands, so it is compact.
#[derive(Clone)]
pub struct Row {
    pub point: usize,
    header: Arc<Vec<String>>,
    /// All cells, one after the other, and where each ends.
    cells: Box<str>,
    ends: Box<[u32]>,
}

impl Row {
    fn new(point: usize, header: &Arc<Vec<String>>, record: &StringRecord) -> Self {
        let mut cells = String::with_capacity(record.as_slice().len());
        let mut ends = Vec::with_capacity(record.len());
        for cell in record {
            let unguarded = cell.strip_prefix('\'').filter(|name| is_formula(name));
            cells += unguarded.unwrap_or(cell);
            ends.push(cells.len() as u32);
        }
        Self {
            point,
            header: header.clone(),
            cells: cells.into(),
            ends: ends.into(),
        }
    }

    /// Empty if the table has no such column.
    pub fn text(&self, column: &str) -> &str {
        let Some(at) = self.header.iter().position(|name| name == column) else {
            return "";
        };
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.cells[start as usize..self.ends[at] as usize]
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
        let low = self.number(&format!("{name}_low"));
        let high = self.number(&format!("{name}_high"));
        (low <= high).then_some((low, high))
    }
}

fn is_sound(column: &str, cell: &str) -> bool {
    let least = if SIGNED_COLUMNS.contains(&column) {
        -1e200
    } else {
        0.0
    };
    let is_in_range = |number: f64| (least..1e200).contains(&number);
    cell.is_empty() || TEXT_COLUMNS.contains(&column) || cell.parse().is_ok_and(is_in_range)
}

/// The rows of the points that are `wanted`. The header tells which optional columns there are.
pub fn read(folder: &Path, form: Form, wanted: impl Fn(usize) -> bool) -> Result<Vec<Row>> {
    let path = folder.join(form.file);
    let altered = |position: Option<&csv::Position>, cause: String| {
        let fix = "run the scenario again, which rewrites the tables from the stored results";
        Error::input(format!("this table is not as kdrop wrote it: {cause}"), fix)
            .at_line(position.map_or(1, csv::Position::line) as u32)
            .in_file(path.display())
    };
    let malformed = |cause: csv::Error| altered(cause.position(), cause.to_string());
    let mut reader =
        csv::Reader::from_path(&path).map_err(|cause| Error::unreadable(&path, cause))?;
    let header = reader.headers().map_err(malformed)?;
    let header: Arc<Vec<String>> = Arc::new(header.iter().map(str::to_owned).collect());
    let required: Vec<&str> = POINT_COLUMNS
        .into_iter()
        .chain(form.columns.split(','))
        .collect();
    if !header.iter().take(required.len()).eq(&required) {
        return Err(altered(None, "the columns differ".to_owned()));
    }
    let mut rows = Vec::new();
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).map_err(malformed)? {
        let not_a_number = |cell: &str| {
            altered(
                record.position(),
                format!("{} is not a number", quote(cell)),
            )
        };
        let point = record[0].parse().map_err(|_| not_a_number(&record[0]))?;
        if !wanted(point) {
            continue;
        }
        for (column, cell) in required.iter().zip(&record).skip(POINT_COLUMNS.len()) {
            if !is_sound(column, cell) {
                return Err(not_a_number(cell));
            }
        }
        rows.push(Row::new(point, &header, &record));
    }
    Ok(rows)
}
