//! Adds fibers where requests are lost, until a layout meets the target.

use super::layout::{Layout, MOST_FIBERS, Prices};
use super::loss::LossModel;
use super::trials::{Outcome, Trial, Trials};
use crate::error::Result;
use crate::experiment::plan::sample::Sample;

/// A round aims to divide the blocking by at most this, since the model is good only near what it saw.
const STRIDE: f64 = 5.0;
/// The last round aims at this share of the threshold.
const AIM: f64 = 0.95;
/// A round that leaves more than this share of the blocking has stalled.
const STALLED: f64 = 0.8;

pub enum Growth<'a> {
    Meets(Layout),
    /// This case misses the target with the most fibers on every link.
    Unreachable(Box<Sample<'a>>),
}

/// Grows `layout` for the cases that `choose` picks for it.
pub fn grow<'a>(
    trials: &mut Trials<'a>,
    mut layout: Layout,
    choose: fn(&Trials<'_>, &[u32]) -> Vec<usize>,
) -> Result<Growth<'a>> {
    let mut reachable = Vec::new();
    let mut least_added = 1;
    let mut before = f64::INFINITY;
    loop {
        let trial = trials.try_on(&layout, &choose(trials, &layout))?;
        trials.adopt(&trial);
        if trial.meets {
            return Ok(Growth::Meets(layout));
        }
        let worst = &trial.outcomes[0];
        let has_stalled = worst.blocking > STALLED * before;
        let is_full = layout.iter().all(|&count| count == MOST_FIBERS);
        if is_full || (has_stalled && !reachable.contains(&worst.case)) {
            let ample = trials.screen(&vec![MOST_FIBERS; layout.len()], worst.case)?;
            if is_full || ample.blocking().value() > trials.problem.target {
                return Ok(Growth::Unreachable(Box::new(ample)));
            }
            reachable.push(worst.case);
        }
        least_added = if has_stalled { 2 * least_added } else { 1 };
        before = worst.blocking;
        add_fibers(trials, &trial, &mut layout, least_added);
    }
}

/// A case that misses the target, and what the round is to bring it to.
struct Need<'a> {
    model: &'a LossModel,
    predicted: f64,
    goal: f64,
    /// What one more fiber would save, by link.
    gains: Vec<f64>,
}

impl Need<'_> {
    fn gain(&self, link: usize, count: u32) -> f64 {
        self.model.loss(link, count) - self.model.loss(link, count + 1)
    }
}

/// Adds at least `least` fibers for a `trial` that failed, each where it saves most for its price.
pub fn add_fibers(trials: &Trials<'_>, trial: &Trial, layout: &mut Layout, least: u32) {
    if add_for_bounds(trial, layout, &trials.prices) {
        return;
    }
    let mut needs = Vec::new();
    for outcome in &trial.outcomes {
        if outcome.blocking <= trials.threshold && !needs.is_empty() {
            break;
        }
        let mut need = Need {
            model: &outcome.model,
            predicted: outcome.model.blocking(layout),
            goal: (outcome.blocking / STRIDE).max(AIM * trials.threshold),
            gains: Vec::new(),
        };
        let links = layout.iter().enumerate();
        need.gains = links.map(|(link, &count)| need.gain(link, count)).collect();
        needs.push(need);
    }
    let most = least.max(layout.iter().sum::<u32>() / 3);
    for added in 0..most {
        if needs.iter().any(|need| need.predicted > need.goal) {
            needs.retain(|need| need.predicted > need.goal);
        } else if added >= least {
            break;
        }
        let Some(link) = best_buy(&needs, layout, &trials.prices) else {
            break;
        };
        layout[link] += 1;
        for need in &mut needs {
            need.predicted -= need.gains[link];
            need.gains[link] = need.gain(link, layout[link]);
        }
    }
}

/// The model knows only the loads that were measured, so it would never buy for a rare pair. Adds a
/// fiber to each bottleneck that only a lower bound shows, and says whether there was one.
fn add_for_bounds(trial: &Trial, layout: &mut Layout, prices: &Prices) -> bool {
    let mut bought = Vec::new();
    for Outcome { short_links, .. } in &trial.outcomes {
        if short_links.iter().any(|link| bought.contains(link)) {
            continue;
        }
        let open = short_links
            .iter()
            .copied()
            .filter(|&link| layout[link] < MOST_FIBERS);
        if let Some(link) = open.min_by(|&a, &b| prices.by_link[a].total_cmp(&prices.by_link[b])) {
            layout[link] += 1;
            bought.push(link);
        }
    }
    !bought.is_empty()
}

/// `None` if every link has the most fibers.
fn best_buy(needs: &[Need<'_>], layout: &[u32], prices: &Prices) -> Option<usize> {
    let worth = |link: usize| {
        let gain: f64 = needs.iter().map(|need| need.gains[link]).sum();
        prices.worth(link, gain)
    };
    let open = (0..layout.len()).filter(|&link| layout[link] < MOST_FIBERS);
    open.min_by(|&a, &b| {
        let by_worth = worth(b).total_cmp(&worth(a));
        by_worth.then(layout[a].cmp(&layout[b]))
    })
}
