//! GML, as the Topology Zoo, NetworkX, igraph and yEd write it.

use super::{Draft, node_link};
use crate::error::{Error, Result};
use crate::input::tree::{Entry, Node, Value};
use crate::input::words::quote;
use crate::limits;

pub fn recognize(text: &str) -> bool {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let head: Vec<_> = std::iter::from_fn(|| tokens.next().ok().flatten())
        .take(200)
        .collect();
    head.windows(2)
        .any(|pair| matches!(pair, [Token::Word(word), Token::Open] if word.eq_ignore_ascii_case("graph")))
}

pub fn read(text: &str) -> Result<Draft> {
    let root = Node {
        line: 1,
        value: Tokens {
            rest: text,
            line: 1,
        }
        .list(0, &mut 0)?,
    };
    let named = |node: &'_ Node, key: &'static str| -> Vec<usize> {
        let entries = node.entries().iter().enumerate();
        entries
            .filter(|(_, entry)| entry.key.eq_ignore_ascii_case(key))
            .map(|(index, _)| index)
            .collect()
    };
    let graph = match named(&root, "graph")[..] {
        [only] => &root.entries()[only].node,
        _ => {
            return Err(Error::input(
                "the file must hold exactly one `graph [ ... ]`",
                "keep one graph a file",
            ));
        }
    };
    let records = |key| {
        let items = named(graph, key)
            .into_iter()
            .map(|index| &graph.entries()[index].node);
        items.map(|item| {
            let mut record = node_link::record(item);
            for entry in item.get("graphics").map(Node::entries).unwrap_or_default() {
                record.add(&entry.key, entry.node.as_text().unwrap_or_default());
            }
            record
        })
    };
    Ok(Draft {
        nodes: records("node").collect(),
        links: records("edge").collect(),
        ..Draft::default()
    })
}

enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Tokens<'a> {
    rest: &'a str,
    line: u32,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        self.line += taken.matches('\n').count() as u32;
        taken
    }

    fn next(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            self.take(
                self.rest.len()
                    - self
                        .rest
                        .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{1a}')
                        .len(),
            );
            let until = |end: fn(char) -> bool| self.rest.find(end).unwrap_or(self.rest.len());
            let (bytes, token): (usize, fn(&'a str) -> Option<Token<'a>>) =
                match self.rest.chars().next() {
                    None => return Ok(None),
                    Some('#') => (until(|c| c == '\n'), |_| None),
                    Some('[') => (1, |_| Some(Token::Open)),
                    Some(']') => (1, |_| Some(Token::Close)),
                    Some('"') => {
                        let inside = self.rest[1..]
                            .find('"')
                            .ok_or_else(|| self.error("a quote is never closed"))?;
                        (inside + 2, |text| {
                            Some(Token::Quoted(&text[1..text.len() - 1]))
                        })
                    }
                    Some(_) => (
                        until(|c| c.is_whitespace() || matches!(c, '[' | ']')),
                        |text| Some(Token::Word(text)),
                    ),
                };
            if let Some(token) = token(self.take(bytes)) {
                return Ok(Some(token));
            }
        }
    }

    /// Reads `key value` pairs up to the closing bracket, or to the end at depth 0.
    fn list(&mut self, depth: usize, values: &mut usize) -> Result<Value> {
        let mut entries = Vec::new();
        loop {
            *values += 1;
            limits::check(depth, limits::DEPTH, "levels of nesting")
                .and_then(|()| limits::check(*values, limits::VALUES, "values"))
                .map_err(|error| error.at_line(self.line))?;
            let key = match (self.next()?, depth) {
                (None, 0) | (Some(Token::Close), 1..) => return Ok(Value::Map(entries)),
                (None, _) => return Err(self.error("the file ends before every `[` is closed")),
                (Some(Token::Word(key)), _)
                    if key.starts_with(|c: char| c.is_alphabetic() || c == '_') =>
                {
                    key
                }
                _ => return Err(self.error("a key should stand here")),
            };
            let line = self.line;
            let value = match self.next()? {
                Some(Token::Open) => self.list(depth + 1, values)?,
                Some(Token::Word(text)) => Value::Text(text.to_owned()),
                Some(Token::Quoted(text)) => Value::Text(unescape(text)),
                _ => return Err(self.error(&format!("the key {} has no value", quote(key)))),
            };
            entries.push(Entry {
                key: key.to_owned(),
                line,
                node: Node { line, value },
            });
        }
    }

    fn error(&self, cause: &str) -> Error {
        let fix = "check the brackets and quotes here and above; text with spaces needs quotes";
        Error::input(format!("this is not valid GML: {cause}"), fix).at_line(self.line)
    }
}

/// Resolves the character entities that GML writers use.
fn unescape(text: &str) -> String {
    let entity = |name: &str| match name.strip_prefix('#') {
        Some(code) => {
            let hex = code
                .strip_prefix('x')
                .map(|hex| u32::from_str_radix(hex, 16));
            char::from_u32(hex.unwrap_or_else(|| code.parse()).ok()?)
        }
        None => [
            ("amp", '&'),
            ("quot", '"'),
            ("lt", '<'),
            ("gt", '>'),
            ("apos", '\''),
        ]
        .iter()
        .find(|known| known.0 == name)
        .map(|known| known.1),
    };
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (first, rest) = part
            .split_once(';')
            .and_then(|(name, rest)| Some((entity(name)?, rest)))
            .unwrap_or(('&', part));
        plain.push(first);
        plain.push_str(rest);
    }
    plain
}
