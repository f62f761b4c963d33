//! `kdrop topology`

use super::console;
use crate::error::{Result, Warnings};
use crate::input::words::count;
use crate::network::{Network, export};
use crate::report::phrases::brief;
use crate::scenario::networks;

#[derive(clap::Args)]
pub struct Arguments {
    /// nsfnet, germany50, cost266, janos-us, a file, or a generator such as '{ring: 12}'
    topology: String,
    /// The link attribute that holds lengths, in place of the usual names
    #[arg(long, value_name = "NAME")]
    length_attribute: Option<String>,
    /// Print the nodes and links as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let mut warnings = Warnings::default();
    let network = networks::from_argument(
        &arguments.topology,
        arguments.length_attribute.clone(),
        &mut warnings,
    )?;
    console::warn(&warnings.messages);
    console::print(&if arguments.json {
        format!("{}\n", export::json(&network))
    } else {
        console::printable(&describe(&network))
    })
}

fn describe(network: &Network) -> String {
    let spread = |values: Vec<f64>| {
        let [least, most] =
            [f64::min, f64::max].map(|pick| brief(values.iter().copied().fold(f64::NAN, pick), 5));
        format!(
            "{least} to {most}, mean {}",
            brief(values.iter().sum::<f64>() / values.len() as f64, 3)
        )
    };
    let lengths: Vec<f64> = network.links.iter().map(|link| link.length).collect();
    let positions = match network.nodes.iter().any(|site| site.position.is_some()) {
        true if network.geographic => "longitude and latitude",
        true => "planar",
        false => "none",
    };
    let own = network
        .links
        .iter()
        .filter(|link| link.wavelengths.is_some())
        .count();
    let cut_off = network
        .cut_off()
        .map(|names| format!("; cut off from the largest: {names}"))
        .unwrap_or_default();
    let facts = [
        ("name", network.name.clone()),
        ("nodes", network.nodes.len().to_string()),
        ("links", network.links.len().to_string()),
        (
            "components",
            format!("{}{cut_off}", network.components().len()),
        ),
        (
            "degree",
            spread(
                network
                    .neighbors()
                    .iter()
                    .map(|others| others.len() as f64)
                    .collect(),
            ),
        ),
        ("total length", brief(lengths.iter().sum(), 7)),
        ("link length", spread(lengths)),
        ("coordinates", positions.to_owned()),
        ("wavelengths", format!("set on {}", count(own, "link"))),
        ("demands", network.demands.len().to_string()),
        (
            "node names",
            crate::input::words::list(network.nodes.iter().map(|site| &site.name), 60),
        ),
    ];
    facts
        .iter()
        .map(|(name, value)| format!("{name:14}{value}\n"))
        .collect()
}
