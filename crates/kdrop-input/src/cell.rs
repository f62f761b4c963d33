//! Cells that show no value: a spreadsheet's errors, and formulas that were never computed.

use crate::error::{Error, Result};
use crate::words::quote;

/// Stands in a workbook's row for a formula that has no saved value.
pub const UNSAVED_FORMULA: &str = "#FORMULA!";

pub const SAVE_FORMULAS: &str =
    "open the workbook in a spreadsheet, recalculate it and save it, or write the values out";

/// The errors that do not end in `!` or `?`. Most are `#N/A` in some language.
const UNMARKED_ERRORS: &[&str] = &[
    "#N/A",
    "#NA",
    "#NV",
    "#N/D",
    "#N/B",
    "#N/V",
    "#I/T",
    "#Н/Д",
    "#Δ/Υ",
    "#YOK",
    "#HIÁNYZIK",
    "#NEDOSTUPNÝ",
    "#NENÍ_K_DISPOZICI",
    "#GETTING_DATA",
];

/// Whether `text` is an error value, such as `#N/A`, `#¡REF!`, `#WERT!` or LibreOffice's `Err:502`.
pub fn is_error(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else {
        let code = text.strip_prefix("Err:").or(text.strip_prefix("Fehler:"));
        return code.is_some_and(|code| code.len() == 3 && code.parse::<u16>().is_ok());
    };
    let is_marked = name.ends_with(['!', '?'])
        && name.contains(char::is_alphabetic)
        && !name.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    is_marked || UNMARKED_ERRORS.contains(&text)
}

/// Refuses a cell that shows no value.
pub fn check(text: &str) -> Result<&str> {
    if !is_error(text) {
        Ok(text)
    } else if text == UNSAVED_FORMULA {
        Err(Error::input(
            "the cell has a formula with no saved value",
            SAVE_FORMULAS,
        ))
    } else {
        Err(Error::input(
            format!("{} is a spreadsheet's error value", quote(text)),
            "correct the cell, or delete its row",
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_told_from_names_and_comments() {
        for error in "#N/A #NV #DIV/0! #¡REF! #¿NOMBRE? #ЗНАЧ! #SAKNAS! #名前? Err:502".split(' ')
        {
            assert!(is_error(error), "{error}");
        }
        for other in ["#5", "#A", "#LDS", "# WHY?", "#really?", "Err:or", "N/A"] {
            assert!(!is_error(other), "{other}");
        }
    }
}
