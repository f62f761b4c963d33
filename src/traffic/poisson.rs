//! Poisson arrivals, steady or following a profile, with their holding times.

use std::sync::Arc;

use serde::Serialize;

use super::pattern::{Pattern, Sizes, uniform_pair, uniform_set};
use super::random::{Purpose, Stream, Urn};
use super::{Arrival, Batch, Source, Stay};
use crate::error::Result;
use crate::simd::vectorized;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Shape {
    Exponential,
    Deterministic,
    Lognormal { cv: f64 },
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Holding {
    pub mean: f64,
    pub shape: Shape,
}

impl Holding {
    /// The time over which a network forgets its start: the mean holding time, or the mean residual
    /// holding time where that is longer.
    pub fn memory(&self) -> f64 {
        match self.shape {
            Shape::Lognormal { cv } => self.mean * ((1.0 + cv * cv) / 2.0).max(1.0),
            _ => self.mean,
        }
    }

    /// The time that a request in service has left, in a stationary network: a uniform part of a holding
    /// time that is drawn in proportion to its length.
    fn draw_residual(&self, stream: &mut Stream) -> f64 {
        let whole = match self.shape {
            Shape::Exponential => stream.exponential() + stream.exponential(),
            Shape::Deterministic => 1.0,
            Shape::Lognormal { cv } => {
                let variance = libm::log1p(cv * cv);
                libm::exp(variance.sqrt() * stream.normal() + variance / 2.0)
            }
        };
        self.mean * whole * stream.unit()
    }
}

/// A load that repeats in equal steps.
#[derive(Clone, Debug, Serialize)]
pub struct Profile {
    pub period: f64,
    /// The share of a period's arrivals that come before each step, and a final 1.
    shares: Vec<f64>,
}

impl Profile {
    /// Some factor must be positive.
    pub fn new(period: f64, factors: &[f64]) -> Self {
        let mut shares = vec![0.0];
        for factor in factors {
            shares.push(shares[shares.len() - 1] + factor);
        }
        let total = shares[factors.len()];
        Self {
            period,
            shares: shares.iter().map(|share| share / total).collect(),
        }
    }

    /// The number of steps in a period.
    pub fn steps(&self) -> usize {
        self.shares.len() - 1
    }

    /// The inverse of [`Self::warp`].
    fn unwarp(&self, time: f64) -> f64 {
        let periods = time / self.period;
        let place = periods.fract() * self.steps() as f64;
        let step = (place as usize).min(self.steps() - 1);
        let within = (place - step as f64) * (self.shares[step + 1] - self.shares[step]);
        (periods.floor() + self.shares[step] + within) * self.period
    }

    /// The time by which as many arrivals are expected as a steady load has by `steady`. Mapping a
    /// Poisson process through this inverse of the cumulative rate is exact.
    fn warp(&self, steady: f64) -> f64 {
        let periods = steady / self.period;
        let steps = self.steps();
        let step = self.shares[1..steps].partition_point(|&share| share <= periods.fract());
        let within =
            (periods.fract() - self.shares[step]) / (self.shares[step + 1] - self.shares[step]);
        (periods.floor() + (step as f64 + within) / steps as f64) * self.period
    }
}

/// Random traffic, apart from its load.
#[derive(Clone, Debug, Serialize)]
pub struct Offer {
    pub pattern: Pattern,
    pub holding: Holding,
    pub profile: Option<Profile>,
}

#[derive(Clone)]
pub struct Poisson {
    offer: Arc<Offer>,
    /// The mean time between arrivals.
    gap: f64,
    /// The time of the last arrival, were the load steady.
    steady: f64,
    /// See [`Self::settling_until`].
    settled: f64,
    amounts: Option<Arc<Urn<u32>>>,
    streams: Streams,
}

#[derive(Clone)]
struct Streams {
    times: Stream,
    requests: Stream,
    settling: Stream,
    amounts: Stream,
}

impl Poisson {
    pub fn new(offer: &Offer, load: f64, seed: u64, replication: u64) -> Self {
        let stream = |purpose| Stream::new(seed, replication, purpose);
        Self {
            offer: Arc::new(offer.clone()),
            gap: offer.holding.mean / load,
            steady: 0.0,
            settled: 0.0,
            amounts: None,
            streams: Streams {
                times: stream(Purpose::Times),
                requests: stream(Purpose::Requests),
                settling: stream(Purpose::Settling),
                amounts: stream(Purpose::Amounts),
            },
        }
    }

    /// Brings the network near its stationary state by `time`, whatever the holding times are.
    ///
    /// From an empty start, equal holding times leave a wave, and heavy-tailed ones a lack of long
    /// requests; both outlast any warm-up. Exponential ones forget the start quickly, and who is in service
    /// hardly depends on the distribution. So holding times are exponential until `time`, and the requests
    /// then in service stay on for what they would have left in a stationary network.
    pub fn settling_until(mut self, time: f64) -> Self {
        if self.offer.holding.shape != Shape::Exponential {
            self.settled = time;
        }
        self
    }

    /// Gives each request a bit rate or a width.
    pub fn with_amounts(self, amounts: Option<Arc<Urn<u32>>>) -> Self {
        Self { amounts, ..self }
    }

    /// Goes on from `time` with other random streams.
    pub fn branch(&mut self, seed: u64, time: f64) {
        let Streams {
            times,
            requests,
            settling,
            amounts,
        } = &mut self.streams;
        for stream in [times, requests, settling, amounts] {
            *stream = stream.branch(seed);
        }
        self.steady = self
            .offer
            .profile
            .as_ref()
            .map_or(time, |profile| profile.unwarp(time));
    }

    /// The times of the next batch, at a steady load.
    #[inline(always)]
    fn draw_stays(&mut self, holding: impl Fn(&mut Stream) -> f64) -> [Stay; Batch::SIZE] {
        // Local copies stay in registers.
        let mut stream = self.streams.times.clone();
        let mut steady = self.steady;
        let mean = self.offer.holding.mean;
        let mut stays = [Stay::default(); Batch::SIZE];
        for stay in &mut stays {
            steady += self.gap * stream.exponential();
            *stay = Stay {
                time: steady,
                holding: mean * holding(&mut stream),
            };
        }
        self.streams.times = stream;
        self.steady = steady;
        stays
    }

    fn settle(&mut self, stays: &mut [Stay]) {
        let holding = self.offer.holding;
        let stream = &mut self.streams.settling;
        for stay in stays.iter_mut().take_while(|stay| stay.time < self.settled) {
            stay.holding = holding.mean * stream.exponential();
            if stay.time + stay.holding > self.settled {
                stay.holding = self.settled - stay.time + holding.draw_residual(stream);
            }
        }
    }
}

impl Source for Poisson {
    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        vectorized!(_ => self.draw_batch(batch));
        Ok(())
    }
}

