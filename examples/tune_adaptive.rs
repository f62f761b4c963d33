//! Fits one set of the weights in `src/routing/adaptive/weights.json`, by a seeded evolution strategy.
//!
//! ```sh
//! cargo run --release --example tune_adaptive -- wavelengths --start neutral > weights.json
//! ```
//!
//! Each generation tries random steps in both directions on the same requests, and moves toward those that
//! block less. At the end, the first weights, the new ones and the built-in ones are compared on other requests.

use std::error::Error;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use kdrop::tuning::{Adaptive, Admission, WeightSets};
use kdrop::{Loader, Simulation};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// The random steps of a generation.
const STEPS: usize = 8;
/// Their standard deviation in the first generation and in the last.
const SPREAD: [f64; 2] = [0.7, 0.35];
/// The replications of the final comparison. Tuning uses those after them.
const CHECKS: u64 = 20;

#[derive(Parser)]
struct Arguments {
    /// The set of weights to fit.
    set: Set,
    /// The weights to begin with.
    #[arg(long, default_value = "built-in")]
    start: Start,
    /// Scenarios with `algorithm: adaptive` to fit on, in place of the set's own. Every point counts equally.
    #[arg(long)]
    scenario: Vec<PathBuf>,
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..))]
    generations: u64,
    /// The requests on which a step is judged, at each point.
    #[arg(long, default_value_t = 4000)]
    requests: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Set {
    Wavelengths,
    Converters,
    Blocks,
}

