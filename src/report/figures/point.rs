//! The figures of one point of a run: over time, by request size, and on the map.

use super::Figure;
use crate::report::draw::Axis;
use crate::report::draw::chart::{Chart, Curve, Mark, Panel};
use crate::report::draw::map::Heat;
use crate::report::phrases::{self, brief};
use crate::report::sheet::Row;
use crate::report::{Data, of_point};

/// The figures as files, each saying which point it shows.
pub fn figures(data: &Data, row: &Row) -> Vec<Figure> {
    let note = format!(
        "Point {}: {}",
        row.point,
        phrases::common([row].into_iter())
    );
    let figure = |(name, chart): (&str, Chart)| Figure {
        name: name.to_owned(),
        svg: Chart {
            note: note.clone(),
            ..chart
        }
        .draw(),
    };
    let mut figures: Vec<Figure> = charts(data, row, 500).into_iter().map(figure).collect();
    let fibers = of_point(&data.fibers, row.point);
    let map = map(data, row, darkest(fibers), |heat| {
        heat.draw("Utilization by fiber", &note, &busiest(fibers))
    });
    figures.extend(map.map(|svg| Figure {
        name: "map".to_owned(),
        svg,
    }));
    figures
}

/// The time series, in at most `samples` intervals, and the blocking by size.
pub fn charts(data: &Data, row: &Row, samples: usize) -> Vec<(&'static str, Chart)> {
    let single = |marks| {
        vec![Panel {
            curves: vec![Curve {
                marks,
                ..Curve::default()
            }],
            ..Panel::default()
        }]
    };
    let (series, sizes) = (
        of_point(&data.series, row.point),
        of_point(&data.sizes, row.point),
    );
    let mut charts = Vec::new();
    if let [first, further @ ..] = series {
        let step = further.first().map_or(first.number("time"), |second| {
            second.number("time") - first.number("time")
        });
        let start = (first.number("time") - step).max(0.0);
        let warmup = Some([start, start + step * sum(series, "warmup")]);
        let over_time = |title: &str, y: &str, value: fn(&[Row]) -> f64| {
            let mark = |rows: &[Row]| {
                let x = rows[rows.len() - 1].number("time");
                Mark {
                    x,
                    y: value(rows),
                    tip: format!("t = {}: {}", brief(x, 5), brief(value(rows), 4)),
                    ..Mark::default()
                }
            };
            let panels = single(
                series
                    .chunks(series.len().div_ceil(samples))
                    .map(mark)
                    .collect(),
            );
            let x = Axis::linear("Simulated time (scenario's time units)");
            Chart {
                title: title.to_owned(),
                x,
                y: Axis::linear(y),
                panels,
                warmup,
                ..Chart::default()
            }
        };
        let blocking = |rows: &[Row]| sum(rows, "blocked") / sum(rows, "requests");
        let utilization = |rows: &[Row]| {
            sum(rows, "utilization")
                / rows
                    .iter()
                    .filter(|row| !row.text("utilization").is_empty())
                    .count() as f64
        };
        charts.push((
            "blocking-over-time",
            over_time("Blocking over time", "Blocking probability", blocking),
        ));
        charts.push((
            "utilization-over-time",
            over_time(
                "Utilization over time",
                "Utilization (share busy)",
                utilization,
            ),
        ));
    }
    let by_size = |row: &Row| {
        let tip = format!(
            "size {}: {} of {} blocked, {}",
            row.text("size"),
            row.text("blocked"),
            row.text("requests"),
            brief(row.number("blocking"), 4)
        );
        Mark {
            x: row.number("size"),
            y: row.number("blocking"),
            tip,
            ..Mark::default()
        }
    };
    if !sizes.is_empty() {
        let (x, y) = (
            Axis {
                whole: true,
                ..Axis::linear("Destinations per request")
            },
            Axis::linear("Blocking probability"),
        );
        let panels = single(sizes.iter().map(by_size).collect());
        charts.push((
            "blocking-by-size",
            Chart {
                title: "Blocking by request size".to_owned(),
                x,
                y,
                panels,
                ..Chart::default()
            },
        ));
    }
    charts
}

fn sum(rows: &[Row], column: &str) -> f64 {
    rows.iter().map(|row| row.number(column).max(0.0)).sum()
}

/// A round utilization that none of `fibers` exceeds.
pub fn darkest(fibers: &[Row]) -> f64 {
    let most = fibers
        .iter()
        .map(|fiber| fiber.number("utilization"))
        .fold(0.0, f64::max);
    [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8]
        .into_iter()
        .find(|&round| most <= round)
        .unwrap_or(1.0)
}

pub fn busiest(fibers: &[Row]) -> Vec<(String, f64)> {
    let mut all: Vec<(f64, &Row)> = fibers
        .iter()
        .map(|fiber| (fiber.number("utilization").max(0.0), fiber))
        .collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    all.iter()
        .take(10)
        .map(|&(busy, fiber)| (phrases::fiber(fiber), busy))
        .collect()
}

/// Has `draw` draw the point's map, if it has one.
pub fn map(
    data: &Data,
    row: &Row,
    most: f64,
    draw: impl FnOnce(Heat<'_>) -> String,
) -> Option<String> {
    let network = data
        .record
        .subject
        .networks
        .iter()
        .find(|network| network.name == row.text("topology"))?;
    let utilizations: Vec<f64> = of_point(&data.fibers, row.point)
        .iter()
        .map(|fiber| fiber.number("utilization").max(0.0))
        .collect();
    let heat = Heat {
        network,
        model: phrases::fiber_model(row),
        utilizations: &utilizations,
        most,
    };
    (data.record.subject.command == crate::scenario::Job::Run && row.number("utilization") >= 0.0)
        .then(|| draw(heat))
}
