//! The part of the report in which the reader picks a point.
//!
//! Each point's charts wait in a `<template>`. Points on one network share a map, which is recolored.

use crate::report::draw::canvas::Escaped;
use crate::report::draw::chart::Chart;
use crate::report::draw::map::HEAT;
use crate::report::figures::point;
use crate::report::phrases::{self, describe};
use crate::report::sheet::Row;
use crate::report::{Data, of_point};

/// The points' figures take at most this many bytes, so that the report can be mailed.
const ROOM: usize = 8_500_000;

pub fn write(data: &Data) -> String {
    let detailed: Vec<&Row> = data
        .rows
        .iter()
        .filter(|row| !of_point(&data.series, row.point).is_empty())
        .collect();
    if detailed.is_empty() {
        return String::new();
    }
    let (featured, most) = (&data.rows[data.featured], point::darkest(&data.fibers));
    let (swept, samples) = (
        phrases::swept(data.rows.iter()),
        if detailed.len() > 250 { 50 } else { 125 },
    );
    let mut maps: Vec<String> = Vec::new();
    let mut entry = |row: &Row| {
        let (key, mut markup) = (describe(row, &["topology", "fibers"]), String::new());
        let map = maps
            .iter()
            .position(|other| *other == key)
            .unwrap_or(maps.len());
        if map == maps.len() {
            let svg = point::map(data, row, most, |heat| {
                heat.draw("Utilization by fiber", "", &[])
            })
            .unwrap_or_default();
            markup = format!(r#"<template id="map-{map}">{svg}</template>"#);
            maps.push(key);
        }
        [markup, template(data, row, map, samples)]
    };
    let entries: Vec<[String; 2]> = detailed.iter().map(|row| entry(row)).collect();
    let bytes = |part: usize| entries.iter().map(|entry| entry[part].len()).sum::<usize>();
    let stride = bytes(1).div_ceil(ROOM.saturating_sub(bytes(0)).max(ROOM / 8));
    let (mut options, mut templates, mut shown) = (String::new(), String::new(), 0);
    for (at, (row, [map, figures])) in detailed.iter().zip(&entries).enumerate() {
        templates += map;
        if at % stride == 0 || row.point == featured.point {
            let (number, selected) = (
                row.point,
                if row.point == featured.point {
                    " selected"
                } else {
                    ""
                },
            );
            let name = describe(
                row,
                if swept.is_empty() {
                    &["load", "algorithm"]
                } else {
                    &swept
                },
            );
            options += &format!(
                r#"<option value="{number}"{selected}>{number}: {}</option>"#,
                Escaped(&name)
            );
            templates += figures;
            shown += 1;
        }
    }
    let note = match data.rows.len() {
        all if shown < all => format!(
            "<p>There is room here for {shown} of the {all} points. <code>kdrop report DIR --point N</code> draws any other.</p>"
        ),
        _ => String::new(),
    };
    format!(
        r#"<h2 id="detail">One point in detail</h2>{note}
<p><label>Point <select id="point" data-most="{most}" data-colors="{}">{options}</select></label></p>
<noscript><p>Picking a point needs JavaScript. The plots folder has these figures for point {}.</p></noscript>
<div id="charts" class="figures"></div><div id="map" class="figures"></div>{templates}"#,
        HEAT.join(" "),
        featured.point,
    )
}

fn template(data: &Data, row: &Row, map: usize, samples: usize) -> String {
    let charts = point::charts(data, row, samples)
        .into_iter()
        .map(|(_, chart)| {
            Chart {
                small: true,
                ..chart
            }
            .draw()
        });
    let fibers = of_point(&data.fibers, row.point);
    let parts: Vec<String> = fibers
        .iter()
        .map(|fiber| format!("{:.0}", 1e4 * fiber.number("utilization").max(0.0)))
        .collect();
    let line =
        |(name, busy): &(String, f64)| format!("<tr><td>{}<td>{:.1}%", Escaped(name), 100.0 * busy);
    format!(
        r#"<template id="point-{}" data-map="{map}" data-fibers="{}">{}<table><tr><th>Busiest fibers<th>utilization{}</table></template>"#,
        row.point,
        parts.join(" "),
        charts.collect::<String>(),
        point::busiest(fibers).iter().map(line).collect::<String>(),
    )
}
