//! Turns what a topology file says into a [`Network`], and reports each assumption.

use std::collections::{HashMap, HashSet};

use super::formats::{Draft, FROM, LENGTH, Record, TO};
use super::{Demand, Directory, Link, Network, NodeId, Site, geometry};
use crate::error::{Error, Result, Warnings};
use crate::input::table::heading;
use crate::input::words::{self, count, quote};
use crate::limits;

const LONGITUDE: &[&str] = &["lon", "longitude", "long", "lng"];
const LATITUDE: &[&str] = &["lat", "latitude"];

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The link attribute that holds lengths, in place of the usual names.
    pub length_attribute: Option<String>,
}

pub fn tidy(
    name: &str,
    draft: &Draft,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    limits::check(draft.nodes.len(), limits::NODES, "nodes")?;
    limits::check(draft.links.len(), 2 * limits::LINKS, "listed links")?;
    if draft.links.is_empty() {
        return Err(Error::input(
            "no links were found",
            "list at least one link, such as `A,B,120`",
        ));
    }
    let network = Network {
        name: name.to_owned(),
        nodes: vec![],
        links: vec![],
        geographic: false,
        has_lengths: true,
        demands: vec![],
    };
    let mut tidier = Tidier {
        draft,
        network,
        ids: Directory::default(),
        warnings,
    };
    for record in &draft.nodes {
        tidier
            .add_node(record)
            .map_err(|error| error.at_line(record.line))?;
    }
    let attribute = length_attribute(draft, options, tidier.warnings)?;
    for record in &draft.links {
        tidier
            .add_link(record, attribute.as_deref())
            .map_err(|error| error.at_line(record.line))?;
    }
    for record in &draft.demands {
        tidier
            .add_demand(record)
            .map_err(|error| error.at_line(record.line))?;
    }
    tidier.make_names_distinct();
    tidier.judge_coordinates();
    tidier.fill_lengths()?;
    tidier.merge_links()?;
    Ok(tidier.network)
}

/// The one attribute that lengths are read from, if the links have any.
fn length_attribute(
    draft: &Draft,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Option<String>> {
    let present = |name: &str| draft.links.iter().any(|link| link.get(&[name]).is_some());
    if present("slots") {
        warnings.push("`slots` counts spectrum slots, not wavelengths, and was ignored");
    }
    let about_wavelengths = |key: &&str| {
        *key != "wavelengths"
            && ["wavel", "channels", "lambdas"]
                .iter()
                .any(|word| key.contains(word))
    };
    if let Some(key) = draft
        .links
        .iter()
        .flat_map(Record::keys)
        .find(about_wavelengths)
    {
        warnings.push(format!(
            "{} was ignored; a link's own number of wavelengths goes under `wavelengths`",
            quote(key)
        ));
    }
    let Some(wanted) = &options.length_attribute else {
        let usual = LENGTH.iter().find(|name| present(name));
        if let Some(vague @ &("weight" | "cost")) = usual {
            warnings.push(format!(
                "`{vague}` was taken as the length; `network.length_attribute` picks another"
            ));
        }
        return Ok(usual.map(|name| (*name).to_owned()));
    };
    if present(&heading(wanted)) {
        return Ok(Some(heading(wanted)));
    }
    let mut known: Vec<&str> = draft.links.iter().flat_map(Record::keys).collect();
    known.sort_unstable();
    known.dedup();
    Err(words::unknown("length attribute", wanted, &known))
}

struct Tidier<'a> {
    draft: &'a Draft,
    /// Until [`Tidier::fill_lengths`], a link without a length has NaN.
    network: Network,
    ids: Directory,
    warnings: &'a mut Warnings,
}

