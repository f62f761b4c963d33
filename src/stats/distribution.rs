//! The distributions of the cost and the size of accepted routes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hdrhistogram::Histogram;
use hdrhistogram::serialization::{Deserializer, Serializer, V2DeflateSerializer};
use serde::{Deserialize, Serialize};

use super::counts::add_each;

/// The size of one route.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// In quanta.
    pub cost: u64,
    pub fibers: u32,
    pub trees: u32,
}

/// Counts the different wavelengths of one request after another, without clearing anything between them.
#[derive(Clone)]
pub struct WavelengthCounter {
    /// The last request to use each wavelength.
    last_user: Vec<u64>,
    requests: u64,
}

impl WavelengthCounter {
    pub fn new(wavelengths: usize) -> Self {
        Self {
            last_user: vec![0; wavelengths],
            requests: 0,
        }
    }

    #[inline(always)]
    pub fn different(&mut self, wavelengths: impl Iterator<Item = usize>) -> u32 {
        self.requests += 1;
        let mut count = 0;
        for wavelength in wavelengths {
            let last_user = std::mem::replace(&mut self.last_user[wavelength], self.requests);
            count += u32::from(last_user != self.requests);
        }
        count
    }
}

/// Values are counted in plain arrays, which is quicker, and become histograms at the end.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shapes {
    #[serde(serialize_with = "encode", deserialize_with = "decode")]
    costs: Vec<u64>,
    total_cost: u128,
    max_cost: u64,
    fibers: Vec<u64>,
    trees: Vec<u64>,
    wavelengths: Vec<u64>,
}

/// A distribution in brief. All NaN when nothing was accepted.
#[derive(Clone, Copy, Debug)]
pub struct Distribution {
    pub mean: f64,
    /// The 50th, 95th and 99th, to three digits.
    pub percentiles: [f64; 3],
    pub max: f64,
}

fn histogram() -> Histogram<u64> {
    Histogram::new(3).expect("three digits are supported")
}

/// The histogram's own bins: exact below 2,048, and 1,024 to each doubling above.
#[inline(always)]
fn bin(value: u64) -> usize {
    let shift = (value | 1024).ilog2() - 10;
    1024 * shift as usize + (value >> shift) as usize
}

fn unbinned(bins: &[u64]) -> Histogram<u64> {
    let mut values = histogram();
    for (bin, &count) in bins
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, count)| **count > 0)
    {
        let shift = (bin / 1024).saturating_sub(1);
        values
            .record_n(((bin - 1024 * shift) as u64) << shift, count)
            .expect("the histogram grows as needed");
    }
    values
}

impl Shapes {
    pub const METRICS: [&str; 4] = ["cost", "fibers", "trees", "wavelengths"];

    #[inline(always)]
    pub fn record(&mut self, shape: Shape, wavelengths: u32, times: u64) {
        self.record_route(shape, times);
        self.record_wavelengths(wavelengths, times);
    }

    /// One half of [`Self::record`].
    #[inline(always)]
    pub fn record_route(&mut self, shape: Shape, times: u64) {
        count(&mut self.costs, bin(shape.cost), times);
        self.total_cost += u128::from(shape.cost) * u128::from(times);
        self.max_cost = self.max_cost.max(shape.cost);
        count(&mut self.fibers, shape.fibers as usize, times);
        count(&mut self.trees, shape.trees as usize, times);
    }

    /// The other half.
    #[inline(always)]
    pub fn record_wavelengths(&mut self, wavelengths: u32, times: u64) {
        count(&mut self.wavelengths, wavelengths as usize, times);
    }

    pub fn add(&mut self, other: &Self) {
        add_each(&mut self.costs, &other.costs);
        self.total_cost += other.total_cost;
        self.max_cost = self.max_cost.max(other.max_cost);
        add_each(&mut self.fibers, &other.fibers);
        add_each(&mut self.trees, &other.trees);
        add_each(&mut self.wavelengths, &other.wavelengths);
    }

