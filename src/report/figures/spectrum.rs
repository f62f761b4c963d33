//! The picture of a point's spectrum on a flexible grid.

use std::collections::HashMap;
use std::ops::Range;

use kdrop_draw::spectrum::{self, Fiber};

use super::figure::Figure;
use crate::network::LaidFiber;
use crate::report::columns::{FIRST_SLOT, SLOT_COUNT};
use crate::report::data::Data;
use crate::report::phrases;
use crate::report::table::Row;
use crate::scenario::spec::WAVELENGTHS;

const MOST_FIBERS: usize = 60;

pub fn figure(data: &Data, row: &Row) -> Option<Figure> {
    let mut busy: HashMap<String, Vec<Range<f64>>> = HashMap::new();
    for run in data.further.spectrum.of(row.point) {
        let start = run.number_or_zero(FIRST_SLOT);
        let runs = busy.entry(phrases::fiber(run)).or_default();
        runs.push(start..start + run.number_or_zero(SLOT_COUNT));
    }
    let network = data.network(row).filter(|_| !busy.is_empty())?;
    let model = phrases::fiber_model(row);
    let mut fibers = Vec::new();
    for LaidFiber { from, to, link } in network.fibers(model) {
        let name = model.name(network.name_of(from), network.name_of(to));
        let busy = busy.remove(&name).unwrap_or_default();
        let slots = link.slots.map_or(row.number(WAVELENGTHS), f64::from);
        fibers.push(Fiber {
            name,
            slots: busy
                .iter()
                .map(|run| run.end)
                .fold(slots.max(1.0), f64::max),
            busy,
        });
    }
    fibers.sort_by(|a, b| b.busy_share().total_cmp(&a.busy_share()));
    let mut note = phrases::point(row) + "\nAt the end of the first replication";
    if fibers.len() > MOST_FIBERS {
        note += &format!(", the fullest {MOST_FIBERS} of {} fibers", fibers.len());
        fibers.truncate(MOST_FIBERS);
    }
    let svg = spectrum::draw("The spectrum of each fiber", &note, &fibers);
    Some(Figure::new("spectrum", svg))
}
