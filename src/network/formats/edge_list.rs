//! Edge lists and CSV: a link a row, with or without a header.

use super::{Draft, FROM, LENGTH, Record, TO};
use crate::error::{Error, Result, Warnings};
use crate::input::number::is_number;
use crate::input::table::{Row, Table};
use crate::input::text::Lines;
use crate::input::words::{self, quote};
use crate::limits;

/// Whether the text has a title such as `Links: 22`, which is not the YAML key it looks like.
pub fn has_count_titles(text: &str) -> bool {
    let mut titles = text.lines().filter_map(|line| line.split_once(':'));
    titles.any(|(key, value)| {
        matches!(&*words::fold(key), "links" | "edges") && is_number(words::trim(value))
    })
}

pub fn read(text: &str, warnings: &mut Warnings) -> Result<Draft> {
    let mut table = Table::new(Lines::of_text(text))?;
    let named = |row: &Row| row.column(FROM).is_some() && row.column(TO).is_some();
    let (columns, stated) = match table.header(named, warnings)? {
        Some(header) => (header.cells, None),
        None => unnamed_columns(&mut table, warnings)?,
    };
    let mut draft = Draft {
        notation: table.notation,
        ..Draft::default()
    };
    for row in table {
        let mut row = row?;
        limits::check(draft.links.len(), 2 * limits::LINKS, "listed links")?;
        let attributes = python_attributes(&mut row);
        row.check_width(columns.len())?;
        if row.cells == columns {
            continue;
        }
        let mut link = Record::new(
            row.line,
            columns
                .iter()
                .zip(&row.cells)
                .map(|(key, cell)| (&**key, &**cell)),
        );
        attributes
            .split(',')
            .filter_map(|pair| pair.split_once(':'))
            .for_each(|(key, value)| link.add(key, value));
        draft.links.push(link);
    }
    if let Some(stated) =
        stated.filter(|&links| links != draft.links.len() && 2 * links != draft.links.len())
    {
        warnings.push(format!(
            "the file announces {stated} links but lists {}",
            draft.links.len()
        ));
    }
    Ok(draft)
}

/// Takes the `{'weight': 3}` that NetworkX writes off the end of a row, and gives its inside.
fn python_attributes(row: &mut Row) -> String {
    let opens = row
        .cells
        .iter()
        .skip(2)
        .position(|cell| cell.starts_with('{'));
    let text = opens
        .map(|at| row.cells.split_off(at + 2).join(" "))
        .unwrap_or_default();
    text.trim_matches(['{', '}']).to_owned()
}

/// Skips what stands above the first link. Gives the columns, and the link count if one is announced.
fn unnamed_columns(
    table: &mut Table<'_>,
    warnings: &mut Warnings,
) -> Result<(Vec<String>, Option<usize>)> {
    let mut columns: Vec<String> = ["from", "to", "length"].map(str::to_owned).into();
    let head = table.head()?.to_vec();
    let measured = |row: &Row| {
        row.cells.len() >= 3 && (is_number(row.cell(2)) || row.cell(2).starts_with('{'))
    };
    let mostly_measured = 2 * head.iter().filter(|row| measured(row)).count() >= head.len();
    let is_link = |row: &Row| measured(row) || (!mostly_measured && row.cells.len() == 2);
    let above = &head[..head.iter().position(is_link).unwrap_or(0)];
    let mut counts = Vec::new();
    for row in above {
        let numbers: Option<Vec<usize>> = row.cells.iter().map(|cell| cell.parse().ok()).collect();
        let is_node = |cell: &String| {
            head[above.len()..]
                .iter()
                .any(|link| link.cells.iter().take(2).any(|end| end == cell))
        };
        match numbers {
            Some(numbers) if numbers.len() == 1 || !row.cells.iter().all(is_node) => {
                counts.extend(numbers)
            }
            // A faulty first link is left to be refused, not taken for a title.
            _ if row.cells.len() > 1 && row.cells.iter().take(2).any(is_node) => break,
            _ if is_number(row.cell(row.cells.len() - 1))
                && row
                    .cells
                    .iter()
                    .any(|cell| !is_number(cell) && is_node(cell)) =>
            {
                break;
            }
            _ if row.cells.len() >= 3 && row.column(LENGTH).is_some_and(|column| column >= 2) => {
                columns.splice(2.., row.cells[2..].iter().cloned());
            }
            _ => {
                table.skip_title(1, warnings);
                continue;
            }
        }
        table.next();
    }
    if let Some(wide) = table
        .head()?
        .first()
        .filter(|row| row.cells.len() > columns.len() && !row.cell(2).starts_with('{'))
    {
        let cause = format!(
            "nothing says what the columns of {} mean",
            quote(&wide.cells.join(" "))
        );
        return Err(Error::input(
            cause,
            "add a header, such as from,to,length,wavelengths, or put quotes around names with spaces",
        )
        .at_line(wide.line));
    }
    Ok((columns, counts.get(1).copied()))
}