    /// One for each of [`Self::METRICS`]. `quantum` turns costs into lengths.
    pub fn distributions(&self, quantum: f64) -> [Distribution; 4] {
        let counted = |counts: &[u64]| {
            let mut values = histogram();
            let mut total = 0;
            for (value, &count) in (0..).zip(counts).filter(|(_, count)| **count > 0) {
                values
                    .record_n(value, count)
                    .expect("the histogram grows as needed");
                total += u128::from(value) * u128::from(count);
            }
            brief(&values, total, counts.len().saturating_sub(1) as u64, 1.0)
        };
        let cost = brief(
            &unbinned(&self.costs),
            self.total_cost,
            self.max_cost,
            quantum,
        );
        [
            cost,
            counted(&self.fibers),
            counted(&self.trees),
            counted(&self.wavelengths),
        ]
    }
}

#[inline(always)]
fn count(counts: &mut Vec<u64>, value: usize, times: u64) {
    if value >= counts.len() {
        lengthen(counts, value + 1);
    }
    counts[value] += times;
}

#[cold]
#[inline(never)]
fn lengthen(counts: &mut Vec<u64>, length: usize) {
    counts.resize(length, 0);
}

fn brief(values: &Histogram<u64>, total: u128, max: u64, unit: f64) -> Distribution {
    let unit = if values.is_empty() { f64::NAN } else { unit };
    let max = max as f64 * unit;
    let percentile = |share| {
        crate::input::number::round(
            values.median_equivalent(values.value_at_quantile(share)) as f64 * unit,
            3,
        )
        .min(max)
    };
    Distribution {
        mean: total as f64 / values.len() as f64 * unit,
        percentiles: [0.5, 0.95, 0.99].map(percentile),
        max,
    }
}

/// HdrHistogram's own compressed form, in Base64.
fn encode<S: serde::Serializer>(bins: &[u64], serializer: S) -> Result<S::Ok, S::Error> {
    let mut bytes = Vec::new();
    V2DeflateSerializer::new()
        .serialize(&unbinned(bins), &mut bytes)
        .map_err(serde::ser::Error::custom)?;
    serializer.serialize_str(&STANDARD.encode(bytes))
}

fn decode<'a, D: serde::Deserializer<'a>>(deserializer: D) -> Result<Vec<u64>, D::Error> {
    let bytes = STANDARD
        .decode(String::deserialize(deserializer)?)
        .map_err(serde::de::Error::custom)?;
    let values: Histogram<u64> = Deserializer::new()
        .deserialize(&mut bytes.as_slice())
        .map_err(serde::de::Error::custom)?;
    let mut bins = vec![
        0;
        if values.is_empty() {
            0
        } else {
            bin(values.max()) + 1
        }
    ];
    values
        .iter_recorded()
        .for_each(|found| bins[bin(found.value_iterated_to())] = found.count_at_value());
    Ok(bins)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_give_the_histogram_of_the_values_themselves() {
        let (mut shapes, mut plain) = (Shapes::default(), histogram());
        for cost in (0..5_000).chain((1..40_000).map(|root| root * root * 7)) {
            shapes.record(
                Shape {
                    cost,
                    ..Shape::default()
                },
                1,
                1,
            );
            plain += cost;
        }
        assert_eq!(unbinned(&shapes.costs), plain);
        assert_eq!(
            serde_json::from_str::<Shapes>(&serde_json::to_string(&shapes).unwrap()).unwrap(),
            shapes
        );
    }

    #[test]
    fn merged_halves_give_the_percentiles_of_the_whole() {
        let mut halves = [Shapes::default(), Shapes::default()];
        for value in 1..=100u32 {
            halves[value as usize % 2].record(
                Shape {
                    cost: u64::from(value) * 10_000,
                    fibers: value,
                    trees: 2,
                },
                1,
                1,
            );
        }
        let mut all: Shapes =
            serde_json::from_str(&serde_json::to_string(&halves[0]).unwrap()).unwrap();
        all.add(&halves[1]);
        for found in &all.distributions(1e-4)[..2] {
            assert_eq!(
                (found.mean, found.percentiles, found.max),
                (50.5, [50.0, 95.0, 99.0], 100.0)
            );
        }
    }
}
