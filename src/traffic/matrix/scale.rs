//! Brings the demands of one file to one unit.

use crate::error::{Error, Result, Warnings};
use crate::input::units::{ERLANG, GBPS, Measure, Unit};
use crate::input::words::quote;
use crate::network::{DemandUnit, is_load};

pub struct Scale {
    /// What the file says of the demands that state no unit of their own.
    stated: DemandUnit,
    /// The Gb/s of a wavelength, by which bit rates become Erlang.
    line_rate: Option<f64>,
    /// The unit of the first demand that has one.
    first: Option<Unit>,
    /// Whether a demand was divided by the line rate.
    divided: bool,
}

impl Scale {
    pub fn new(stated: DemandUnit, line_rate: Option<f64>) -> Result<Self> {
        if let (DemandUnit::Unknown(unit), Some(_)) = (&stated, line_rate) {
            return Err(Error::input(
                format!(
                    "the demands are in {}, which `traffic.line_rate` cannot convert",
                    quote(unit)
                ),
                "give them in Gb/s, Mb/s, Tb/s or Erlang, and say so in their heading",
            ));
        }
        Ok(Self {
            stated,
            line_rate,
            first: None,
            divided: false,
        })
    }

    /// A demand in Erlang if there is a line rate, and otherwise in the unit of the first one.
    pub fn amount(&mut self, mut demand: Measure) -> Result<f64> {
        if let DemandUnit::Known(unit) = self.stated {
            demand.unit.get_or_insert(unit);
        }
        if let Some(line_rate) = self.line_rate.filter(|_| !demand.unit.is_some_and(is_load)) {
            self.divided = true;
            return Ok(demand.to(GBPS) / line_rate);
        }
        let Some(unit) = demand.unit.filter(|_| demand.value > 0.0) else {
            return Ok(demand.value);
        };
        let first = *self.first.get_or_insert(unit);
        if is_load(first) != is_load(unit) {
            return Err(Error::input(
                format!(
                    "this demand is in {}, and an earlier one in {}",
                    unit.name, first.name
                ),
                "give all in one unit, or set `traffic.line_rate` to the Gb/s of a wavelength",
            ));
        }
        Ok(demand.to(first))
    }

    /// The unit of the amounts that were given out.
    pub fn finish(self, warnings: &mut Warnings) -> DemandUnit {
        match (self.line_rate, self.first, self.stated) {
            (Some(line_rate), ..) => {
                if self.divided {
                    let how =
                        format!("Gb/s divided by the line rate of {line_rate}, which gives Erlang");
                    warnings.understood("unit", how);
                } else {
                    warnings.push(
                        "`traffic.line_rate` has no effect, since the demands are no bit rates",
                    );
                }
                DemandUnit::Known(ERLANG)
            }
            (None, Some(unit), _) => {
                warnings.understood("unit", unit.name);
                DemandUnit::Known(unit)
            }
            (None, None, stated) => stated,
        }
    }
}
