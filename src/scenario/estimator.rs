//! Where splitting can be used.

use super::context::Context;
use super::spec::Estimator;
use super::{Point, Rule, Traffic};
use crate::error::Result;
use crate::traffic::poisson::Shape;

/// What keeps splitting from a point. Its copies have no clock, and count nothing but blocking.
fn obstacle(point: &Point, rule: &Rule) -> Option<&'static str> {
    let Traffic::Random(offer) = &point.traffic else {
        return Some("a trace");
    };
    if offer.profile.is_some() {
        Some("a profile")
    } else if offer.holding.shape != Shape::Exponential {
        Some("holding times that are not exponential")
    } else if point.hazards.reliability.is_some() {
        Some("random failures")
    } else {
        rule.detail.then_some("`run.detail`")
    }
}

/// Refuses `splitting` where it cannot be used, and has `auto` fall back.
pub fn check(points: &[Point], rule: &mut Rule, context: &mut Context<'_>) -> Result<()> {
    match points.iter().find_map(|point| obstacle(point, rule)) {
        Some(obstacle) => simulate_directly(obstacle, rule, context),
        None => Ok(()),
    }
}

/// The same for a known `obstacle`.
pub fn simulate_directly(obstacle: &str, rule: &mut Rule, context: &mut Context<'_>) -> Result<()> {
    let cause = format!("splitting does not work with {obstacle}");
    match rule.estimator {
        Some(Estimator::Splitting) => {
            return Err(context.error("run.estimator", cause, "use `direct` or `auto`"));
        }
        Some(Estimator::Auto) => {
            let warning = format!("{cause}, so `estimator: auto` simulates directly");
            context.warnings.push(warning);
            rule.estimator = Some(Estimator::Direct);
        }
        Some(Estimator::Direct) | None => {}
    }
    Ok(())
}
