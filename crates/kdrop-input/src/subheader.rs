//! Headers of two rows: units below their headings, or one heading over several columns.

use crate::ends;
use crate::heading::Heading;
use crate::number::is_year;
use crate::row::{Row, says_total};
use crate::units::is_measurement;

/// The header that `upper` and `lower` make together, unless `lower` is data.
pub fn join(upper: &Row, lower: &Row) -> Option<Row> {
    // A merged cell repeats its heading below, and a dash stands for no unit.
    let adds = |column: usize| !["", "-", upper.cell(column)].contains(&lower.cell(column));
    let spans = |column: usize| {
        column > 0 && ["", upper.cell(column - 1)].contains(&upper.cell(column)) && adds(column - 1)
    };
    let width = upper.cells.len().max(lower.cells.len());
    let added: Vec<usize> = (0..width).filter(|&column| adds(column)).collect();
    let keys = match ends::find(&Heading::all(&upper.cells)).first() {
        Some(ends) => [ends.from, ends.to],
        None => [0, 0],
    };
    let repeats =
        |column: usize| !upper.cell(column).is_empty() && lower.cell(column) == upper.cell(column);
    let is_merged_across = |column: usize| !upper.cell(column).is_empty() && spans(column);
    let leaves_keys = !keys.into_iter().any(adds);
    let is_merged_down =
        (0..width).any(repeats) && (leaves_keys || (0..width).any(is_merged_across));
    // Numbers such as years head columns only below one heading for them all.
    let is_heading = |&column: &usize| {
        let cell = lower.cell(column);
        let is_spanned = spans(column) || (adds(column + 1) && spans(column + 1));
        !says_total(cell) && (!is_measurement(cell) || is_spanned && is_year(cell))
    };
    let is_headed = |&column: &usize| column < upper.cells.len() || spans(column);
    let continues = (leaves_keys || is_merged_down)
        && added.iter().all(is_heading)
        && added
            .first()
            .is_none_or(|first| is_headed(first) && !upper.cell(*first).is_empty());
    if !continues {
        return None;
    }
    let mut cells = upper.cells.clone();
    cells.resize(width, String::new());
    let mut above = "";
    for column in added {
        if !spans(column) {
            above = upper.cell(column);
        }
        let note = lower.cell(column).trim_matches(['(', ')', '[', ']']);
        cells[column] = match above {
            "" => note.to_owned(),
            _ => format!("{above} ({note})"),
        };
    }
    Some(Row::new(upper.line, cells))
}

/// Gives the columns of data that have no heading the one in the row directly `above`.
pub fn inherit(header: &mut Row, above: &Row, below: &[Row]) {
    if above.line + 1 != header.line || above.has_number() || above.cells.len() < 2 {
        return;
    }
    // A title in the first cell is no heading, unless it is one of several.
    for column in usize::from(above.filled() < 3)..above.cells.len() {
        let has_data = below.iter().any(|row| !row.cell(column).is_empty());
        if header.cell(column).is_empty() && !above.cell(column).is_empty() && has_data {
            header
                .cells
                .resize(header.cells.len().max(column + 1), String::new());
            header.cells[column].clone_from(&above.cells[column]);
        }
    }
}
