//! Ranges in a sweep: `{from, to, step}`, or `{from, to, points, scale}`.

use crate::error::{Error, Result};
use crate::input::number::{percentage, round};
use crate::input::tree::{Node, Value};
use crate::input::words::keywords;
use crate::limits;

keywords! {
    pub enum Scale as "scale" {
        Linear = "linear",
        Log = "log",
    }
}

/// The values of `range`, as if they had been listed. `accepts` tells whether the key can have a value.
pub fn expand(range: &Node, accepts: impl Fn(&Node) -> bool) -> Result<Vec<Node>> {
    range.check_keys(&["from", "to", "step", "points", "scale"])?;
    // A key that takes `0.1%` takes it in a range too.
    let mut plain = range.clone();
    if let Value::Map(entries) = &mut plain.value {
        for entry in entries.iter_mut().filter(|entry| accepts(&entry.node)) {
            if let Some(value) = entry.node.as_text().and_then(percentage) {
                entry.node.value = Value::Text(value.to_string());
            }
        }
    }
    let range = &plain;
    let from: f64 = range.required("from")?;
    let to: f64 = range.required("to")?;
    let scale = range.field("scale")?.unwrap_or(Scale::Linear);
    let listed = |value: f64| Node {
        line: range.line,
        value: Value::Text(value.to_string()),
    };
    let values = match (range.field("points")?, range.get("step"), scale) {
        (None, _, Scale::Linear) => in_steps(range, from, to)?,
        (Some(points), None, _) => {
            let mut values =
                at_points(from, to, points, scale).map_err(|error| error.at_line(range.line))?;
            // If the key takes only whole numbers, as `wavelengths` does, the values are rounded.
            let counts = accepts(&listed(from))
                && accepts(&listed(to))
                && !values.iter().all(|&value| accepts(&listed(value)));
            if counts {
                values = values.into_iter().map(f64::round).collect();
                values.dedup();
            }
            values
        }
        (Some(_), Some(_), _) => {
            return Err(Error::input("`step` contradicts `points`", "keep one").at_line(range.line));
        }
        (None, _, Scale::Log) => {
            let fix = "write, for example, {from: 1, to: 100, points: 9, scale: log}";
            return Err(
                Error::input("a sweep in equal ratios needs `points`, and no `step`", fix)
                    .at_line(range.line),
            );
        }
    };
    Ok(values.into_iter().map(listed).collect())
}

fn in_steps(range: &Node, from: f64, to: f64) -> Result<Vec<f64>> {
    let step = range.field("step")?.unwrap_or(1.0);
    let steps = ((to - from) / step + 1e-9).floor();
    if step == 0.0 || steps < 0.0 {
        let fix = "use a `step` above 0, and a `to` no less than `from`";
        let line = range.get("step").unwrap_or(range).line;
        return Err(Error::input(
            format!("a step of {step} does not lead from {from} to {to}"),
            fix,
        )
        .at_line(line));
    }
    limits::check((steps + 1.0) as usize, limits::POINTS, "points")?;
    Ok((0..=steps as u32)
        .map(|index| round(from + step * f64::from(index), 13))
        .collect())
}

fn at_points(from: f64, to: f64, points: f64, scale: Scale) -> Result<Vec<f64>> {
    if points.fract() != 0.0 || points < 2.0 {
        return Err(Error::input(
            format!("a range cannot have {points} points"),
            "use a whole number of 2 or more",
        ));
    }
    limits::check(points as usize, limits::POINTS, "points")?;
    if scale == Scale::Log && from.min(to) <= 0.0 {
        return Err(Error::input(
            format!("equal ratios do not lead from {from} to {to}"),
            "use a `from` and a `to` above 0",
        ));
    }
    let value = |index: u32| {
        let share = f64::from(index) / (points - 1.0);
        match scale {
            Scale::Linear => from + (to - from) * share,
            Scale::Log => from * libm::pow(to / from, share),
        }
    };
    Ok((0..points as u32)
        .map(|index| round(value(index), 13))
        .collect())
}
