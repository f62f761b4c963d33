//! Writes the page and the plots.

use std::path::Path;

use super::data::Data;
use super::export::{self, Format, Titles};
use super::figures::figure::Figure;
use super::files::{MARK, PAGE};
use super::{figures, page};
use crate::error::Result;
use crate::output;

/// Writes the plots in `formats`, and in those that the folder already has. Gives warnings.
pub fn render(
    data: &Data,
    folder: &Path,
    formats: &[Format],
    titles: Titles,
) -> Result<Vec<String>> {
    let mut figures = figures::of_sweep(data);
    let page = page::write(data, &figures);
    figures.extend(figures::of_point(data, data.featured()));
    if titles == Titles::Hidden {
        figures.iter_mut().for_each(Figure::remove_title);
    }
    let warnings = export::write(&folder.join("plots"), data.job(), &figures, formats)?;
    output::write(&folder.join(PAGE), MARK, &page)?;
    Ok(warnings)
}
