//! A network as JSON that reads back as a topology.

use serde_json::{Value, json};

use super::{Link, Network, Site};

/// Positions that are not on the globe are `x` and `y`.
pub fn json(network: &Network) -> Value {
    let nodes = network.nodes.iter().map(|site| node(network, site));
    let links = network.links.iter().map(|each| link(network, each));
    json!({
        "name": network.name,
        "nodes": nodes.collect::<Value>(),
        "links": links.collect::<Value>(),
        "components": network.components().len(),
    })
}

fn node(network: &Network, site: &Site) -> Value {
    match site.position {
        Some([lon, lat]) if network.geographic => {
            json!({"name": site.name, "lon": lon, "lat": lat})
        }
        Some([x, y]) => json!({"name": site.name, "lon": null, "lat": null, "x": x, "y": y}),
        None => json!({"name": site.name, "lon": null, "lat": null}),
    }
}

fn link(network: &Network, link: &Link) -> Value {
    let mut entry = json!({
        "from": network.name_of(link.from),
        "to": network.name_of(link.to),
        "length": link.length,
    });
    for (key, own) in [
        ("wavelengths", link.wavelengths),
        ("parallel", link.parallel),
        ("slots", link.slots),
    ] {
        if let Some(count) = own {
            entry[key] = count.into();
        }
    }
    entry
}
