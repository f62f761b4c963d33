//! The Python dict that NetworkX writes at the end of a row: `{'weight': 120, 'color': 'red'}`.

use crate::error::{Error, Result};
use crate::input::words::{quote, trim};
use crate::network::draft::Record;

pub fn is_dict(cell: &str) -> bool {
    cell.starts_with('{')
}

/// Adds the entries of `dict` to `link`.
pub fn add_entries(dict: &str, link: &mut Record) -> Result<()> {
    let malformed = || {
        Error::input(
            format!("{} is no dict of attributes", quote(dict)),
            "write, for example, {'length': 120}",
        )
    };
    let inside = dict
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .ok_or_else(malformed)?;
    for entry in split_outside(inside, ',')
        .into_iter()
        .filter(|entry| !trim(entry).is_empty())
    {
        let [key, value] = split_outside(entry, ':')[..] else {
            return Err(malformed());
        };
        link.add(plain(key), plain(value));
    }
    Ok(())
}

/// Splits at each `mark` that is in no quotes and no brackets.
fn split_outside(text: &str, mark: char) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    let mut open_quote = None;
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match (open_quote, c) {
            (Some(_), '\\') => {
                chars.next();
            }
            (Some(open), _) if c == open => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => open_quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) if c == mark && depth == 0 => {
                parts.push(&text[start..at]);
                start = at + 1;
            }
            (None, _) => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

/// A value without its quotes, or the `np.float64(...)` around it.
fn plain(text: &str) -> &str {
    let text = trim(text);
    let wrapped = text
        .strip_prefix("np.")
        .and_then(|rest| rest.strip_suffix(')')?.split_once('('));
    wrapped
        .map_or(text, |(_, inside)| inside)
        .trim_matches(['\'', '"'])
}
