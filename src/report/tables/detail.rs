//! The tables of who is blocked, and why.

use super::form::Form;
use super::rows::Rows;
use crate::experiment::sweep::Outcome;
use crate::network::{Network, NodeId};

/// Several nodes in one cell.
pub fn names(network: &Network, nodes: &[NodeId]) -> String {
    let names: Vec<&str> = nodes.iter().map(|&node| network.name_of(node)).collect();
    names.join("|")
}

pub const PAIRS: Form = Form {
    when: |design| design.rule.detail,
    ..Form::new(
        "pairs.csv",
        "source,destination,requests,blocked,blocking,blocking_low,blocking_high",
    )
};

pub fn pairs(outcome: &Outcome, rows: &mut Rows) {
    let Outcome { network, pool, .. } = outcome;
    let blocking = pool.blocking_of_part(outcome.confidence);
    for (pair, counts) in &pool.detail.pairs {
        rows.set("source", network.name_of(pair.source))
            .set("destination", network.name_of(pair.destination))
            .offered(counts.total)
            .interval("blocking", blocking(counts).estimate.interval)
            .end();
    }
}

/// A group's nodes are its `members`, since `destinations` is a column of every table.
pub const GROUPS: Form = Form {
    when: |design| design.details_groups,
    ..Form::new(
        "groups.csv",
        "source,members,requests,blocked,blocking,blocking_low,blocking_high",
    )
};

pub fn groups(outcome: &Outcome, rows: &mut Rows) {
    let Outcome { network, pool, .. } = outcome;
    let blocking = pool.blocking_of_part(outcome.confidence);
    for (group, counts) in &pool.detail.groups {
        rows.set("source", network.name_of(group.source))
            .set("members", names(network, &group.destinations))
            .offered(counts.total)
            .interval("blocking", blocking(counts).estimate.interval)
            .end();
    }
}

pub const CAUSES: Form = Form {
    when: |design| design.rule.detail,
    ..Form::new("causes.csv", "cause,from,to,share")
};

/// The largest share first.
pub fn causes(Outcome { network, pool, .. }: &Outcome, rows: &mut Rows) {
    let all: u64 = pool.detail.causes.values().sum();
    let mut causes: Vec<_> = pool.detail.causes.iter().collect();
    causes.sort_by_key(|&(_, blocked)| std::cmp::Reverse(blocked));
    for (cause, &blocked) in causes {
        rows.set("cause", cause.reason.name())
            .set("from", cause.from.map(|node| network.name_of(node)))
            .set("to", cause.to.map(|node| network.name_of(node)))
            .number("share", blocked as f64 / all as f64)
            .end();
    }
}
