//! Puts headings of several words together again, in a table that is separated by spaces.

use super::ends;
use super::heading::Heading;
use super::units::{self, Unit};
use super::words::{fold, trim};

/// The headings that `words` make above rows of `width` cells. `line` is what they were split from.
pub fn headings(words: Vec<String>, line: &str, width: usize) -> Vec<String> {
    let words = join_units(words);
    if words.len() <= width {
        return words;
    }
    let aligned: Vec<String> = line
        .split("  ")
        .flat_map(|part| part.split('\t'))
        .map(|part| trim(part).to_owned())
        .filter(|part| !part.is_empty())
        .collect();
    if aligned.len() == width && ends::find(&Heading::all(&aligned)).len() == 1 {
        return aligned;
    }
    let grouped = (1..=3).find_map(|each| group(&words, each, width));
    grouped.unwrap_or(words)
}

/// Joins `length` and `(km)`.
fn join_units(words: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(last) if word.starts_with(['(', '[']) && word.ends_with([')', ']']) => {
                last.push(' ');
                last.push_str(&word);
            }
            _ => joined.push(word),
        }
    }
    joined
}

/// Two ends of `each` words, and then one heading a word, or all the rest as one.
fn group(words: &[String], each: usize, width: usize) -> Option<Vec<String>> {
    let (first, rest) = words.split_at_checked(2 * each)?;
    let mut grouped: Vec<String> = first.chunks(each).map(|end| end.join(" ")).collect();
    if ends::find(&Heading::all(&grouped)).is_empty() {
        return None;
    }
    if rest.len() + 2 == width {
        grouped.extend_from_slice(rest);
    } else if width == 3 && rest.last().is_some_and(|word| ends_a_length(word)) {
        grouped.push(rest.join(" "));
    } else {
        return None;
    }
    Some(grouped)
}

/// Any other word may head a column of its own that the first rows leave empty.
fn ends_a_length(word: &str) -> bool {
    let heading = Heading::new(word);
    Unit::named(&fold(word), units::LENGTH).is_some()
        || heading.rank(&["length", "distance"]).is_some()
}
