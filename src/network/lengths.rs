//! Gives a length to the links that their file left without one.

use super::draft::Draft;
use super::{Network, geometry};
use crate::error::{Error, Result, Warnings};
use crate::input::words::count;
use crate::limits;

/// The Earth's circumference in km. No fiber is longer.
const AROUND_THE_WORLD: f64 = 40_000.0;

/// Replaces each length that is NaN. The links must still be as `draft` lists them.
pub fn fill(network: &mut Network, draft: &Draft, warnings: &mut Warnings) -> Result<()> {
    let missing = network
        .links
        .iter()
        .filter(|link| link.length.is_nan() && link.from != link.to)
        .count();
    let none_stated = network.links.iter().all(|link| link.length.is_nan());
    network.has_lengths = (missing == 0 || network.geographic) && !draft.unitless_lengths;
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
            warnings.push(format!(
                "{} got {how}, from the coordinates",
                count(missing, "link")
            ));
        }
        place_the_rest(network, warnings);
    }
    for (link, record) in network.links.iter_mut().zip(&draft.links) {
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
                return Err(Error::input(cause, "add its length").at_line(record.line));
            }
        }
        if link.length > limits::LENGTH {
            let cause = format!(
                "the length {:e} is above the limit of {:e}",
                link.length,
                limits::LENGTH
            );
            return Err(Error::input(cause, "use a larger unit, such as km").at_line(record.line));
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
    let unplaced = positions
        .iter()
        .filter(|position| position.is_none())
        .count();
    geometry::place_among_neighbors(&mut positions, &network.neighbors(), network.geographic);
    for (site, position) in network.nodes.iter_mut().zip(positions) {
        site.position = position;
    }
    if unplaced > 0 {
        warnings.push(format!(
            "{} without coordinates placed among neighbors",
            count(unplaced, "node")
        ));
    }
}