impl Poisson {
    #[inline(always)]
    fn draw_batch(&mut self, batch: &mut Batch) {
        let mut stays = match self.offer.holding.shape {
            Shape::Exponential => self.draw_stays(Stream::exponential),
            Shape::Deterministic => self.draw_stays(|_| 1.0),
            Shape::Lognormal { cv } => {
                let variance = libm::log1p(cv * cv);
                self.draw_stays(|stream| {
                    libm::exp(variance.sqrt() * stream.normal() - variance / 2.0)
                })
            }
        };
        if let Some(profile) = &self.offer.profile {
            for stay in &mut stays {
                stay.time = profile.warp(stay.time);
            }
        }
        self.settle(&mut stays);
        let mut stream = self.streams.requests.clone();
        match &self.offer.pattern {
            Pattern::Uniform {
                nodes,
                sizes: Sizes::Range { min: 1, max: 1 },
            } => batch.fill_with_pairs(&stays, || uniform_pair(*nodes, &mut stream)),
            Pattern::Uniform { nodes, sizes } if *nodes as usize <= Arrival::CODED_NODES => batch
                .fill_with_sets(
                    &stays,
                    #[inline(always)]
                    || uniform_set(*nodes, sizes, &mut stream),
                ),
            pattern => {
                for Stay { time, holding } in stays {
                    batch.push(
                        time,
                        holding,
                        #[inline(always)]
                        |out| pattern.draw(&mut stream, out),
                    );
                }
            }
        }
        self.streams.requests = stream;
        if let Some(amounts) = &self.amounts {
            let mut stream = self.streams.amounts.clone();
            for arrival in &mut batch.arrivals {
                arrival.amount = *amounts.draw(&mut stream);
            }
            self.streams.amounts = stream;
        }
    }
}
