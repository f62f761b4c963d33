//! Makes a layout that meets the target cheaper: by taking fibers out, and by exchanging some for others.

use super::layout::{Layout, MOST_FIBERS};
use super::trials::{Trial, Trials};
use crate::error::Result;

/// An exchange adds fibers on up to two of the links that gain most,
const GAINERS: usize = 8;
const MOST_ADDED: usize = 2;
/// and takes them from up to three of those that lose least.
const LOSERS: usize = 12;
const MOST_REMOVED: usize = 3;
/// Exchanges end after so many have failed in a row, or once they have taken so many budgets of a value.
const PATIENCE: usize = 40;
const BUDGETS: f64 = 2.0;
/// Removing a fiber counts as a surprise if it adds this share of the threshold beyond the prediction.
const UNEXPECTED: f64 = 0.2;

pub struct Thinning {
    installed: Layout,
    /// By link, the ratio of the simulated to the predicted blocking that removing one fiber adds.
    surprises: Vec<f64>,
    /// The budgets that exchanges have taken.
    spent: f64,
}

/// What one fiber more or less on each link would do to a case's blocking.
struct Margins {
    blocking: f64,
    gains: Vec<f64>,
    harms: Vec<f64>,
}

struct Exchange {
    added: Vec<usize>,
    removed: Vec<usize>,
    /// The blocking of the worst case.
    predicted: f64,
}

impl Thinning {
    pub fn new(installed: &[u32]) -> Self {
        Self {
            installed: installed.to_vec(),
            surprises: vec![1.0; installed.len()],
            spent: 0.0,
        }
    }

    pub fn improve(&mut self, trials: &mut Trials<'_>, mut layout: Layout) -> Result<Layout> {
        loop {
            self.prune(trials, &mut layout)?;
            match self.exchange(trials, &layout)? {
                Some(cheaper) => layout = cheaper,
                None => return Ok(layout),
            }
        }
    }

    fn margins(&self, trials: &Trials<'_>, layout: &[u32]) -> Vec<Margins> {
        let mut all = Vec::new();
        for model in trials.models.iter().flatten() {
            let mut margins = Margins {
                blocking: 0.0,
                gains: Vec::new(),
                harms: Vec::new(),
            };
            for (link, &count) in layout.iter().enumerate() {
                let loss = model.loss(link, count);
                let harm = model.loss(link, count - 1) - loss;
                margins.blocking += loss;
                margins.gains.push(loss - model.loss(link, count + 1));
                margins.harms.push(harm * self.surprises[link]);
            }
            all.push(margins);
        }
        all
    }

    /// The links that have a fiber to spare, those that lose least for its price first.
    fn losers(&self, trials: &Trials<'_>, layout: &[u32], margins: &[Margins]) -> Vec<usize> {
        let harm = |link: usize| {
            let harms = margins.iter().map(|case| case.harms[link]);
            trials.prices.worth(link, harms.fold(0.0, f64::max))
        };
        let mut links: Vec<usize> = (0..layout.len()).collect();
        links.retain(|&link| layout[link] > self.installed[link]);
        links.sort_by(|&a, &b| harm(a).total_cmp(&harm(b)));
        links
    }

