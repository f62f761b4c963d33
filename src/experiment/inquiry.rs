//! The questions of a plan: one for each point and target.

use crate::scenario::Scenario;

/// What one answer is about. Inquiries are what shards share out, and answers what they store.
pub struct Inquiry {
    /// The points that the answer must hold for, by number: one, followed by its cuts under `cut: each`.
    pub points: Vec<usize>,
    pub target: f64,
}

/// In the order of `plan.csv`. A scenario that is not for a plan has none.
pub fn inquiries(scenario: &Scenario) -> Vec<Inquiry> {
    let Some(question) = &scenario.question else {
        return Vec::new();
    };
    let mut inquiries = Vec::new();
    for cases in scenario
        .points
        .chunk_by(|_, next| next.labels.cut.is_some())
    {
        for &target in &question.targets {
            inquiries.push(Inquiry {
                points: cases.iter().map(|point| point.labels.point).collect(),
                target,
            });
        }
    }
    inquiries
}
