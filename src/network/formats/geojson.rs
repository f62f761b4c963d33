//! GeoJSON: each line is a link, and each point a site.

use super::node_link;
use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::ends::{self, Ends};
use crate::input::number::round;
use crate::input::tree::Node;
use crate::input::words::{count, fold, loose};
use crate::limits;
use crate::network::draft::{self, DRAWN_LENGTH, DefaultLength, Draft, Record};
use crate::network::geometry::distance;
use crate::network::vocabulary::LINKS;

type Position = [f64; 2];

/// A line that names no ends reaches a site if it stops within so many km of it.
const NEAR: f64 = 0.5;

struct Line {
    properties: Record,
    /// Its first and its last point.
    tips: [Position; 2],
    km: f64,
}

struct Point {
    /// All that it may be called, the preferred first.
    names: Vec<String>,
    position: Position,
    line: u32,
}

pub fn recognize(root: &Node) -> bool {
    root.get("type").and_then(Node::as_text) == Some("FeatureCollection")
}

pub fn read(root: &Node, columns: &Columns, warnings: &mut Warnings) -> Result<Draft> {
    let (lines, mut points) = features(root, warnings)?;
    limits::check(points.len(), limits::NODES, "nodes")?;
    let records: Vec<Record> = lines.iter().map(|line| line.properties.clone()).collect();
    let listing = draft::listing(&records, &LINKS, columns)?;
    let found = ends::find(&listing.headings);
    let ends = columns
        .ends(&listing.headings, found.first())?
        .or(found.first().copied());
    // Each site that a link reaches, under the name that the link gives it.
    let mut nodes: Vec<(String, Position)> = Vec::new();
    let mut links = Vec::new();
    for (line, row) in lines.into_iter().zip(&listing.rows) {
        let mut link = line.properties;
        let names = match ends {
            Some(Ends { from, to, .. }) => [from, to].map(|end| row.cell(end).to_owned()),
            None => line.tips.map(|tip| name_at(tip, link.line, &mut points)),
        };
        if ends.is_none() {
            link.add("from", &names[0]);
            link.add("to", &names[1]);
        }
        link.add(DRAWN_LENGTH, &round(line.km, 12).to_string());
        links.push(link);
        add_nodes(names, line.tips, &points, &mut nodes);
        limits::check(nodes.len(), limits::NODES, "nodes")?;
    }
    let is_linked = |point: &&Point| {
        nodes
            .iter()
            .any(|&(_, position)| position == point.position)
    };
    let unlinked = points.len() - points.iter().filter(is_linked).count();
    if unlinked > 0 {
        warnings.push(format!(
            "{} that no line reaches left out",
            count(unlinked, "point")
        ));
    }
    let node = |(name, position): &(String, Position)| {
        let [lon, lat] = position.map(|degrees| degrees.to_string());
        let point = points.iter().find(|point| point.position == *position);
        let line = point.map_or(root.line, |point| point.line);
        Record::new(line, [("id", &**name), ("lon", &lon), ("lat", &lat)])
    };
    Ok(Draft {
        format: "GeoJSON, with a link for each line".to_owned(),
        nodes: nodes.iter().map(node).collect(),
        links,
        default_length: Some(DefaultLength::Drawn),
        ..Draft::default()
    })
}