    /// Takes out single fibers until none can go. One whose loss does far more harm than predicted waits
    /// for its turn again, since several others may go in its place.
    fn prune(&mut self, trials: &mut Trials<'_>, layout: &mut Layout) -> Result<()> {
        let mut put_off = Vec::new();
        'thinner: loop {
            let margins = self.margins(trials, layout);
            for link in self.losers(trials, layout, &margins) {
                let mut thinner = layout.clone();
                thinner[link] -= 1;
                if trials.is_ruled_out(&thinner) {
                    continue;
                }
                let trial = trials.try_until_a_miss(&thinner)?;
                if !trial.meets {
                    self.learn(link, &trial, &margins);
                    continue;
                }
                let worst = &trial.outcomes[0];
                let expected = &margins[worst.case];
                let unexpected = worst.blocking - expected.blocking - 2.0 * expected.harms[link];
                if unexpected > UNEXPECTED * trials.threshold && !put_off.contains(&link) {
                    self.learn(link, &trial, &margins);
                    put_off.push(link);
                } else {
                    trials.adopt(&trial);
                    *layout = thinner;
                }
                continue 'thinner;
            }
            return Ok(());
        }
    }

    /// Corrects the model by a `trial` that had one fiber fewer on `link`.
    fn learn(&mut self, link: usize, trial: &Trial, margins: &[Margins]) {
        let worst = &trial.outcomes[0];
        let expected = &margins[worst.case];
        let surprise = (worst.blocking - expected.blocking) / expected.harms[link];
        if surprise > 0.0 && surprise.is_finite() {
            self.surprises[link] *= surprise;
        }
    }

    /// A cheaper layout that meets the target, if one is found.
    fn exchange(&mut self, trials: &mut Trials<'_>, layout: &[u32]) -> Result<Option<Layout>> {
        let mut failures = 0;
        for exchange in self.exchanges(trials, layout) {
            if failures == PATIENCE || self.spent >= BUDGETS {
                break;
            }
            let mut other = layout.to_vec();
            exchange.added.iter().for_each(|&link| other[link] += 1);
            exchange.removed.iter().for_each(|&link| other[link] -= 1);
            if trials.is_ruled_out(&other) {
                continue;
            }
            let before = trials.spent;
            let trial = trials.try_until_a_miss(&other)?;
            self.spent += (trials.spent - before) / trial.outcomes.len() as f64;
            if trial.meets {
                trials.adopt(&trial);
                return Ok(Some(other));
            }
            failures += 1;
        }
        Ok(None)
    }

    /// The exchanges that make `layout` cheaper, the likeliest to meet the target first.
    fn exchanges(&self, trials: &Trials<'_>, layout: &[u32]) -> Vec<Exchange> {
        let prices = &trials.prices;
        let margins = self.margins(trials, layout);
        let gain =
            |link: usize| prices.worth(link, margins.iter().map(|case| case.gains[link]).sum());
        let mut gainers: Vec<usize> = (0..layout.len()).collect();
        gainers.retain(|&link| layout[link] < MOST_FIBERS);
        gainers.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
        gainers.truncate(GAINERS);
        let mut losers = self.losers(trials, layout, &margins);
        losers.truncate(LOSERS);

        let mut exchanges = Vec::new();
        let removals = subsets(&losers, MOST_REMOVED);
        for added in subsets(&gainers, MOST_ADDED) {
            for removed in &removals {
                let saves = prices.of_links(removed) > prices.of_links(&added) * (1.0 + 1e-9);
                if !saves || removed.iter().any(|link| added.contains(link)) {
                    continue;
                }
                let predict = |case: &Margins| {
                    let gain: f64 = added.iter().map(|&link| case.gains[link]).sum();
                    let harm: f64 = removed.iter().map(|&link| case.harms[link]).sum();
                    case.blocking - gain + harm
                };
                exchanges.push(Exchange {
                    predicted: margins.iter().map(predict).fold(0.0, f64::max),
                    added: added.clone(),
                    removed: removed.clone(),
                });
            }
        }
        exchanges.sort_by(|a, b| a.predicted.total_cmp(&b.predicted));
        exchanges
    }
}

/// All subsets of `links` with 1 to `most` members.
fn subsets(links: &[usize], most: usize) -> Vec<Vec<usize>> {
    let mut all: Vec<Vec<usize>> = vec![Vec::new()];
    for &link in links {
        let open = all.iter().filter(|subset| subset.len() < most);
        let longer: Vec<Vec<usize>> = open.map(|subset| [subset, &[link][..]].concat()).collect();
        all.extend(longer);
    }
    all.split_off(1)
}
