//! Reads YAML into a [`Node`] tree, and writes YAML. No other module touches a YAML crate.
//!
//! Reading uses `saphyr-parser`, because `serde_yaml` gives no line for a value that parsed and
//! turns names such as `1.10` into numbers.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use super::tree::{Entry, Node, Value};
use super::words::{fold, quote, trim};
use crate::error::{Error, Result, Warnings};
use crate::limits;

pub fn write(value: &impl serde::Serialize) -> String {
    serde_yaml::to_string(value).expect("scenario types have text keys only")
}

pub fn parse(text: &str, warnings: &mut Warnings) -> Result<Node> {
    let text = mend(text, warnings);
    let mut reader = Reader {
        parser: Parser::new_from_str(&text),
        anchors: HashMap::new(),
        values: 0,
        copied: 0,
    };
    let mut root = Node {
        line: 1,
        value: Value::Null,
    };
    loop {
        let token = reader.next()?;
        match token.event {
            Event::StreamEnd => return Ok(root),
            Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd => continue,
            _ => {}
        }
        let document = reader.node(token, 0)?;
        if matches!(document.value, Value::Null) {
            continue;
        }
        if !matches!(root.value, Value::Null) {
            let fix = "put each document in a file of its own";
            return Err(
                Error::input("a second YAML document starts here", fix).at_line(document.line)
            );
        }
        root = document;
    }
}

/// Undoes what editors do to YAML: indentation by tabs or non-breaking spaces, and a title on top.
fn mend(text: &str, warnings: &mut Warnings) -> String {
    let content = |line: &str| !trim(line).is_empty() && !trim(line).starts_with('#');
    let only_tabs = !text
        .lines()
        .any(|line| line.starts_with(' ') && content(line));
    let mut in_title = text.lines().any(|line| line.contains(':')) && text.lines().count() > 1;
    let mut mended = String::with_capacity(text.len() + 1);
    for (index, line) in text.lines().enumerate() {
        in_title &= !content(line)
            || (!line.contains(':') && trim(line).starts_with(char::is_alphanumeric));
        if in_title && content(line) {
            warnings.push(format!(
                "line {}: {} was taken as a title and skipped",
                index + 1,
                quote(line)
            ));
        } else if !trim(line).is_empty() {
            let line = line.replace('\u{a0}', " ").replace(":\t", ": ");
            let body = if only_tabs {
                line.trim_start_matches('\t')
            } else {
                &line
            };
            mended.extend(std::iter::repeat_n("  ", line.len() - body.len()));
            mended.push_str(body.trim_end_matches('\u{1a}'));
        }
        mended.push('\n');
    }
    mended
}

struct Token<'a> {
    event: Event<'a>,
    line: u32,
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    values: usize,
    /// Bytes copied for anchors and aliases.
    copied: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<Token<'a>> {
        match self.parser.next() {
            Some(Ok((event, span))) => Ok(Token {
                event,
                line: span.start.line() as u32,
            }),
            Some(Err(error)) => {
                let fix = "check the indentation (spaces, not tabs), brackets and quotes here and just above";
                let cause = format!("this is not valid YAML: {}", error.info());
                Err(Error::input(cause, fix).at_line(error.marker().line() as u32))
            }
            None => Ok(Token {
                event: Event::StreamEnd,
                line: 1,
            }),
        }
    }

    fn node(&mut self, token: Token<'a>, depth: usize) -> Result<Node> {
        let Token { event, line } = token;
        self.values += 1;
        limits::check(depth, limits::DEPTH, "levels of nesting")
            .and_then(|()| limits::check(self.values, limits::VALUES, "values"))
            .map_err(|error| error.at_line(line))?;
        let (value, anchor) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, _) if matches!(&*text, "" | "~") => {
                (Value::Null, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Value::Text(text.into_owned()), anchor),
            Event::SequenceStart(anchor, _) => (Value::List(self.children(depth)?), anchor),
            Event::MappingStart(anchor, _) => (mapping(self.children(depth)?)?, anchor),
            Event::Alias(anchor) => {
                let circular = || {
                    Error::input("an alias refers to itself", "write the value out").at_line(line)
                };
                let target = self.anchors.get(&anchor).ok_or_else(circular)?;
                charge(&mut self.copied, target, depth).map_err(|error| error.at_line(line))?;
                (target.value.clone(), 0)
            }
            _ => {
                return Err(
                    Error::input("the YAML ends too early", "close every bracket").at_line(line),
                );
            }
        };
        let node = Node { line, value };
        if anchor != 0 {
            charge(&mut self.copied, &node, depth).map_err(|error| error.at_line(line))?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut children = Vec::new();
        loop {
            let token = self.next()?;
            if matches!(token.event, Event::SequenceEnd | Event::MappingEnd) {
                return Ok(children);
            }
            children.push(self.node(token, depth + 1)?);
        }
    }
}

