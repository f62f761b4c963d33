//! Which headings are a node's coordinates, and their values.

use crate::error::{Error, Result};
use crate::input::heading::Heading;
use crate::input::listing::{Field, Listing};
use crate::input::number::is_missing;
use crate::input::role::{Fit, Role};
use crate::input::row::Row;
use crate::input::units::{self, KM, Measurement};

const LONGITUDES: &[&str] = &["lon", "longitude", "long", "lng", "längengrad", "longitud"];
const LATITUDES: &[&str] = &["lat", "latitude", "breitengrad", "latitud"];

pub const LON: Role =
    Role::numbers("lon", |heading| fit(heading, LONGITUDES), &[]).or_words(has_degrees);
pub const LAT: Role =
    Role::numbers("lat", |heading| fit(heading, LATITUDES), &[]).or_words(has_degrees);
pub const X: Role = Role::numbers(
    "x",
    |heading| fit(heading, &["x", "xcoord", "easting"]),
    units::LENGTH,
)
.by_default_in(KM);
pub const Y: Role = Role::numbers(
    "y",
    |heading| fit(heading, &["y", "ycoord", "northing"]),
    units::LENGTH,
)
.by_default_in(KM);

fn fit(heading: &Heading, names: &[&'static str]) -> Option<Fit> {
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
    // A drawing's place yields to the node's own.
    let rank = u8::from(heading.has_word(&["graphics", "pos"]));
    heading.core(names, FILLERS).map(|_| Fit::Named(rank))
}

fn has_degrees(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit()) && cell.ends_with(['N', 'E', 'S', 'W', '°'])
}

/// Whether some two of the headings are coordinates.
pub fn are_among(headings: &[Heading]) -> bool {
    let has = |role: &Role| headings.iter().any(|heading| role.is_named_by(heading));
    (has(&LON) && has(&LAT)) || (has(&X) && has(&Y))
}

/// The columns of a position.
pub struct Axes {
    /// The longitude, or x.
    across: Field,
    /// The latitude, or y.
    up: Field,
    pub geographic: bool,
}

impl Axes {
    /// At `most` so many of the pairs that the listing has: longitude and latitude, and then x and y.
    pub fn bind(listing: &mut Listing, most: usize) -> Result<Vec<Self>> {
        let mut pairs: [(&'static Role, &'static Role, bool); 2] =
            [(&LON, &LAT, true), (&X, &Y, false)];
        if listing.columns().get(X.name).is_some() {
            pairs.reverse();
        }
        let mut found = Vec::new();
        for (across, up, geographic) in pairs {
            if found.len() == most {
                break;
            }
            match (listing.bind(across)?, listing.bind(up)?) {
                (Some(across), Some(up)) => found.push(Self {
                    across,
                    up,
                    geographic,
                }),
                (Some(alone), None) | (None, Some(alone)) => listing.set_used(alone.column, false),
                (None, None) => {}
            }
        }
        Ok(found)
    }

    pub fn describe(&self, listing: &Listing) -> String {
        let [across, up] = [&self.across, &self.up].map(|field| listing.name(field.column));
        if self.geographic {
            format!("longitude {across}, latitude {up}")
        } else if let Some(unit) = self.across.usual_unit() {
            format!("x {across}, y {up}, in {}", unit.name)
        } else {
            format!("x {across}, y {up}")
        }
    }

    /// The position, if the row has both of its parts.
    pub fn read(&self, listing: &Listing, row: &Row) -> Result<Option<[f64; 2]>> {
        let part = |field: &Field| {
            let column = field.column_in(row);
            let text = listing.text(row, column)?;
            if text.is_empty() || is_missing(text) {
                return Ok(None);
            }
            // A number may end in a unit of length, or in a degree sign and a point of the compass.
            let Measurement { number, unit } =
                Measurement::of(text, if self.geographic { &[] } else { units::LENGTH });
            let value = listing
                .notation(row, column)
                .parse(number.trim_end_matches(['N', 'E', 'S', 'W', '°', ' ']));
            let value = value.map_err(|error| listing.blame_field(row, field, error))?;
            let value = if number.ends_with(['S', 'W']) {
                -value.abs()
            } else {
                value
            };
            let unit = unit
                .or(field.usual_unit())
                .or(self.across.unit)
                .unwrap_or(KM);
            Ok::<_, Error>(Some(unit.convert(value, KM)))
        };
        Ok(part(&self.across)?.zip(part(&self.up)?).map(Into::into))
    }
}
