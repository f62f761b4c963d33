//! Parses XML within the limits, and tells its topology formats apart.

use roxmltree::{Document, Node, ParsingOptions};

use super::{Draft, Record, graphml, net2plan, sndlib};
use crate::error::{Error, Result};
use crate::input::text::LineIndex;
use crate::input::words::quote;
use crate::limits;

pub fn read(text: &str) -> Result<Draft> {
    let (lines, start) = (LineIndex::new(text), text.len() - text.trim_start().len());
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
    let root = Element {
        node: document.root_element(),
        lines: &lines,
        start,
    };
    match root.node.tag_name().name().to_lowercase().as_str() {
        "graphml" => graphml::read(root),
        "network" if root.all("networkStructure").next().is_some() => Ok(sndlib::read_xml(root)),
        "network" => Ok(net2plan::read(root)),
        other => {
            let cause = format!(
                "XML that starts with {} is no topology that kdrop reads",
                quote(other)
            );
            Err(
                Error::input(cause, "export it as GraphML, SNDlib XML or Net2Plan")
                    .at_line(root.line()),
            )
        }
    }
}

/// Refuses deep nesting before the recursive parser meets it, and entities, which can expand hugely.
fn check_shape(text: &str, lines: &LineIndex) -> Result<()> {
    let (mut depth, mut at) = (0usize, 0);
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
    pub node: Node<'a, 'a>,
    lines: &'a LineIndex,
    start: usize,
}

impl<'a> Element<'a> {
    pub fn line(self) -> u32 {
        self.lines.line(self.start + self.node.range().start)
    }

    /// The elements called `name` at any depth.
    pub fn all(self, name: &'a str) -> impl Iterator<Item = Self> {
        let named = self
            .node
            .descendants()
            .filter(move |node| node.tag_name().name().eq_ignore_ascii_case(name));
        named.map(move |node| Self { node, ..self })
    }

    pub fn attributes(self) -> Record {
        Record::new(
            self.line(),
            self.node
                .attributes()
                .map(|attribute| (attribute.name(), attribute.value())),
        )
    }
}