/// Adds the size of a copy of `node` to `copied`, before the copy is made.
fn charge(copied: &mut usize, node: &Node, depth: usize) -> Result<()> {
    *copied += size_of::<Node>();
    limits::check(depth, limits::DEPTH, "levels of nesting")?;
    match &node.value {
        Value::Null => {}
        Value::Text(text) => *copied += text.len(),
        Value::List(items) => {
            for item in items {
                charge(copied, item, depth + 1)?;
            }
        }
        Value::Map(entries) => {
            for entry in entries {
                *copied += entry.key.len();
                charge(copied, &entry.node, depth + 1)?;
            }
        }
    }
    limits::check(
        *copied,
        limits::ALIAS_BYTES,
        "bytes of YAML alias expansion",
    )
}

/// Pairs keys with values. The mappings under a merge key `<<` add the keys not given beside it.
fn mapping(children: Vec<Node>) -> Result<Value> {
    let mut entries = Vec::new();
    let mut merged = Vec::new();
    let mut children = children.into_iter();
    while let (Some(key), Some(mut node)) = (children.next(), children.next()) {
        match (key.text()?, &node.value) {
            ("<<", Value::Map(inherited)) => merged.extend_from_slice(inherited),
            ("<<", Value::List(maps)) => {
                merged.extend(maps.iter().flat_map(Node::entries).cloned())
            }
            (text, value) => {
                if matches!(value, Value::Null) {
                    node.line = key.line;
                }
                entries.push(Entry {
                    key: text.to_owned(),
                    line: key.line,
                    node,
                });
            }
        }
    }
    if !merged.is_empty() {
        let mut given: std::collections::HashSet<String> =
            entries.iter().map(|entry| fold(&entry.key)).collect();
        entries.extend(
            merged
                .into_iter()
                .filter(|entry| given.insert(fold(&entry.key))),
        );
    }
    Ok(Value::Map(entries))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Node> {
        parse(text, &mut Warnings::default())
    }

    #[test]
    fn scalars_stay_text_and_know_their_lines() {
        let root = parsed("My title\n\na:\n\tb: [NO, 1.10, 007, null]\n").unwrap();
        let list = root.get("A").unwrap().get("b").unwrap();
        assert_eq!(
            list.read::<Vec<String>>().unwrap(),
            ["NO", "1.10", "007", "null"]
        );
        assert_eq!(list.line, 4);
    }

    #[test]
    fn aliases_and_merge_keys_expand() {
        let root = parsed("a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}\n").unwrap();
        let b = root.get("b").unwrap();
        assert_eq!(
            (
                b.required::<f64>("p").unwrap(),
                b.required::<f64>("q").unwrap()
            ),
            (1.0, 3.0)
        );
    }

    #[test]
    fn alias_bombs_and_deep_nesting_are_refused() {
        let mut bomb = "a0: &a0 [x, x]\n".to_owned();
        for level in 1..40 {
            bomb += &format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1);
        }
        assert!(
            parsed(&bomb)
                .unwrap_err()
                .to_string()
                .contains("alias expansion")
        );
        assert!(
            parsed(&format!("{}{}", "[".repeat(100), "]".repeat(100)))
                .unwrap_err()
                .to_string()
                .contains("nesting")
        );
    }
}
