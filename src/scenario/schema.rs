//! The parts of the JSON Schema of a scenario.
//!
//! None of these functions is generic. Derived or generic code would be compiled once for each type of
//! key, and slow down every build.

use schemars::{Schema, SchemaGenerator, json_schema};
use serde_json::Map;

use super::range::Scale;

/// One key of a section.
#[derive(Clone, Copy)]
pub struct Property {
    pub name: &'static str,
    /// The lines of its doc comment.
    pub comment: &'static [&'static str],
    pub schema: fn(&mut SchemaGenerator) -> Schema,
}

pub fn section(comment: &[&str], keys: &[Property], generator: &mut SchemaGenerator) -> Schema {
    let mut properties = Map::new();
    for key in keys {
        let schema = described((key.schema)(generator), key.comment);
        properties.insert(key.name.to_owned(), schema.into());
    }
    let schema =
        json_schema!({"type": "object", "additionalProperties": false, "properties": properties});
    described(schema, comment)
}

fn described(mut schema: Schema, comment: &[&str]) -> Schema {
    if !comment.is_empty() {
        let lines: Vec<&str> = comment.iter().map(|line| line.trim()).collect();
        schema.insert("description".to_owned(), lines.join("\n").into());
    }
    schema
}

pub fn count(least: u64, most: u64) -> Schema {
    json_schema!({"type": "integer", "minimum": least, "maximum": most})
}

/// A share, whose `most` is 1, may also be written as a percentage.
pub fn positive(most: u64) -> Schema {
    match most {
        1 => {
            json_schema!({"type": ["number", "string"], "exclusiveMinimum": 0, "maximum": 1, "pattern": "^[0-9.,eE-]+ ?%$"})
        }
        _ => json_schema!({"type": "number", "exclusiveMinimum": 0, "maximum": most}),
    }
}

/// One value, or a list of them. Where `definition` has a bounded number, an item may also be a range.
pub fn sweep(name: &str, definition: Schema, one: Schema) -> Schema {
    let number = json_schema!({"type": "number"});
    let points = json_schema!({"type": "integer", "minimum": 2});
    let scale = json_schema!({"enum": Scale::NAMES});
    let range = json_schema!({
        "type": "object",
        "properties": {"from": number, "to": number, "step": number, "points": points, "scale": scale},
        "required": ["from", "to"],
        "additionalProperties": false,
    });
    let is_numeric =
        definition.as_value().to_string().contains("\"maximum\"") && name != "Topology";
    let item = if is_numeric {
        json_schema!({"anyOf": [one, range]})
    } else {
        one
    };
    json_schema!({"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]})
}