impl Set {
    /// Its name in the file, and a scenario that uses it and blocks a few percent of the requests.
    fn name_and_scenario(self) -> (&'static str, String) {
        let multicast = "destinations: {min: 2, max: 8}";
        let (name, network, load, requests) = match self {
            Self::Wavelengths => ("wavelengths", "wavelengths: 32", 125, multicast),
            Self::Converters => (
                "converters",
                "wavelengths: 32, conversion: full",
                140,
                multicast,
            ),
            Self::Blocks => ("blocks", "slots: 100", 240, "bitrate: {min: 25, max: 100}"),
        };
        let scenario = format!(
            "network: {{topology: nsfnet, {network}}}\ntraffic: {{load: {load}, {requests}}}\n\
             routing: {{algorithm: adaptive}}\nrun: {{warmup: {}}}",
            5 * load
        );
        (name, scenario)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Start {
    BuiltIn,
    /// The built-in weights, each moved by a standard normal step.
    Perturbed,
    /// Every weight is 1.
    Neutral,
}

/// What is minimized. A *position* has asinh(w) for each weight w, so that a step adds to a small weight and
/// multiplies a large one.
struct Objective {
    built_in: Value,
    /// The JSON pointers of the weights that are fitted.
    pointers: Vec<String>,
    /// The path and the text of each.
    scenarios: Vec<(PathBuf, String)>,
}

/// Lists the weights under `pointer`. Those that the file leaves at 0, and whole numbers, are not fitted.
fn list_weights(value: &Value, pointer: &str, pointers: &mut Vec<String>) {
    if let Value::Object(fields) = value {
        for (name, field) in fields {
            list_weights(field, &format!("{pointer}/{name}"), pointers);
        }
    } else if value.is_f64() && *value != 0.0 {
        pointers.push(pointer.to_owned());
    }
}

impl Objective {
    fn built_in_position(&self) -> Vec<f64> {
        let weight = |pointer: &String| self.built_in.pointer(pointer)?.as_f64();
        self.pointers
            .iter()
            .filter_map(weight)
            .map(libm::asinh)
            .collect()
    }

    /// All sets of weights, with those of `position` rounded to three decimals.
    fn weights(&self, position: &[f64]) -> Result<WeightSets> {
        let mut sets = self.built_in.clone();
        for (pointer, &coordinate) in self.pointers.iter().zip(position) {
            let mut weight = (1000.0 * libm::sinh(coordinate)).round() / 1000.0;
            // The prices of high slots and of gaps are unsigned in the router.
            let is_signed = ["/hop", "/central", "/long"]
                .iter()
                .any(|name| pointer.ends_with(name));
            if pointer.contains("/packing/") && !is_signed {
                weight = weight.abs();
            }
            *sets.pointer_mut(pointer).ok_or("no such weight")? = weight.into();
        }
        Ok(serde_json::from_value(sets)?)
    }

    /// The geometric mean of all points' blockings in one replication. Each counts one more blocked
    /// request, so that it is never 0.
    fn blocking(&self, position: &[f64], replication: u64, requests: u32) -> Result<f64> {
        let weights = self.weights(position)?;
        let router = move || Admission::new(Adaptive::with_weights(weights));
        let mut logs = Vec::new();
        for (path, text) in &self.scenarios {
            let scenario = Loader::new()
                .router("adaptive", router)
                .load_as(path, text.as_bytes())?;
            for point in 0..scenario.points().len() {
                let mut simulation = Simulation::new(&scenario, point, replication)?;
                simulation.warm_up()?;
                for _ in 0..requests {
                    simulation.serve()?;
                }
                logs.push(libm::log(
                    (simulation.blocked() + 1) as f64 / f64::from(requests),
                ));
            }
        }
        Ok(libm::exp(logs.iter().sum::<f64>() / logs.len() as f64))
    }

    fn report(&self, name: &str, position: &[f64], requests: u32) -> Result<()> {
        let blocking = |replication| self.blocking(position, replication, requests);
        let samples: Vec<f64> = (0..CHECKS)
            .into_par_iter()
            .map(blocking)
            .collect::<Result<_>>()?;
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        let error = (squares / (count - 1.0) / count).sqrt();
        eprintln!("{name} weights block {mean:.5}, with a standard error of {error:.5}");
        Ok(())
    }
}

fn moved(position: &[f64], step: &[f64], factor: f64) -> Vec<f64> {
    position
        .iter()
        .zip(step)
        .map(|(at, step)| at + factor * step)
        .collect()
}

fn random_step(random: &mut Xoshiro256PlusPlus, size: usize) -> Vec<f64> {
    (0..size).map(|_| random.sample(StandardNormal)).collect()
}

/// Returns the mean position of the last quarter of the generations, which is less noisy than the last one.
fn tune(
    objective: &Objective,
    start: &[f64],
    arguments: &Arguments,
    random: &mut Xoshiro256PlusPlus,
) -> Result<Vec<f64>> {
    let Arguments {
        generations,
        requests,
        ..
    } = *arguments;
    let averaged = generations.div_ceil(4);
    let mut position = start.to_vec();
    let mut mean = vec![0.0; start.len()];
    for generation in 0..generations {
        let spread = SPREAD[0] + (SPREAD[1] - SPREAD[0]) * generation as f64 / generations as f64;
        let steps: Vec<_> = (0..STEPS)
            .map(|_| random_step(random, start.len()))
            .collect();
        let gain = |(number, step): (usize, &Vec<f64>)| {
            let replication = CHECKS + generation * STEPS as u64 + number as u64;
            let blocking =
                |factor| objective.blocking(&moved(&position, step, factor), replication, requests);
            Ok(libm::log(blocking(-spread)? / blocking(spread)?))
        };
        let gains: Vec<f64> = steps
            .par_iter()
            .enumerate()
            .map(gain)
            .collect::<Result<_>>()?;
        let total = gains.iter().map(|gain| gain.abs()).sum::<f64>().max(1e-9);
        for (step, gain) in steps.iter().zip(gains) {
            position = moved(&position, step, spread * gain / total);
        }
        if generation >= generations - averaged {
            mean = moved(&mean, &position, 1.0 / averaged as f64);
        }
        eprint!("\rgeneration {} of {generations}", generation + 1);
    }
    eprintln!();
    Ok(mean)
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let (name, scenario) = arguments.set.name_and_scenario();
    let read = |path: &PathBuf| {
        std::fs::read_to_string(path)
            .map(|text| (path.clone(), text))
            .map_err(|error| format!("{}: {error}", path.display()))
    };
    let mut objective = Objective {
        built_in: serde_json::to_value(WeightSets::default())?,
        pointers: Vec::new(),
        scenarios: arguments
            .scenario
            .iter()
            .map(read)
            .collect::<std::result::Result<_, _>>()?,
    };
    if objective.scenarios.is_empty() {
        objective.scenarios.push((name.into(), scenario));
    }
    list_weights(
        &objective.built_in[name],
        &format!("/{name}"),
        &mut objective.pointers,
    );

    let random = &mut Xoshiro256PlusPlus::seed_from_u64(arguments.seed);
    let built_in = objective.built_in_position();
    let start = match arguments.start {
        Start::BuiltIn => built_in.clone(),
        Start::Perturbed => moved(&built_in, &random_step(random, built_in.len()), 1.0),
        Start::Neutral => vec![libm::asinh(1.0); built_in.len()],
    };
    let tuned = tune(&objective, &start, &arguments, random)?;
    for (name, position) in [
        ("The first", &start),
        ("The tuned", &tuned),
        ("The built-in", &built_in),
    ] {
        objective.report(name, position, 3 * arguments.requests)?;
    }
    println!(
        "{}",
        serde_json::to_string_pretty(&objective.weights(&tuned)?)?
    );
    Ok(())
}
