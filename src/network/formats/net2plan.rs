//! Net2Plan designs (`.n2p`), from the first format on. Of several layers, the physical one is read.

use std::collections::HashSet;

use crate::error::{Error, Result, Warnings};
use crate::input::heading::Heading;
use crate::input::words::{list, quote};
use crate::input::xml::Element;
use crate::network::DemandUnit;
use crate::network::draft::{Directions, Draft, ListedDemand, Record};

const PHYSICAL: &[&str] = &[
    "wdm", "dwdm", "physical", "phy", "optical", "fiber", "fibre", "fibers", "ots", "oms",
    "photonic",
];

pub fn read(root: Element<'_>, warnings: &mut Warnings) -> Result<Draft> {
    let layer = physical_layer(root, warnings);
    let mut nodes: Vec<Record> = root
        .all("node")
        .map(|node| Record::new(node.line(), node.attributes()))
        .collect();
    // The first format has no ids, and counts nodes from 0.
    for (index, node) in nodes.iter_mut().enumerate() {
        node.add("id", &index.to_string());
    }
    let demands = ["demand", "demandEntry", "multicastDemand"]
        .into_iter()
        .flat_map(|name| layer.all(name));
    let in_erlang = root
        .all("demandEntry")
        .any(|demand| demand.attribute("offeredTrafficInErlangs").is_some());
    let unit = if in_erlang {
        Some("Erlang")
    } else {
        layer.attribute("demandTrafficUnitsName")
    };
    Ok(Draft {
        format: match layer
            .attribute("name")
            .filter(|name| layer.name() == "layer" && !name.is_empty())
        {
            Some(name) => format!("Net2Plan, layer {}", quote(name)),
            None => "Net2Plan".to_owned(),
        },
        nodes,
        links: layer.all("link").map(link).collect(),
        demands: demands.map(demand).collect::<Result<_>>()?,
        demand_unit: DemandUnit::named(unit.unwrap_or_default()),
        directions: Directions::OneWay,
        directed_demands: true,
        geographic: Some(true),
        ..Draft::default()
    })
}

/// A layer with links that no lower layer carries. Of several such, the one whose name says so, or else
/// the default one. Without layers, the whole design.
fn physical_layer<'a>(root: Element<'a>, warnings: &mut Warnings) -> Element<'a> {
    let carried: HashSet<&str> = root
        .children()
        .filter(|child| child.name().starts_with("layerCoupling"))
        .filter_map(|coupling| {
            coupling
                .attribute("upperLayerLinkId")
                .or(coupling.attribute("upperLayerLinkIds"))
        })
        .flat_map(str::split_whitespace)
        .collect();
    let upper_layers: HashSet<&str> = root
        .children()
        .filter_map(|coupling| coupling.attribute("upperLayerId"))
        .collect();
    // Where couplings name their layers, each layer numbers its links on its own.
    let is_upper = |layer: Element<'_>| {
        if upper_layers.is_empty() {
            layer
                .all("link")
                .filter_map(|link| link.attribute("id"))
                .any(|id| carried.contains(id))
        } else {
            layer
                .attribute("id")
                .is_some_and(|id| upper_layers.contains(id))
        }
    };
    let layers: Vec<Element<'a>> = root.all("layer").collect();
    let chosen = layers.iter().copied().rev().max_by_key(|&layer| {
        let has_links = layer.all("link").next().is_some();
        let named = Heading::new(name(layer)).has_word(PHYSICAL);
        let default = layer.attribute("isDefaultLayer") == Some("true");
        (has_links, !is_upper(layer), named, default)
    });
    if let Some(chosen) = chosen.filter(|_| layers.len() > 1) {
        warnings.push(format!(
            "of the layers {}, {} was taken as the physical one; the links and demands of the others were left out",
            list(layers.iter().map(|&layer| quote(name(layer))), 8),
            quote(name(chosen)),
        ));
    }
    chosen.unwrap_or(root)
}

fn name(layer: Element<'_>) -> &str {
    layer
        .attribute("name")
        .filter(|name| !name.is_empty())
        .or(layer.attribute("id"))
        .unwrap_or_default()
}

fn link(element: Element<'_>) -> Record {
    let mut link = Record::new(element.line(), element.attributes());
    for own in element.all("attribute") {
        link.add(
            own.attribute("key").unwrap_or_default(),
            own.attribute("value").unwrap_or_default(),
        );
    }
    link
}

fn demand(element: Element<'_>) -> Result<ListedDemand> {
    let required = |names: &[&str]| {
        let mut values = names.iter().filter_map(|name| element.attribute(name));
        values
            .find(|value| !value.trim().is_empty())
            .ok_or_else(|| {
                Error::input(format!("this demand has no `{}`", names[0]), "add one")
                    .at_line(element.line())
            })
    };
    let ends = required(&["egressNodeId", "egressNodeIds"])?.split([' ', ',']);
    Ok(ListedDemand {
        line: element.line(),
        from: required(&["ingressNodeId"])?.to_owned(),
        to: ends
            .filter(|id| !id.is_empty())
            .map(str::to_owned)
            .collect(),
        amount: required(&["offeredTraffic", "offeredTrafficInErlangs"])?.to_owned(),
    })
}
