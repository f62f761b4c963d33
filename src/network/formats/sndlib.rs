//! SNDlib networks, native and XML.

use crate::error::{Error, Result};
use crate::input::words;
use crate::input::xml::Element;
use crate::network::DemandUnit;
use crate::network::draft::{Directions, Draft, ListedDemand, Record};

/// The numbers that follow a link's ends in the native format.
const LINK_NUMBERS: [&str; 4] = [
    "pre_installed_capacity",
    "pre_installed_capacity_cost",
    "routing_cost",
    "setup_cost",
];

pub fn read_xml(root: Element<'_>) -> Draft {
    let demand = |element: Element<'_>| {
        let record = record(element);
        let [from, to, amount] =
            ["source", "target", "demandvalue"].map(|key| record.get(key).unwrap_or_default());
        ListedDemand::between(record.line, from, to, amount)
    };
    let kind = root
        .all("nodes")
        .next()
        .and_then(|nodes| nodes.attribute("coordinatesType"));
    Draft {
        format: "SNDlib XML".to_owned(),
        directions: Directions::BothWays,
        nodes: root.all("node").map(record).collect(),
        links: root.all("link").map(record).collect(),
        demands: root.all("demand").map(demand).collect(),
        demand_unit: DemandUnit::named(
            root.all("unit")
                .next()
                .map_or("", |unit| words::trim(unit.text())),
        ),
        geographic: Some(kind != Some("pixel")),
        ..Draft::default()
    }
}

fn record(element: Element<'_>) -> Record {
    let mut record = Record::new(element.line(), element.attributes());
    for child in element
        .children()
        .chain(element.all("coordinates").flat_map(Element::children))
    {
        record.add(child.name(), child.text());
    }
    for (module, name) in [
        ("preInstalledModule", "pre_installed"),
        ("addModule", "module"),
    ] {
        for child in element.all(module).take(1).flat_map(Element::children) {
            record.add(&format!("{name}_{}", child.name()), child.text());
        }
    }
    record
}

pub fn read_native(text: &str) -> Result<Draft> {
    let mut draft = Draft {
        format: "SNDlib native".to_owned(),
        directions: Directions::BothWays,
        geographic: Some(true),
        ..Draft::default()
    };
    let mut section = String::new();
    let mut section_line = 0;
    let mut depth = 0isize;
    for (text, line) in text.lines().zip(1..) {
        let spaced = text
            .split('#')
            .next()
            .unwrap_or_default()
            .replace('(', " ( ")
            .replace(')', " ) ");
        let tokens: Vec<&str> = spaced.split_whitespace().collect();
        match (depth, &tokens[..]) {
            (_, [] | [")"]) => {}
            (0, [name, "("] | [name, "(", ")"]) => {
                section = words::fold(name);
                section_line = line;
            }
            (0, _) if section.is_empty() => continue,
            (..=0, _) => return Err(expected("SECTION (").at_line(line)),
            _ => read_entry(&mut draft, &section, &tokens, line)
                .map_err(|error| error.at_line(line))?,
        }
        for token in tokens {
            depth += isize::from(token == "(") - isize::from(token == ")");
        }
    }
    if depth > 0 {
        return Err(Error::input(
            "this section is never closed",
            "check that the file is whole",
        )
        .at_line(section_line));
    }
    Ok(draft)
}

fn read_entry(draft: &mut Draft, section: &str, tokens: &[&str], line: u32) -> Result<()> {
    match (section, tokens) {
        ("meta", _) => {
            if let Some(("unit", unit)) = tokens.concat().split_once('=') {
                draft.demand_unit = DemandUnit::named(unit);
            }
        }
        ("nodes", &[id]) => draft.nodes.push(Record::new(line, [("id", id)])),
        ("nodes", &[id, "(", x, y, ")"]) => draft
            .nodes
            .push(Record::new(line, [("id", id), ("x", x), ("y", y)])),
        ("nodes", _) => return Err(expected("Name ( longitude latitude )")),
        ("links", &[_, "(", from, to, ")", ref rest @ ..]) => {
            let mut link = Record::new(line, [("from", from), ("to", to)]);
            let mut parts = rest.split(|token| *token == "(");
            for keys in [&LINK_NUMBERS[..], &["module_capacity", "module_cost"]] {
                let values = parts
                    .next()
                    .unwrap_or_default()
                    .iter()
                    .filter(|token| **token != ")");
                for (key, value) in keys.iter().zip(values) {
                    link.add(key, value);
                }
            }
            draft.links.push(link);
        }
        ("links", _) => return Err(expected("Id ( From To ) ...")),
        ("demands", &[_, "(", from, to, ")", _, amount, ..]) => draft
            .demands
            .push(ListedDemand::between(line, from, to, amount)),
        ("demands", _) => return Err(expected("Id ( From To ) unit value limit")),
        _ => {}
    }
    Ok(())
}

fn expected(form: &str) -> Error {
    Error::input(
        "this line is not SNDlib's native format",
        format!("write `{form}`"),
    )
}
