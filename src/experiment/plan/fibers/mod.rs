//! Searches for the fibers that each link needs.
//!
//! From what is installed, the search [adds](growth) fibers until the target is met, and then
//! [thins](thinning) them out. A [model](loss) proposes each step and a short [simulation](trials)
//! decides it. A search that tries many layouts on the same requests ends on one that was lucky with
//! them, so the result counts only once it has met the target beyond doubt on fresh requests.

mod growth;
mod layout;
mod loss;
mod thinning;
mod trials;

use serde_json::json;

use self::growth::{Growth, grow};
use self::layout::{Layout, MOST_FIBERS, Prices, installed};
pub use self::layout::{first_guess, with_most_fibers};
use self::thinning::Thinning;
use self::trials::{Confirmation, Trials};
use super::answer::{Answer, Capacity};
use super::findings;
use super::problem::Problem;
use super::sample::Sample;
use crate::error::Result;
use crate::network::{Network, export};

/// Near the beginning of each topology file that a plan writes.
pub const TOPOLOGY_MARK: &str = "kdrop plan";
/// After so many results have failed on fresh requests, fibers are only added.
const SECOND_CHANCES: u32 = 4;

pub fn answer<'a>(problem: &'a Problem<'a>) -> Result<Answer> {
    let point = problem.cases[0];
    let prices = Prices::new(&point.graph.network, problem.question.minimize);
    let mut trials = Trials::new(problem, prices);
    let mut thinning = Thinning::new(&installed(point));
    let mut layout = installed(point);
    // Most rounds are far from the target, so they are simulated for the intact network only.
    if problem.cases.len() > 1 {
        layout = match grow(&mut trials, layout, |_, _| vec![0])? {
            Growth::Meets(layout) => layout,
            Growth::Unreachable(last) => return unreachable(trials, &last),
        };
    }
    // The layouts that have met the target in the search.
    let mut finalists: Vec<Layout> = Vec::new();
    let mut failures: u32 = 0;
    loop {
        layout = match grow(&mut trials, layout, |trials, layout| {
            trials.suspects(layout)
        })? {
            Growth::Meets(layout) => layout,
            Growth::Unreachable(last) => return unreachable(trials, &last),
        };
        if failures <= SECOND_CHANCES {
            finalists.push(layout.clone());
            finalists.push(thinning.improve(&mut trials, layout.clone())?);
            let open = finalists.iter().filter(|one| !trials.is_ruled_out(one));
            let price = |layout: &Layout| trials.prices.total(layout);
            let cheapest = open.min_by(|a, b| price(a).total_cmp(&price(b)));
            layout = cheapest.cloned().unwrap_or(layout);
        }
        let confirmation = trials.confirm(&layout)?;
        if confirmation.trial.meets {
            return confirmed(trials, &layout, &confirmation);
        }
        if layout.iter().all(|&count| count == MOST_FIBERS) {
            let worst = confirmation.trial.outcomes[0].case;
            return unreachable(trials, &confirmation.samples[worst]);
        }
        failures += 1;
        trials.adopt(&confirmation.trial);
        let least = 1 << failures.saturating_sub(SECOND_CHANCES + 1).min(20);
        growth::add_fibers(&trials, &confirmation.trial, &mut layout, least);
    }
}

/// An answer that has the layouts that were tried.
fn begin_answer(trials: Trials<'_>) -> Answer {
    let mut answer = trials.problem.blank_answer();
    answer.probes = trials.into_probes();
    answer
}

fn unreachable<'a>(trials: Trials<'a>, last: &Sample<'a>) -> Result<Answer> {
    let problem = trials.problem;
    let mut answer = begin_answer(trials);
    findings::describe(problem, &[last], &mut answer)?;
    let value = format!("{MOST_FIBERS} fibers on every link");
    answer.warn(&findings::explain(problem, last, &value)?);
    Ok(answer)
}

fn confirmed<'a>(
    trials: Trials<'a>,
    layout: &[u32],
    confirmation: &Confirmation<'a>,
) -> Result<Answer> {
    let problem = trials.problem;
    let point = problem.cases[0];
    let value = trials.prices.total(layout);
    let low = trials.least_possible().min(value);
    let mut answer = begin_answer(trials);
    answer.value = value;
    answer.low = low;
    if confirmation.is_sure {
        answer.high = value;
    } else if confirmation
        .samples
        .iter()
        .all(|sample| sample.correction().is_none())
    {
        answer.warn("nothing was blocked, but too little was simulated to confirm the answer; raise `run.max_requests`");
    }
    let samples: Vec<&Sample<'_>> = confirmation.samples.iter().collect();
    findings::describe(problem, &samples, &mut answer)?;

    let mut network = Network::clone(&point.graph.network);
    for (number, installed) in installed(point).into_iter().enumerate() {
        let link = &mut network.links[number];
        link.parallel = Some(layout[number]);
        answer.capacity.push(Capacity {
            from: point.graph.name(link.from).to_owned(),
            to: point.graph.name(link.to).to_owned(),
            installed,
            needed: layout[number],
        });
    }
    answer.topology = Some(topology_file(&network));
    Ok(answer)
}

fn topology_file(network: &Network) -> String {
    let mut file = json!({"written_by": TOPOLOGY_MARK});
    for (key, value) in export::whole(network).as_object().into_iter().flatten() {
        file[key] = value.clone();
    }
    format!("{file:#}\n")
}
