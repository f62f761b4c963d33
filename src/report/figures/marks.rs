//! A row's measure as a mark, with all but its x.

use kdrop_draw::chart::Mark;

use crate::report::phrases::{brief, nines, range};
use crate::report::sheet::Row;

/// The mark of `column`, with the interval in the columns named after `stem`.
pub fn measured(row: &Row, column: &str, stem: &str) -> Mark {
    let y = row.number(column);
    let interval = row.interval(stem);
    let mut tip = format!("{} {}", column.replace('_', " "), brief(y, 6));
    if interval.is_some() {
        tip += &format!(" ({})", range(row, stem, 5));
    }
    Mark {
        y,
        interval,
        tip,
        ..Mark::default()
    }
}

/// The mark of a probability, which is an upper bound where the event was never seen.
pub fn probability(row: &Row, column: &str) -> Mark {
    let mut mark = measured(row, column, column);
    if row.text("estimator") == "splitting" {
        mark.tip += ", by splitting";
    }
    if mark.y != 0.0 {
        return mark;
    }
    mark.unseen = true;
    mark.y = mark
        .interval
        .map_or(1.0 / row.number("requests"), |ends| ends.high);
    let meaning = match mark.interval {
        Some(_) => format!("{} is below", column.replace('_', " ")),
        None => "no interval; drawn at one request,".to_owned(),
    };
    let fate = if column == "dropping" {
        "dropped"
    } else {
        "blocked"
    };
    let requests = row.text("requests");
    let height = brief(mark.y, 3);
    mark.tip = format!("none of {requests} requests {fate}; {meaning} {height}");
    mark
}

pub fn unavailability(row: &Row) -> Mark {
    let availability = row.number("availability");
    Mark {
        y: 1.0 - availability,
        unseen: availability == 1.0,
        tip: format!("availability {}", nines(availability)),
        ..Mark::default()
    }
}
