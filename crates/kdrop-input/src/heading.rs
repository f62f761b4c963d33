//! The heading of a column, or the name of an attribute, taken apart into words.

use super::words::{fold, list, quote, trim};

/// Longer text is a sentence, and names no column that kdrop knows.
const LONGEST: usize = 48;

#[derive(Clone, Debug)]
pub struct Heading {
    /// As written.
    pub text: String,
    /// What stands before any bracket, folded: `Route length (km)` gives `routelength`.
    pub name: String,
    /// The same as separate words, in lower case.
    pub words: Vec<String>,
    /// What stands in the first brackets.
    pub note: String,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, rest) = text.split_once(['(', '[']).unwrap_or((text, ""));
        Self {
            text: text.to_owned(),
            name: fold(name),
            words: split_words(name),
            note: trim(rest.split([')', ']']).next().unwrap_or_default()).to_owned(),
        }
    }

    pub fn all(texts: &[String]) -> Vec<Self> {
        texts.iter().map(|text| Self::new(text)).collect()
    }

    /// The position of the heading's name among `names`.
    pub fn rank(&self, names: &[&str]) -> Option<usize> {
        names.iter().position(|name| *name == self.name)
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Which of the `cores` is left once up to four `fillers` are taken off the heading's ends.
    pub fn core(&self, cores: &[&'static str], fillers: &[&str]) -> Option<&'static str> {
        if self.name.len() + self.note.len() > LONGEST {
            return None;
        }
        strip(&self.name, cores, fillers, 4).or_else(|| strip(&fold(&self.text), cores, fillers, 4))
    }

    /// Whether the column only numbers or names the rows.
    pub fn is_identifier(&self) -> bool {
        const WORDS: &[&str] = &["id", "uid", "index", "idx", "key", "no", "nr", "unnamed"];
        const NAMES: &[&str] = &["", "link", "edge", "row", "number", "request", "column1"];
        let last = self.words.last().map_or("", String::as_str);
        WORDS.contains(&last) || self.has_word(&["unnamed"]) || self.rank(NAMES).is_some()
    }
}

fn strip(text: &str, cores: &[&'static str], fillers: &[&str], most: u32) -> Option<&'static str> {
    if let Some(core) = cores.iter().find(|core| **core == text) {
        return Some(core);
    }
    let most = most.checked_sub(1)?;
    fillers
        .iter()
        .flat_map(|filler| [text.strip_suffix(filler), text.strip_prefix(filler)])
        .flatten()
        .find_map(|rest| strip(rest, cores, fillers, most))
}

/// `linkLengthInKm`, `link_length_in_km` and `Link length in km` give the same four words.
pub fn split_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        let starts_word = !c.is_alphanumeric()
            || (c.is_uppercase() && previous.is_lowercase())
            || c.is_numeric() != previous.is_numeric();
        if starts_word && !word.is_empty() {
            words.push(std::mem::take(&mut word));
        }
        if c.is_alphanumeric() {
            word.extend(c.to_lowercase());
        }
        previous = c;
    }
    if !word.is_empty() {
        words.push(word);
    }
    words
}

/// The headings in backticks, for a message.
pub fn quoted<'a>(headings: impl IntoIterator<Item = &'a Heading>) -> String {
    list(
        headings.into_iter().map(|heading| quote(&heading.text)),
        100,
    )
}
