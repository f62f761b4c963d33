//! Whether a better router can help, or only more capacity.

use super::{Finding, method_name, under};
use crate::report::Data;
use crate::report::phrases::{self, METHOD, brief, describe};

/// A method that blocks at most this many times the bound leaves little to gain.
const CLOSE: f64 = 1.25;

pub fn find(data: &Data) -> Finding {
    let mut finding = Finding::new("What a better router could do");
    let rivals = data.variants(data.featured(), &METHOD).into_iter();
    let Some(best) = rivals
        .filter(|row| row.is_filled("blocking"))
        .min_by(|a, b| a.number("blocking").total_cmp(&b.number("blocking")))
    else {
        return finding;
    };
    let bounds = data.further.bounds.of(best.point);
    let Some(bound) = bounds.iter().find(|bound| bound.is_filled("bound")) else {
        return finding;
    };
    let swept = phrases::swept(&data.rows());
    let least = bound.number("bound");
    let mut statement = format!("no router can block less than {}", brief(least, 3));
    let side = bound.text(if bound.has("bound_cut") {
        "bound_cut"
    } else {
        "cut"
    });
    if !side.is_empty() {
        statement += &format!(", because of the links that join {side} to the other nodes");
    }
    let settings = describe(best, &phrases::without(&swept, &METHOD));
    finding.sentences.push(under(&settings, &statement) + ".");

    let interval = best.interval("blocking");
    let blocking = best.number("blocking");
    let advice = if interval.map_or(blocking, |ends| ends.high) <= CLOSE * least {
        "That is close to the bound: only more capacity can help much."
    } else if interval.map_or(blocking, |ends| ends.low) > least {
        "That leaves room for a better router, though none need reach the bound."
    } else {
        "The evidence cannot tell that from the bound."
    };
    finding.sentences.push(format!(
        "The lowest blocking there, with {}, is {}. {advice}",
        method_name(best, &swept),
        phrases::estimate(best, "blocking")
    ));
    finding
}