impl Tidier<'_> {
    fn add_node(&mut self, record: &Record) -> Result<()> {
        let id = record.require(&["id", "name", "label"], "node")?;
        if self.ids.exact(id).is_some() {
            return Err(Error::input(
                format!("the node {} is declared twice", quote(id)),
                "give each its own id",
            ));
        }
        let coordinate = |geographic: &[&str], planar: &[&str]| {
            let text = record
                .get(geographic)
                .or_else(|| record.get(planar))
                .filter(|text| !is_missing(text));
            text.map(|text| {
                self.draft
                    .notation
                    .parse(text)
                    .map_err(|error| error.under(geographic[0]))
            })
            .transpose()
        };
        let position =
            coordinate(LONGITUDE, &["x", "xcoord"])?.zip(coordinate(LATITUDE, &["y", "ycoord"])?);
        let name = record.get(&["label", "name"]).unwrap_or(id).to_owned();
        self.network.nodes.push(Site {
            name,
            position: position.map(Into::into),
        });
        self.ids.add(id);
        Ok(())
    }

    fn node(&mut self, id: &str) -> Result<NodeId> {
        if !self.draft.nodes.is_empty() {
            return self.ids.find(id);
        }
        let Some(node) = self.ids.get(id) else {
            limits::check(self.network.nodes.len() + 1, limits::NODES, "nodes")?;
            self.network.nodes.push(Site {
                name: id.to_owned(),
                position: None,
            });
            return Ok(self.ids.add(id));
        };
        let name = self.network.name_of(node);
        if name != id {
            let advice = "names differing only in letter case or spacing are one node";
            self.warnings.push(format!(
                "{} was read as {}: {advice}",
                quote(id),
                quote(name)
            ));
        }
        Ok(node)
    }

    fn ends(&mut self, record: &Record, what: &str) -> Result<(NodeId, NodeId)> {
        Ok((
            self.node(record.require(FROM, what)?)?,
            self.node(record.require(TO, what)?)?,
        ))
    }

    fn add_link(&mut self, record: &Record, attribute: Option<&str>) -> Result<()> {
        let (from, to) = self.ends(record, "link")?;
        let number = |key: &str| {
            record
                .get(&[key])
                .map(|text| self.draft.notation.non_negative(text, key))
                .transpose()
        };
        let length = attribute
            .map(number)
            .transpose()?
            .flatten()
            .unwrap_or(f64::NAN);
        let own = |key: &str, most: u64| match number(key)? {
            Some(own) if own.fract() != 0.0 || !(1.0..=most as f64).contains(&own) => {
                Err(Error::input(
                    format!("a link cannot have {own} {key}"),
                    format!("use a whole number from 1 to the limit of {most}"),
                ))
            }
            own => Ok(own.map(|own| own as u32)),
        };
        self.network.links.push(Link {
            from,
            to,
            length,
            wavelengths: own("wavelengths", limits::WAVELENGTHS)?,
            parallel: own("parallel", limits::PARALLEL)?,
            slots: own("slots", limits::WAVELENGTHS)?,
        });
        Ok(())
    }

    fn add_demand(&mut self, record: &Record) -> Result<()> {
        let (from, to) = self.ends(record, "demand")?;
        let amount = record.require(
            &["demandvalue", "offeredtraffic", "demand", "value"],
            "demand",
        )?;
        self.network.demands.push(Demand {
            from,
            to,
            amount: self.draft.notation.non_negative(amount, "demand")?,
        });
        Ok(())
    }

    fn make_names_distinct(&mut self) {
        let mut taken: HashSet<String> = self
            .network
            .nodes
            .iter()
            .map(|site| site.name.clone())
            .collect();
        let mut uses: HashMap<String, usize> = HashMap::new();
        let mut renamed = Vec::new();
        for site in &mut self.network.nodes {
            let number = uses
                .entry(site.name.clone())
                .and_modify(|number| *number += 1)
                .or_insert(1);
            if *number > 1 {
                let free = (*number..)
                    .map(|n| format!("{}-{n}", site.name))
                    .find(|name| taken.insert(name.clone()));
                site.name = free.expect("some number is unused");
                renamed.push(quote(&site.name));
            }
        }
        if !renamed.is_empty() {
            self.warnings.push(format!(
                "repeated labels were numbered: {}",
                words::list(renamed, 4)
            ));
        }
    }

    fn judge_coordinates(&mut self) {
        let named = self
            .draft
            .nodes
            .iter()
            .any(|node| node.get(LONGITUDE).is_some());
        let claimed = self.draft.geographic.unwrap_or(named);
        let mut positions = self
            .network
            .nodes
            .iter()
            .filter_map(|site| site.position)
            .peekable();
        let any = positions.peek().is_some();
        self.network.geographic =
            any && claimed && positions.all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0);
    }

    fn fill_lengths(&mut self) -> Result<()> {
        let missing = self
            .network
            .links
            .iter()
            .filter(|link| link.length.is_nan())
            .count();
        let all = missing == self.network.links.len();
        let mut positions: Vec<_> = self
            .network
            .nodes
            .iter()
            .map(|site| site.position)
            .collect();
        let unplaced = positions
            .iter()
            .filter(|position| position.is_none())
            .count();
        let geographic = self.network.geographic;
        self.network.has_lengths = missing == 0 || geographic;
        if unplaced < positions.len() {
            geometry::place_among_neighbors(&mut positions, &self.network.neighbors(), geographic);
            self.network
                .nodes
                .iter_mut()
                .zip(&positions)
                .for_each(|(site, &at)| site.position = at);
            if missing > 0 {
                let which = if all {
                    "lengths are".to_owned()
                } else {
                    format!("{} got", count(missing, "link"))
                };
                let how = if geographic {
                    "great-circle distances in km"
                } else {
                    "planar distances"
                };
                self.warnings
                    .push(format!("{which} {how}, from the coordinates"));
            }
            if unplaced > 0 {
                self.warnings.push(format!(
                    "{} without coordinates placed among neighbors",
                    count(unplaced, "node")
                ));
            }
        }
        for (link, record) in self.network.links.iter_mut().zip(&self.draft.links) {
            match (positions[link.from.index()], positions[link.to.index()]) {
                _ if !link.length.is_nan() => {}
                (Some(a), Some(b)) => link.length = geometry::distance(a, b, geographic),
                _ if all || link.from == link.to => {
                    link.length = 1.0;
                    self.warnings
                        .push("with no length and no coordinates, a link counts 1");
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
                return Err(
                    Error::input(cause, "use a larger unit, such as km").at_line(record.line)
                );
            }
        }
        Ok(())
    }

    fn merge_links(&mut self) -> Result<()> {
        let mut merged: Vec<Link> = Vec::new();
        let (mut index, mut directions) = (HashMap::new(), HashSet::new());
        let (mut loops, mut parallel, mut unequal) = (0usize, 0usize, 0usize);
        for link in std::mem::take(&mut self.network.links) {
            if link.from == link.to {
                loops += 1;
                continue;
            }
            let repeated = !directions.insert((link.from, link.to));
            let at = *index
                .entry((link.from.min(link.to), link.from.max(link.to)))
                .or_insert(merged.len());
            let Some(kept) = merged.get_mut(at) else {
                merged.push(link);
                continue;
            };
            parallel += usize::from(repeated);
            unequal += usize::from(
                !repeated && (kept.length, kept.wavelengths) != (link.length, link.wavelengths),
            );
            if link.length < kept.length {
                (kept.length, kept.wavelengths) =
                    (link.length, link.wavelengths.or(kept.wavelengths));
            }
            kept.wavelengths = kept.wavelengths.or(link.wavelengths);
        }
        for (number, noun, fate) in [
            (loops, "self-loop", "dropped"),
            (parallel, "parallel link", "merged into the shortest"),
            (
                unequal,
                "link",
                "listed differently in the two directions; the shorter was kept, or else the first",
            ),
        ] {
            if number > 0 {
                self.warnings
                    .push(format!("{} {fate}", count(number, noun)));
            }
        }
        if merged.is_empty() {
            return Err(Error::input(
                "every link is a self-loop",
                "link two different nodes",
            ));
        }
        self.network.links = merged;
        limits::check(self.network.links.len(), limits::LINKS, "links")
    }
}

/// How exporters write a coordinate that they do not have.
fn is_missing(text: &str) -> bool {
    matches!(words::fold(text).as_str(), "nan" | "none" | "null" | "na")
}
