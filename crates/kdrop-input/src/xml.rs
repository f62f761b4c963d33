//! Parses XML within the limits, into elements that know their lines.

use roxmltree::{Document, Node, ParsingOptions};

use super::text::LineIndex;
use crate::error::{Error, Result};
use crate::limits;

/// Parses `text`, and gives its root to `read`.
pub fn parse<T>(text: &str, read: impl FnOnce(Element<'_>) -> Result<T>) -> Result<T> {
    let lines = LineIndex::new(text);
    let start = text.len() - text.trim_start().len();
    check_shape(text, &lines)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: limits::VALUES as u32,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(&text[start..], options).map_err(|error| {
        Error::input(
            format!("this is not valid XML: {error}"),
            "correct it there, or export the file again",
        )
        .at_line(error.pos().row + lines.line(start) - 1)
    })?;
    read(Element {
        node: document.root_element(),
        lines: &lines,
        start,
    })
}

/// Refuses deep nesting before the recursive parser meets it, and entities, which can expand hugely.
fn check_shape(text: &str, lines: &LineIndex) -> Result<()> {
    let mut depth = 0usize;
    let mut at = 0;
    while let Some(open) = text[at..].find('<').map(|offset| at + offset) {
        let rest = &text[open..];
        if rest.starts_with("<!ENTITY") {
            return Err(
                Error::input("XML entities are not supported", "write the values out")
                    .at_line(lines.line(open)),
            );
        }
        let markup = [
            ("<!--", "-->"),
            ("<![CDATA[", "]]>"),
            ("<?", "?>"),
            ("<!", "!"),
        ];
        if let Some((_, close)) = markup.iter().find(|(start, _)| rest.starts_with(start)) {
            at = open + rest.find(close).unwrap_or(rest.len());
            continue;
        }
        let mut quote = None;
        let end = rest.find(|c| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(matches!(c, '"' | '\'').then_some(c))
            };
            c == '>' && quote.is_none()
        });
        let tag = &rest[..end.unwrap_or(rest.len())];
        depth = if tag.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        limits::check(depth, limits::DEPTH, "levels of nesting")
            .map_err(|error| error.at_line(lines.line(open)))?;
        at = open + tag.len();
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    lines: &'a LineIndex,
    start: usize,
}

impl<'a> Element<'a> {
    pub fn line(self) -> u32 {
        self.lines.line(self.start + self.node.range().start)
    }

    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The text that the element starts with.
    pub fn text(self) -> &'a str {
        self.node.text().unwrap_or_default()
    }

    /// The text at any depth.
    pub fn all_text(self) -> String {
        let texts = self.node.descendants().filter(Node::is_text);
        texts.filter_map(|node| node.text()).collect()
    }

    /// The bytes that the element takes up in the document.
    pub fn size(self) -> usize {
        self.node.range().len()
    }

    /// The elements called `name` at any depth.
    pub fn all(self, name: &'a str) -> impl Iterator<Item = Self> {
        let elements = self
            .node
            .descendants()
            .map(move |node| Self { node, ..self });
        elements.filter(move |element| element.name().eq_ignore_ascii_case(name))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node
            .children()
            .filter(Node::is_element)
            .map(move |node| Self { node, ..self })
    }

    /// Each attribute's name and value.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.node
            .attributes()
            .map(|attribute| (attribute.name(), attribute.value()))
    }

    /// The value of an attribute, in any letter case and namespace.
    pub fn attribute(self, wanted: &str) -> Option<&'a str> {
        self.attributes()
            .find_map(|(name, value)| name.eq_ignore_ascii_case(wanted).then_some(value))
    }
}
