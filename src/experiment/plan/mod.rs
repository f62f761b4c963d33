//! The fewest wavelengths, or the highest load, that meet a blocking target.

mod answer;
mod planner;
mod search;

pub use self::answer::Answer;
use self::planner::Planner;
use super::runner::Runner;
use crate::error::Result;
use crate::scenario::{Point, Scenario};

/// Raise this with any change that alters an answer: stored ones then no longer match.
pub const SEARCH_VERSION: u32 = 1;

/// What one answer is about. Inquiries are what shards share out, and answers what they store.
pub struct Inquiry {
    /// The points that the answer must hold for, by number. They have the same router and assigner.
    pub points: Vec<usize>,
    pub target: f64,
}

/// In the order of `plan.csv`. A scenario that is not for a plan has none.
pub fn inquiries(scenario: &Scenario) -> Vec<Inquiry> {
    let Some(question) = &scenario.question else {
        return Vec::new();
    };
    let mut inquiries = Vec::new();
    for point in 0..scenario.points.len() {
        for &target in &question.targets {
            inquiries.push(Inquiry {
                points: vec![point],
                target,
            });
        }
    }
    inquiries
}

fn planner<'a>(runner: &'a Runner<'a>, inquiry: &Inquiry) -> Planner<'a> {
    let scenario = runner.scenario;
    let question = scenario.question.as_ref().expect("a plan has a question");
    let point = &scenario.points[inquiry.points[0]];
    Planner::new(runner, point, question.find, inquiry.target)
}

pub fn answer(runner: &Runner<'_>, inquiry: &Inquiry) -> Result<Answer> {
    planner(runner, inquiry).answer()
}

/// A point like those that the search will simulate, for timing them.
pub fn typical_point(runner: &Runner<'_>, inquiry: &Inquiry) -> Point {
    planner(runner, inquiry).first_guess()
}
