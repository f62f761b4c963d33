//! Reads JSON into a [`Node`] tree.

use std::borrow::Cow;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::text::LineIndex;
use super::tree::{Entry, Node, Value};
use crate::error::{Error, Result};
use crate::limits;

pub fn parse(text: &str) -> Result<Node> {
    let text = &*without_comments(text);
    match serde_json::from_str(text) {
        Ok(raw) => Reader {
            text,
            lines: LineIndex::new(text),
            values: 0,
        }
        .node(raw, 0),
        // Python writes NaN for a missing number, and people leave trailing commas: both are YAML.
        Err(error) => super::yaml::parse(text, &mut Default::default()).map_err(|_| syntax(&error)),
    }
}

/// Empties the lines that editors allow as comments. No line of valid JSON starts with a slash.
fn without_comments(text: &str) -> Cow<'_, str> {
    let is_comment = |line: &str| line.trim_start().starts_with("//");
    if !text.lines().any(is_comment) {
        return text.into();
    }
    let lines = text
        .lines()
        .map(|line| if is_comment(line) { "" } else { line });
    lines.collect::<Vec<_>>().join("\n").into()
}

fn syntax(error: &serde_json::Error) -> Error {
    Error::input(
        format!("this is not valid JSON: {error}"),
        "correct it there, or export the file again",
    )
    .at_line(error.line().max(1) as u32)
}

struct Reader<'a> {
    text: &'a str,
    lines: LineIndex,
    values: usize,
}

impl<'a> Reader<'a> {
    /// A raw value is a slice of the text, and so tells its own offset.
    fn node(&mut self, raw: &'a RawValue, depth: usize) -> Result<Node> {
        let json = raw.get();
        let line = self
            .lines
            .line(json.as_ptr() as usize - self.text.as_ptr() as usize);
        self.values += 1;
        limits::check(depth, limits::DEPTH, "levels of nesting")
            .and_then(|()| limits::check(self.values, limits::VALUES, "values"))
            .map_err(|error| error.at_line(line))?;
        let invalid = |error: serde_json::Error| {
            Error::input(error.to_string(), "correct this value").at_line(line)
        };
        let value = match json.as_bytes()[0] {
            b'{' => {
                let pairs = serde_json::Deserializer::from_str(json)
                    .deserialize_map(Pairs)
                    .map_err(invalid)?;
                let entry = |(key, raw)| {
                    self.node(raw, depth + 1).map(|node| Entry {
                        key,
                        line: node.line,
                        node,
                    })
                };
                Value::Map(pairs.into_iter().map(entry).collect::<Result<_>>()?)
            }
            b'[' => {
                let items: Vec<&RawValue> = serde_json::from_str(json).map_err(invalid)?;
                Value::List(
                    items
                        .into_iter()
                        .map(|raw| self.node(raw, depth + 1))
                        .collect::<Result<_>>()?,
                )
            }
            b'"' => Value::Text(serde_json::from_str(json).map_err(invalid)?),
            b'n' => Value::Null,
            _ => Value::Text(json.to_owned()),
        };
        Ok(Node { line, value })
    }
}

/// Collects an object's members in order, repeated keys too.
struct Pairs;

impl<'a> Visitor<'a> for Pairs {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
