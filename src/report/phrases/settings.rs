//! Words the settings of a point, which are its values of the keys that can be swept.

use crate::report::table::{Row, group};
use crate::scenario::Labels;
use crate::scenario::failures::CUT;
use crate::scenario::key::Key;
use crate::scenario::spec::{SLOTS, TARGET_BLOCKING, WAVELENGTHS};

/// The keys that can be swept, in the order of their columns.
pub fn settings() -> impl Iterator<Item = Key> {
    let labeled = Labels::ALWAYS.iter().chain(Labels::OPTIONAL);
    labeled.copied().chain([TARGET_BLOCKING])
}

/// The keys in which the points of `comparisons.csv` differ.
pub fn method_keys() -> Vec<Key> {
    settings().filter(Key::is_method).collect()
}

pub fn without(keys: &[Key], unwanted: &[Key]) -> Vec<Key> {
    let mut keys = keys.to_vec();
    keys.retain(|key| !unwanted.contains(key));
    keys
}

/// The row's value of a key; empty if the point ignores it.
pub fn value(row: &Row, key: Key) -> &str {
    match row.text(key) {
        // In a plan, the column names the worst cut, which is a result.
        _ if key == CUT && row.has(TARGET_BLOCKING) => "",
        "" if key == CUT && row.has(CUT) => "none",
        text => text,
    }
}

/// The different values of a key, in order of first appearance.
pub fn values(rows: &[&Row], key: Key) -> Vec<String> {
    let groups = group(rows, |row| value(row, key).to_owned());
    let names = groups.into_iter().map(|group| group.name);
    names.filter(|name| !name.is_empty()).collect()
}

/// The keys that have more than one value in `rows`.
pub fn swept(rows: &[&Row]) -> Vec<Key> {
    let has_column = |key: &Key| rows.first().is_some_and(|row| row.has(*key));
    let differs = |key: &Key| {
        let values = rows.iter().map(|row| value(row, *key));
        let mut given = values.filter(|value| !value.is_empty());
        let first = given.next();
        given.any(|value| Some(value) != first)
    };
    settings().filter(has_column).filter(differs).collect()
}

/// The key as the row's grid words it: on a flexible grid, the column `wavelengths` counts slots.
pub fn on_grid(row: &Row, key: Key) -> Key {
    if key == WAVELENGTHS && row.counts_slots() {
        SLOTS
    } else {
        key
    }
}

/// What a key is called in a sentence.
pub fn noun(row: &Row, key: Key) -> &'static str {
    on_grid(row, key).noun
}

fn phrase(row: &Row, key: Key) -> String {
    (on_grid(row, key).phrase)(value(row, key))
}

/// The row's values of `keys`, such as `50 Erlang, kmtr, k = 4`.
pub fn describe(row: &Row, keys: &[Key]) -> String {
    let shown = settings().filter(|key| keys.contains(key) && !value(row, *key).is_empty());
    let phrases: Vec<String> = shown.map(|key| phrase(row, key)).collect();
    phrases.join(", ")
}

/// The settings that all of `rows` share, apart from those with their usual value.
pub fn common(rows: &[&Row]) -> String {
    let mut phrases = Vec::new();
    let swept = swept(rows);
    for key in settings().filter(|key| !swept.contains(key)) {
        if let Some(row) = rows.iter().find(|row| !value(row, key).is_empty())
            && key.usual != Some(value(row, key))
        {
            phrases.push(phrase(row, key));
        }
    }
    phrases.join(", ")
}