fn features(root: &Node, warnings: &mut Warnings) -> Result<(Vec<Line>, Vec<Point>)> {
    let mut lines = Vec::new();
    let mut points = Vec::new();
    let mut others = 0usize;
    for feature in root.get("features").map_or(Ok(&[][..]), Node::items)? {
        let mut properties = feature
            .get("properties")
            .map(node_link::record)
            .unwrap_or_default();
        properties.line = feature.line;
        let geometry = feature.get("geometry").unwrap_or(feature);
        let kind = fold(
            geometry
                .get("type")
                .and_then(Node::as_text)
                .unwrap_or_default(),
        );
        match (kind.as_str(), geometry.get("coordinates")) {
            ("linestring", Some(part)) => lines.push(line(properties, std::slice::from_ref(part))?),
            ("multilinestring", Some(parts)) => lines.push(line(properties, parts.items()?)?),
            ("point", Some(at)) => {
                let keys = [
                    "name", "label", "site", "code", "sitename", "sitecode", "city", "id",
                ];
                let names = keys.iter().filter_map(|key| properties.get(key));
                let names = names.chain(feature.get("id").and_then(Node::as_text));
                points.push(Point {
                    names: names
                        .filter(|name| *name != "null")
                        .map(str::to_owned)
                        .collect(),
                    position: position(at)?,
                    line: feature.line,
                });
            }
            _ => others += 1,
        }
    }
    if lines.is_empty() {
        let fix = "draw each link as a LineString";
        return Err(Error::input("this GeoJSON file has no lines", fix));
    }
    if others > 0 {
        warnings.push(format!(
            "{} left out, being neither a line nor a point",
            count(others, "feature")
        ));
    }
    Ok((lines, points))
}

fn line(properties: Record, parts: &[Node]) -> Result<Line> {
    let mut all: Vec<Position> = Vec::new();
    let mut km = 0.0;
    for part in parts {
        let points = part
            .items()?
            .iter()
            .map(position)
            .collect::<Result<Vec<_>>>()?;
        km += points
            .windows(2)
            .map(|step| distance(step[0], step[1], true))
            .sum::<f64>();
        all.extend(points);
    }
    let [first, .., last] = all[..] else {
        let cause = "this GeoJSON line has fewer than two points";
        return Err(Error::input(cause, "draw it, or delete it").at_line(properties.line));
    };
    Ok(Line {
        properties,
        tips: [first, last],
        km,
    })
}

fn position(node: &Node) -> Result<Position> {
    match node.read::<Vec<f64>>()?[..] {
        [lon, lat, ..] if lon.abs() <= 360.0 && lat.abs() <= 90.0 => Ok([lon, lat]),
        _ => Err(Error::input(
            "this GeoJSON position is no longitude and latitude",
            "export the file in WGS 84 (EPSG:4326)",
        )
        .at_line(node.line)),
    }
}

/// The name of the nearest point. Where there is none, or it has no name, its position names it.
fn name_at(tip: Position, line: u32, points: &mut Vec<Point>) -> String {
    let away = |point: &Point| distance(point.position, tip, true);
    let nearest = points
        .iter()
        .min_by(|one, other| away(one).total_cmp(&away(other)));
    let by_position = |[lon, lat]: Position| format!("{lat:.4} {lon:.4}");
    if let Some(point) = nearest.filter(|point| away(point) <= NEAR) {
        return point
            .names
            .first()
            .cloned()
            .unwrap_or_else(|| by_position(point.position));
    }
    points.push(Point {
        names: vec![by_position(tip)],
        position: tip,
        line,
    });
    by_position(tip)
}

/// Adds the ends of a line that are new. One that is no point lies at a tip of the line.
fn add_nodes(
    names: [String; 2],
    mut tips: [Position; 2],
    points: &[Point],
    nodes: &mut Vec<(String, Position)>,
) {
    let known = |name: &str, nodes: &[(String, Position)]| {
        nodes
            .iter()
            .find(|(other, _)| other.eq_ignore_ascii_case(name))
            .map(|&(_, position)| position)
    };
    let place = |name: &String| {
        let is_called =
            |point: &&Point| point.names.iter().any(|other| loose(other) == loose(name));
        known(name, nodes).or_else(|| Some(points.iter().find(is_called)?.position))
    };
    let places = names.each_ref().map(place);
    // A line may be drawn from either end.
    let away =
        |end: usize, tip: usize| places[end].map_or(0.0, |place| distance(place, tips[tip], true));
    if away(0, 1) + away(1, 0) < away(0, 0) + away(1, 1) {
        tips.reverse();
    }
    for ((name, place), tip) in names.into_iter().zip(places).zip(tips) {
        if !name.is_empty() && known(&name, nodes).is_none() {
            nodes.push((name, place.unwrap_or(tip)));
        }
    }
}
