//! The number of fibers on each link, and what they cost.

use crate::experiment::plan::scale::channels_per_request;
use crate::limits;
use crate::network::Network;
use crate::scenario::Point;
use crate::scenario::spec::Minimize;

/// The most fibers on a link.
pub const MOST_FIBERS: u32 = limits::PARALLEL as u32;

/// The number of fibers side by side, by link.
pub type Layout = Vec<u32>;

/// What a fiber costs, by link.
pub struct Prices {
    pub by_link: Vec<f64>,
}

impl Prices {
    pub fn new(network: &Network, minimize: Minimize) -> Self {
        let by_link = network.links.iter().map(|link| match minimize {
            Minimize::Count => 1.0,
            Minimize::Length => link.length,
        });
        Self {
            by_link: by_link.collect(),
        }
    }

    pub fn total(&self, layout: &[u32]) -> f64 {
        let links = self.by_link.iter().zip(layout);
        links.map(|(price, &count)| price * f64::from(count)).sum()
    }

    /// The price of one fiber on each of `links`.
    pub fn of_links(&self, links: &[usize]) -> f64 {
        links.iter().map(|&link| self.by_link[link]).sum()
    }

    /// The change of blocking per unit of price for a fiber on `link`, whose price may be 0.
    pub fn worth(&self, link: usize, blocking: f64) -> f64 {
        blocking / self.by_link[link].max(1e-12)
    }
}

pub fn installed(point: &Point) -> Layout {
    let links = 0..point.graph.network.links.len();
    let own = |link| point.equipment.parallel.get(link).copied();
    links.map(|link| own(link).unwrap_or(1)).collect()
}

pub fn with_fibers(point: &Point, layout: &[u32]) -> Point {
    let mut point = point.clone();
    if layout.iter().any(|&count| count > 1) {
        point.equipment.parallel = layout.into();
    }
    point
}

pub fn with_most_fibers(point: &Point) -> Point {
    with_fibers(point, &vec![MOST_FIBERS; point.graph.network.links.len()])
}

/// A point with about as many fibers as the answer will have.
pub fn first_guess(point: &Point) -> Point {
    let needed = point.labels.load.unwrap_or(1.0) * channels_per_request(point);
    let with_one_each: f64 = point.capacities().into_iter().map(f64::from).sum();
    let each = ((needed / with_one_each).ceil() as u32).min(MOST_FIBERS);
    let mut layout = installed(point);
    for count in &mut layout {
        *count = each.max(*count);
    }
    with_fibers(point, &layout)
}
