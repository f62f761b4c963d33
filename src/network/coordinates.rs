//! Which headings are a node's coordinates, and their values.

use crate::error::{Error, Result};
use crate::input::columns::{Columns, Said};
use crate::input::heading::Heading;
use crate::input::number::{Notation, is_missing};
use crate::input::units::{self, KM, Unit};
use crate::input::words::quote;

const LONGITUDE: &[&str] = &["lon", "longitude", "long", "lng", "längengrad", "longitud"];
const LATITUDE: &[&str] = &["lat", "latitude", "breitengrad", "latitud"];
const X: &[&str] = &["x", "xcoord", "easting"];
const Y: &[&str] = &["y", "ycoord", "northing"];
const FILLERS: &[&str] = &[
    "deg",
    "degrees",
    "dd",
    "decimal",
    "gps",
    "wgs84",
    "geo",
    "node",
    "site",
    "coord",
    "coordinate",
    "coordinates",
    "location",
    "position",
    "pos",
    "graphics",
    "data",
    "km",
    "m",
];

/// The columns of a position.
#[derive(Clone, Copy, Debug)]
pub struct Axes {
    /// The longitude, or x.
    pub across: usize,
    /// The latitude, or y.
    pub up: usize,
    pub geographic: bool,
    /// Of x and y, if their headings state it.
    unit: Option<Unit>,
}

impl Axes {
    /// Longitude and latitude if the headings have them, and then x and y.
    pub fn find(headings: &[Heading], columns: &Columns) -> Result<Vec<Self>> {
        let column = |role: &str, names: &[&'static str]| {
            Ok(match columns.find(role, headings)? {
                Said::Column(column) => Some(column),
                Said::Absent => None,
                Said::Nothing => {
                    let plain = names
                        .iter()
                        .find_map(|name| headings.iter().position(|heading| heading.name == *name));
                    plain.or_else(|| {
                        headings
                            .iter()
                            .position(|heading| heading.core(names, FILLERS).is_some())
                    })
                }
            })
        };
        let mut found = Vec::new();
        if let (Some(across), Some(up)) = (column("lon", LONGITUDE)?, column("lat", LATITUDE)?) {
            found.push(Self {
                across,
                up,
                geographic: true,
                unit: None,
            });
        }
        if let (Some(across), Some(up)) = (column("x", X)?, column("y", Y)?) {
            let first = if columns.get("x").is_some() {
                0
            } else {
                found.len()
            };
            found.insert(
                first,
                Self {
                    across,
                    up,
                    geographic: false,
                    unit: Unit::of(&headings[across], units::LENGTH),
                },
            );
        }
        Ok(found)
    }

    pub fn has(&self, column: usize) -> bool {
        column == self.across || column == self.up
    }

    pub fn describe(&self, headings: &[Heading]) -> String {
        let [across, up] = [self.across, self.up].map(|column| quote(&headings[column].text));
        if self.geographic {
            format!("longitude {across}, latitude {up}")
        } else if let Some(unit) = self.unit {
            format!("x {across}, y {up}, in {}", unit.name)
        } else {
            format!("x {across}, y {up}")
        }
    }

    /// The position, if `value` gives both of its parts.
    pub fn read<'a>(
        &self,
        value: impl Fn(usize) -> Option<&'a str>,
        notation: Notation,
    ) -> Result<Option<[f64; 2]>> {
        let part = |column: usize, key: &str| {
            let text = value(column).filter(|text| !text.is_empty() && !is_missing(text));
            text.map(|text| degrees(text, notation).map_err(|error: Error| error.under(key)))
                .transpose()
        };
        let across = part(self.across, if self.geographic { "lon" } else { "x" })?;
        let up = part(self.up, if self.geographic { "lat" } else { "y" })?;
        let unit = self.unit.unwrap_or(KM);
        Ok(across
            .zip(up)
            .map(|(x, y)| [x, y].map(|part| unit.convert(part, KM))))
    }
}

/// A number, which may end in a degree sign and a point of the compass.
fn degrees(text: &str, notation: Notation) -> Result<f64> {
    let value = notation.parse(text.trim_end_matches(['N', 'E', 'S', 'W', '°', ' ']))?;
    Ok(if text.ends_with(['S', 'W']) {
        -value.abs()
    } else {
        value
    })
}
