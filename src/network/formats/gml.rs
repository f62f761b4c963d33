//! GML, as the Topology Zoo, NetworkX, igraph and yEd write it.

use super::node_link;
use crate::error::{Error, Result};
use crate::input::tree::{Entry, Node, Value};
use crate::input::words::quote;
use crate::limits;
use crate::network::draft::{Directions, Draft};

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
    let [graph] = named(&root, "graph").collect::<Vec<_>>()[..] else {
        return Err(Error::input(
            "the file must hold exactly one `graph [ ... ]`",
            "keep one graph a file",
        ));
    };
    Ok(Draft {
        format: "GML".to_owned(),
        nodes: named(graph, "node").map(node_link::node).collect(),
        links: named(graph, "edge").map(node_link::record).collect(),
        directions: node_link::directions(graph).unwrap_or(Directions::BothWays),
        length_unit: node_link::length_unit(graph),
        ..Draft::default()
    })
}

/// The values of a key, which GML repeats to make a list.
fn named<'a>(list: &'a Node, key: &'a str) -> impl Iterator<Item = &'a Node> {
    let entries = list.entries().iter();
    entries
        .filter(move |entry| entry.key.eq_ignore_ascii_case(key))
        .map(|entry| &entry.node)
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

    /// Takes the text up to the first character that `ends` it.
    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    fn next(&mut self) -> Result<Option<Token<'a>>> {
        let is_space = |c: char| c.is_whitespace() || c == '\u{1a}';
        self.take_until(|c| !is_space(c));
        while self.rest.starts_with('#') {
            self.take_until(|c| c == '\n');
            self.take_until(|c| !is_space(c));
        }
        let token = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[') => {
                self.take(1);
                Token::Open
            }
            Some(']') => {
                self.take(1);
                Token::Close
            }
            Some('"') => {
                let inside = self.rest[1..]
                    .find('"')
                    .ok_or_else(|| self.error("a quote is never closed"))?;
                Token::Quoted(&self.take(inside + 2)[1..inside + 1])
            }
            Some(_) => {
                Token::Word(self.take_until(|c| c.is_whitespace() || matches!(c, '[' | ']')))
            }
        };
        Ok(Some(token))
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
                Some(Token::Quoted(text)) => {
                    Value::Text(html_escape::decode_html_entities(text).into_owned())
                }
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
