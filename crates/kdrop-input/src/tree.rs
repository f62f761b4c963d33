//! A nested document whose values remember their lines. YAML, JSON and GML all read into it.
//!
//! Scalars stay text until their meaning is known, so a node named `1.10` or `NO` keeps its name.

use super::number::Notation;
use super::words::{self, fold, quote};
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Node {
    pub line: u32,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Text(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    /// The line of the key; a block of YAML starts below it.
    pub line: u32,
    pub node: Node,
}

/// A type that can be read from a [`Node`].
pub trait FromNode: Sized {
    fn from_node(node: &Node) -> Result<Self>;
}

impl Node {
    /// Reads a `T`; an error names this node's line unless it knows a closer one.
    pub fn read<T: FromNode>(&self) -> Result<T> {
        T::from_node(self).map_err(|error| error.at_line(self.line))
    }

    /// The error for a node that is not the `wanted` kind of value.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = match &self.value {
            Value::Null => "nothing".to_owned(),
            Value::Text(text) => quote(text),
            Value::List(items) => format!("a list of {}", words::count(items.len(), "value")),
            Value::Map(entries) => {
                format!(
                    "a mapping {{{}}}",
                    words::list(entries.iter().map(|e| &e.key), 4)
                )
            }
        };
        Error::input(
            format!("found {found}, which does not fit here"),
            format!("write {wanted}"),
        )
        .at_line(self.line)
    }

    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(words::trim(text)),
            _ => None,
        }
    }

    pub fn text(&self) -> Result<&str> {
        self.as_text()
            .filter(|text| !text.is_empty())
            .ok_or_else(|| self.expected("a single name or word"))
    }

    pub fn items(&self) -> Result<&[Node]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.expected("a list, such as [A, B]")),
        }
    }

    /// The entries of a mapping; none for any other value.
    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Map(entries) => entries,
            _ => &[],
        }
    }

    /// The entry of `key`, in any letter case.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        let key = fold(key);
        self.entries().iter().find(|entry| fold(&entry.key) == key)
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entry(key).map(|entry| &entry.node)
    }

    /// Requires a mapping with none but the `known` keys, each at most once.
    pub fn check_keys(&self, known: &[&str]) -> Result<()> {
        if !matches!(self.value, Value::Map(_) | Value::Null) {
            return Err(self.expected(&format!(
                "`key: value` pairs with the keys {}",
                known.join(", ")
            )));
        }
        let mut seen = vec![false; known.len()];
        for entry in self.entries() {
            let index = words::choose("key", &entry.key, known)
                .map_err(|error| error.at_line(entry.line))?;
            if std::mem::replace(&mut seen[index], true) {
                let cause = format!("the key {} is given twice", quote(&entry.key));
                return Err(
                    Error::input(cause, "keep one; to try several values, list them")
                        .at_line(entry.line),
                );
            }
        }
        Ok(())
    }

    /// Reads the value of `key`, if there is one.
    pub fn field<T: FromNode>(&self, key: &str) -> Result<Option<T>> {
        self.get(key)
            .map(|node| node.read().map_err(|error| error.under(key)))
            .transpose()
    }

    /// Reads the value of `key`, which must be there.
    pub fn required<T: FromNode>(&self, key: &str) -> Result<T> {
        let missing = || {
            Error::input(
                format!("the key `{key}` is missing"),
                format!("add `{key}:` and a value"),
            )
        };
        self.field(key)?.ok_or_else(|| missing().at_line(self.line))
    }
}

impl FromNode for String {
    fn from_node(node: &Node) -> Result<Self> {
        node.text().map(str::to_owned)
    }
}

impl FromNode for f64 {
    fn from_node(node: &Node) -> Result<Self> {
        Notation::default().parse(
            &node
                .as_text()
                .ok_or_else(|| node.expected("a number"))?
                .replace('_', ""),
        )
    }
}

impl FromNode for bool {
    fn from_node(node: &Node) -> Result<Self> {
        match node.as_text().map(fold).as_deref() {
            Some("true" | "yes" | "on") => Ok(true),
            Some("false" | "no" | "off") => Ok(false),
            _ => Err(node.expected("true or false")),
        }
    }
}

impl FromNode for Node {
    fn from_node(node: &Node) -> Result<Self> {
        Ok(node.clone())
    }
}

impl<T: FromNode> FromNode for Vec<T> {
    fn from_node(node: &Node) -> Result<Self> {
        node.items()?.iter().map(Node::read).collect()
    }
}
