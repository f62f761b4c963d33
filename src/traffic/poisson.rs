//! Poisson arrivals, steady or following a profile, with their holding times.

use serde::Serialize;

use super::pattern::{Pattern, Sizes, uniform_pair};
use super::random::{Purpose, Stream};
use super::{Batch, Source};
use crate::error::Result;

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
        factors
            .iter()
            .for_each(|factor| shares.push(shares[shares.len() - 1] + factor));
        let total = shares[factors.len()];
        Self {
            period,
            shares: shares.iter().map(|share| share / total).collect(),
        }
    }

    /// The time by which as many arrivals are expected as a steady load has by `steady`. Mapping a
    /// Poisson process through this inverse of the cumulative rate is exact.
    fn warp(&self, steady: f64) -> f64 {
        let periods = steady / self.period;
        let steps = self.shares.len() - 1;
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

pub struct Poisson<'a> {
    offer: &'a Offer,
    /// The mean time between arrivals.
    gap: f64,
    steady: f64,
    times: Stream,
    requests: Stream,
}

impl<'a> Poisson<'a> {
    pub fn new(offer: &'a Offer, load: f64, seed: u64, replication: u64) -> Self {
        let [times, requests] = [Purpose::Times, Purpose::Requests]
            .map(|purpose| Stream::new(seed, replication, purpose));
        Self {
            offer,
            gap: offer.holding.mean / load,
            steady: 0.0,
            times,
            requests,
        }
    }

    /// The arrival and holding times of the next batch, at a steady load.
    #[inline(always)]
    fn draw_times(&mut self, holding: impl Fn(&mut Stream) -> f64) -> [[f64; 2]; Batch::SIZE] {
        // Local copies stay in registers.
        let (mut stream, mut steady, mut times) =
            (self.times.clone(), self.steady, [[0.0; 2]; Batch::SIZE]);
        for pair in &mut times {
            steady += self.gap * stream.exponential();
            *pair = [steady, self.offer.holding.mean * holding(&mut stream)];
        }
        (self.times, self.steady) = (stream, steady);
        times
    }
}

impl Source for Poisson<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let mut times = match self.offer.holding.shape {
            Shape::Exponential => self.draw_times(Stream::exponential),
            Shape::Deterministic => self.draw_times(|_| 1.0),
            Shape::Lognormal { cv } => {
                let variance = libm::log1p(cv * cv);
                self.draw_times(|stream| {
                    libm::exp(variance.sqrt() * stream.normal() - variance / 2.0)
                })
            }
        };
        if let Some(profile) = &self.offer.profile {
            times
                .iter_mut()
                .for_each(|pair| pair[0] = profile.warp(pair[0]));
        }
        let mut stream = self.requests.clone();
        match &self.offer.pattern {
            Pattern::Uniform {
                nodes,
                sizes: Sizes::Range { min: 1, max: 1 },
            } => batch.fill_with_pairs(&times, || uniform_pair(*nodes, &mut stream)),
            pattern => {
                for [time, holding] in times {
                    batch.push(
                        time,
                        holding,
                        #[inline(always)]
                        |out| pattern.draw(&mut stream, out),
                    );
                }
            }
        }
        self.requests = stream;
        Ok(())
    }
}
