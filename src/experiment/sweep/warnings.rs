//! What a reader should know about the statistics of a run.

use super::outcome::Outcome;
use crate::experiment::design::Design;
use crate::input::words::list;

/// A warning, and the points that it is about so far.
struct Doubt {
    applies: fn(&Outcome) -> bool,
    text: String,
    points: Vec<usize>,
}

pub struct Doubts {
    general: Vec<String>,
    of_points: Vec<Doubt>,
}

impl Doubts {
    pub fn new(design: &Design) -> Self {
        let mut doubts = Self {
            general: Vec::new(),
            of_points: Vec::new(),
        };
        let traced = design.labels().any(|labels| labels.load.is_none());
        let single = design.rule.replications == 1;
        if single && !traced {
            let text = "one replication gives no confidence interval; set `run.replications` to 10 or more";
            doubts.general.push(text.to_owned());
        }
        doubts.watch(
            |outcome| outcome.summary.requests == 0,
            "no request arrived in the measured time; raise `run.duration`",
        );
        if !traced {
            let consequence = if single {
                "the blocking may be far off"
            } else {
                "only the upper bound of the blocking is firm"
            };
            let fix = match design.rule.precision {
                Some(_) => "raise `run.max_requests`",
                None => "raise `run.requests` or set `run.precision`",
            };
            doubts.watch(
                |outcome| outcome.sparse,
                &format!(
                    "few or no requests were blocked, or in few bursts, so {consequence}; {fix}"
                ),
            );
        }
        doubts.watch(
            |outcome| outcome.summary.precision_met == Some(false),
            "`run.max_requests` was spent before the precision was met",
        );
        doubts
    }

    fn watch(&mut self, applies: fn(&Outcome) -> bool, text: &str) {
        self.of_points.push(Doubt {
            applies,
            text: text.to_owned(),
            points: Vec::new(),
        });
    }

    pub fn note(&mut self, outcome: &Outcome) {
        for doubt in &mut self.of_points {
            if (doubt.applies)(outcome) {
                doubt.points.push(outcome.summary.labels.point);
            }
        }
    }

    pub fn warnings(self) -> Vec<String> {
        let mut warnings = self.general;
        for Doubt { text, points, .. } in self.of_points {
            match points[..] {
                [] => {}
                [point] => warnings.push(format!("point {point}: {text}")),
                _ => warnings.push(format!("points {}: {text}", list(points, 12))),
            }
        }
        warnings
    }
}
