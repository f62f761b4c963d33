//! Gives a length to the links that their file left without one.

use super::{Network, geometry};
use crate::error::{Error, Result, Warnings};
use crate::input::words::{self, count, list};
use crate::limits;

/// The Earth's circumference in km. No fiber is longer.
const AROUND_THE_WORLD: f64 = 40_000.0;

/// Replaces each length that is NaN. `lines` has the line of each link.
pub fn fill(network: &mut Network, lines: &[u32], warnings: &mut Warnings) -> Result<()> {
    let missing = network
        .links
        .iter()
        .filter(|link| link.length.is_nan() && link.from != link.to)
        .count();
    let none_stated = network.links.iter().all(|link| link.length.is_nan());
    network.has_lengths = missing == 0 || network.geographic;
    if network.nodes.iter().any(|site| site.position.is_some()) {
        let how = if network.geographic {
            "great-circle distances in km"
        } else {
            "planar distances"
        };
        if none_stated {
            warnings.push(format!("lengths are {how}, from the coordinates"));
            warnings.understood("length", how);
        } else if missing > 0 {
            let unmeasured = network
                .links
                .iter()
                .zip(lines)
                .filter(|(link, _)| link.length.is_nan());
            let unmeasured: Vec<u32> = unmeasured.map(|(_, &line)| line).collect();
            warnings.push(format!(
                "{} got {how}, from the coordinates: {}",
                count(missing, "link"),
                words::lines(&unmeasured)
            ));
        }
        place_the_rest(network, warnings);
    }
    for (link, &line) in network.links.iter_mut().zip(lines) {
        match [link.from, link.to].map(|end| network.nodes[end.index()].position) {
            _ if !link.length.is_nan() => {}
            [Some(from), Some(to)] => {
                link.length = geometry::distance(from, to, network.geographic)
            }
            _ if link.from == link.to => link.length = 1.0,
            _ if none_stated => {
                link.length = 1.0;
                network.has_lengths = false;
                warnings.push("with no length and no coordinates, a link counts 1");
                warnings.understood("length", "none, so a link counts 1");
            }
            _ => {
                let cause =
                    "this link has no length, though others do, and no coordinates give one";
                return Err(Error::input(cause, "add its length").at_line(line));
            }
        }
        if link.length > limits::LENGTH {
            let cause = format!(
                "the length {:e} is above the limit of {:e}",
                link.length,
                limits::LENGTH
            );
            return Err(Error::input(cause, "use a larger unit, such as km").at_line(line));
        }
    }
    let too_long = network
        .links
        .iter()
        .filter(|link| link.length > AROUND_THE_WORLD)
        .count();
    if network.has_lengths && too_long > 0 {
        warnings.push(format!(
            "{} would reach around the world; if lengths are in meters, add `(m)` to their heading",
            count(too_long, "link")
        ));
    }
    Ok(())
}

fn place_the_rest(network: &mut Network, warnings: &mut Warnings) {
    let mut positions: Vec<_> = network.nodes.iter().map(|site| site.position).collect();
    let unplaced = network.nodes.iter().filter(|site| site.position.is_none());
    let unplaced: Vec<String> = unplaced.map(|site| site.name.clone()).collect();
    geometry::place_among_neighbors(&mut positions, &network.neighbors(), network.geographic);
    for (site, position) in network.nodes.iter_mut().zip(positions) {
        site.position = position;
    }
    if !unplaced.is_empty() {
        warnings.push(format!(
            "{} without coordinates placed among neighbors: {}",
            count(unplaced.len(), "node"),
            list(unplaced, 4)
        ));
    }
}

/// Gives the planned links their nodes' own names, and great circles where they have no length.
pub fn complete_planned(network: &mut Network) {
    let directory = network.directory();
    for link in &mut network.planned {
        let sites = [&mut link.from, &mut link.to].map(|name| {
            let site = &network.nodes[directory.get(name)?.index()];
            name.clone_from(&site.name);
            site.position
        });
        if let ([Some(from), Some(to)], None) = (sites, link.length) {
            link.length = Some(geometry::distance(from, to, network.geographic));
        }
    }
}
