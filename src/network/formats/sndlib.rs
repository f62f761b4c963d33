//! SNDlib networks, native and XML.

use super::xml::Element;
use super::{Draft, Record};
use crate::error::{Error, Result};
use crate::input::words;

pub fn read_xml(root: Element<'_>) -> Draft {
    let record = |element: Element<'_>| {
        let mut record = element.attributes();
        let near = element
            .node
            .children()
            .chain(element.all("coordinates").flat_map(|at| at.node.children()));
        near.for_each(|child| {
            record.add(child.tag_name().name(), child.text().unwrap_or_default())
        });
        record
    };
    let kind = root
        .all("nodes")
        .next()
        .and_then(|nodes| nodes.node.attribute("coordinatesType"));
    Draft {
        nodes: root.all("node").map(record).collect(),
        links: root.all("link").map(record).collect(),
        demands: root.all("demand").map(record).collect(),
        geographic: Some(kind != Some("pixel")),
        ..Draft::default()
    }
}

pub fn read_native(text: &str) -> Result<Draft> {
    let mut draft = Draft {
        geographic: Some(true),
        ..Draft::default()
    };
    let (mut section, mut depth, mut opened) = (String::new(), 0isize, 0);
    for (text, line) in text.lines().zip(1..) {
        let spaced = text
            .split('#')
            .next()
            .unwrap_or_default()
            .replace('(', " ( ")
            .replace(')', " ) ");
        let tokens: Vec<&str> = spaced.split_whitespace().collect();
        let record = |keys: &[&'static str], values: &[&&str]| {
            Record::new(
                line,
                keys.iter().zip(values).map(|(key, value)| (*key, **value)),
            )
        };
        let expected = |form: &str| {
            Error::input(
                "this line is not SNDlib's native format",
                format!("write `{form}`"),
            )
            .at_line(line)
        };
        match (depth, section.as_str(), &tokens[..]) {
            (_, _, [] | [")"]) => {}
            (0, _, [name, "("] | [name, "(", ")"]) => (section, opened) = (words::fold(name), line),
            (0, "", _) => continue,
            (..=0, ..) => return Err(expected("SECTION (")),
            (_, "nodes", [id]) => draft.nodes.push(record(&["id"], &[id])),
            (_, "nodes", [id, "(", x, y, ")"]) => {
                draft.nodes.push(record(&["id", "x", "y"], &[id, x, y]))
            }
            (_, "nodes", _) => return Err(expected("Name ( longitude latitude )")),
            (_, "links", [_, "(", from, to, ")", rest @ ..]) => {
                let mut link = record(&["from", "to"], &[from, to]);
                let keys = [
                    "pre_installed_capacity",
                    "pre_installed_capacity_cost",
                    "routing_cost",
                    "setup_cost",
                ];
                keys.iter()
                    .zip(rest)
                    .for_each(|(key, value)| link.add(key, value));
                draft.links.push(link);
            }
            (_, "links", _) => return Err(expected("Id ( From To ) ...")),
            (_, "demands", [_, "(", from, to, ")", _, value, ..]) => {
                draft
                    .demands
                    .push(record(&["from", "to", "value"], &[from, to, value]));
            }
            (_, "demands", _) => return Err(expected("Id ( From To ) unit value limit")),
            _ => {}
        }
        depth += tokens
            .iter()
            .map(|&token| isize::from(token == "(") - isize::from(token == ")"))
            .sum::<isize>();
    }
    if depth > 0 {
        return Err(Error::input(
            "this section is never closed",
            "check that the file is whole",
        )
        .at_line(opened));
    }
    Ok(draft)
}
