//! A network's nodes on a canvas.

use super::canvas::{Canvas, INK};
use super::geometry::{Area, Size, Spot};
use super::layout;
use crate::network::{Network, NodeId};

pub const WIDTH: f64 = 720.0;
/// The room for names round the outermost nodes.
const MARGIN: Size = Size::new(56.0, 34.0);

pub struct Map<'a> {
    pub network: &'a Network,
    /// By node.
    pub spots: Vec<Spot>,
    pub area: Area,
}

/// A straight way across the map.
#[derive(Clone, Copy)]
pub struct Lane {
    pub start: Spot,
    pub end: Spot,
}

impl Lane {
    pub fn middle(self) -> Spot {
        self.start.toward(self.end, 0.5)
    }

    pub fn draw(self, canvas: &mut Canvas, attributes: &str) {
        canvas.line(&[self.start, self.end], attributes);
    }
}

impl<'a> Map<'a> {
    pub fn new(network: &'a Network, top: f64) -> Self {
        let spots = layout::spots(network, Size::new(WIDTH - 2.0 * MARGIN.width, 540.0));
        let taken = Area::enclosing(&spots);
        let right = WIDTH / 2.0 - taken.center().x;
        let down = top + MARGIN.height - taken.top;
        let size = Size::new(WIDTH, taken.height + 2.0 * MARGIN.height);
        Self {
            network,
            spots: spots.iter().map(|spot| spot.moved(right, down)).collect(),
            area: Area::new(Spot::new(0.0, top), size),
        }
    }

    pub fn spot(&self, node: NodeId) -> Spot {
        self.spots[node.index()]
    }

    /// The way from one node to another, moved `aside` to its right.
    pub fn lane(&self, from: NodeId, to: NodeId, aside: f64) -> Lane {
        let start = self.spot(from);
        let end = self.spot(to);
        let factor = aside / start.distance(end).max(1e-9);
        let right = -factor * (end.y - start.y);
        let down = factor * (end.x - start.x);
        Lane {
            start: start.moved(right, down),
            end: end.moved(right, down),
        }
    }

    pub fn draw_nodes(&self, canvas: &mut Canvas) {
        let radius = if self.spots.len() > 200 { 2.0 } else { 4.0 };
        let paint = format!(r##" fill="#fff" stroke="{INK}""##);
        for (site, &spot) in self.network.nodes.iter().zip(&self.spots) {
            canvas.tipped(&site.name, "", |canvas| canvas.circle(spot, radius, &paint));
        }
    }
}
