//! Counts cuts, and the requests and the time that they cost.

use crate::engine::model::Model;
use crate::engine::network::NetworkState;
use crate::engine::notice::{Measure, Notice};
use crate::stats::outages::{Losses, OutageSample};
use crate::stats::pool::Clock;
use crate::stats::tally::Tally;

#[derive(Clone)]
pub struct Dropping {
    clock: Clock,
    losses: Losses,
    /// Whether the last cut has dropped a request yet.
    last_cut_dropped: bool,
}

impl Dropping {
    pub fn new(model: &Model) -> Self {
        let clock = model.horizon.clock;
        let series = vec![OutageSample::default(); clock.samples];
        Self {
            clock,
            losses: Losses {
                series,
                ..Losses::default()
            },
            last_cut_dropped: false,
        }
    }

    fn sample(&mut self, time: f64) -> Option<&mut OutageSample> {
        self.losses.series.get_mut(self.clock.interval_of(time))
    }
}

impl Measure for Dropping {
    fn hear(&mut self, now: f64, notice: &Notice<'_>, _network: &NetworkState) {
        match notice {
            Notice::WarmedUp => {
                self.losses = Losses {
                    series: std::mem::take(&mut self.losses.series),
                    ..Losses::default()
                };
            }
            Notice::Decided {
                request,
                decision: Ok(()),
                ..
            } => self.losses.time_asked += request.holding,
            // A link that is down from the start is not cut in the time simulated.
            Notice::Cut { time, .. } if *time > self.clock.origin => {
                self.last_cut_dropped = false;
                self.losses.cuts += 1;
                if let Some(sample) = self.sample(now) {
                    sample.cuts += 1;
                }
            }
            Notice::Restored { .. } => self.losses.restored += 1,
            Notice::Dropped(terms) => {
                self.losses.dropped += 1;
                self.losses.time_lost += terms.until - now;
                self.losses.dropping_cuts += u64::from(!self.last_cut_dropped);
                self.last_cut_dropped = true;
                if let Some(sample) = self.sample(now) {
                    sample.dropped += 1;
                }
            }
            _ => {}
        }
    }

    fn report(&self, _now: f64, _network: &NetworkState, tally: &mut Tally) {
        tally.losses = Some(self.losses.clone());
    }
}
