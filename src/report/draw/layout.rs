//! Where a network's nodes go on a map.

use std::collections::VecDeque;

use super::canvas::Spot;
use crate::network::Network;
use crate::network::geometry::unwrap_longitude;
use crate::traffic::random::{Purpose, Stream};

/// A computed layout keeps the hop distances from this many nodes to all others.
const PIVOTS: usize = 60;
const ROUNDS: i32 = 40;

/// Each node's spot within at most `room`, and the size that they take.
pub fn spots(network: &Network, room: Spot) -> (Vec<Spot>, Spot) {
    let mut spots = projected(network).unwrap_or_else(|| by_stress(network));
    let [(left, across), (top, down)] = [0, 1].map(|axis| extent(&spots, axis));
    let zoom = (room[0] / across).min(room[1] / down).min(1e300);
    spots
        .iter_mut()
        .for_each(|spot| *spot = [(spot[0] - left) * zoom, (spot[1] - top) * zoom]);
    let size = [across * zoom, down * zoom];
    separate(&mut spots, size);
    (spots, size)
}

fn extent(spots: &[Spot], axis: usize) -> (f64, f64) {
    let (low, high) = spots
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), spot| {
            (low.min(spot[axis]), high.max(spot[axis]))
        });
    (low, (high - low).max(0.0))
}

/// The nodes' own positions, north up, if all have one and they are not all the same.
fn projected(network: &Network) -> Option<Vec<Spot>> {
    let mut spots: Vec<Spot> = network
        .nodes
        .iter()
        .map(|site| site.position)
        .collect::<Option<_>>()?;
    if network.geographic {
        // The map is cut at the Atlantic only if that makes it much narrower.
        let pacific: Vec<Spot> = spots
            .iter()
            .map(|&[lon, lat]| [unwrap_longitude(lon, 180.0), lat])
            .collect();
        if extent(&pacific, 0).1 < 0.7 * extent(&spots, 0).1 {
            spots = pacific;
        }
        let (south, span) = extent(&spots, 1);
        let shrink = libm::cos((south + span / 2.0).to_radians()).max(0.1);
        spots.iter_mut().for_each(|spot| spot[0] *= shrink);
    }
    spots
        .iter()
        .any(|spot| *spot != spots[0])
        .then(|| spots.iter().map(|&[x, y]| [x, -y]).collect())
}

/// Moves pairs of nodes toward their distance in hops, by ever smaller steps.
fn by_stress(network: &Network) -> Vec<Spot> {
    let (neighbors, nodes) = (network.neighbors(), network.nodes.len());
    let mut pairs: Vec<(usize, usize, f64)> = network
        .links
        .iter()
        .map(|link| (link.from.index(), link.to.index(), 1.0))
        .collect();
    for pivot in (0..nodes).step_by(nodes.div_ceil(PIVOTS).max(1)) {
        let (mut seen, mut open) = (vec![false; nodes], VecDeque::from([(pivot, 0.0)]));
        seen[pivot] = true;
        while let Some((node, hops)) = open.pop_front() {
            pairs.extend((hops > 1.0).then_some((pivot, node, hops)));
            let new = neighbors[node]
                .iter()
                .filter(|&&next| !std::mem::replace(&mut seen[next], true));
            open.extend(new.map(|&next| (next, hops + 1.0)));
        }
    }
    let mut stream = Stream::new(0, 0, Purpose::Algorithm);
    let mut spots: Vec<Spot> = (0..nodes).map(|_| [stream.unit(), stream.unit()]).collect();
    let first = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let rate = first * libm::pow(0.05 / first, f64::from(round) / f64::from(ROUNDS - 1));
        (1..pairs.len()).for_each(|at| pairs.swap(at, stream.below(at as u32 + 1) as usize));
        pairs.iter().for_each(|&(a, b, hops)| {
            pull(&mut spots, a, b, hops, (rate / (hops * hops)).min(1.0))
        });
    }
    // Turn the layout so that it is widest from left to right.
    let turned = |angle: f64| -> Vec<Spot> {
        let (sin, cos) = libm::sincos(angle.to_radians());
        spots
            .iter()
            .map(|&[x, y]| [x * cos - y * sin, x * sin + y * cos])
            .collect()
    };
    (0..60)
        .map(|step| turned(3.0 * f64::from(step)))
        .min_by(|a, b| extent(a, 1).1.total_cmp(&extent(b, 1).1))
        .unwrap_or_default()
}

/// Moves two nodes this `share` of the way to being `wanted` apart.
fn pull(spots: &mut [Spot], a: usize, b: usize, wanted: f64, share: f64) {
    let mut gap = [spots[a][0] - spots[b][0], spots[a][1] - spots[b][1]];
    if gap == [0.0, 0.0] {
        gap = <[f64; 2]>::from(libm::sincos((a + 2 * b) as f64)).map(|part| part * 1e-6);
    }
    let factor = share * (1.0 - wanted / libm::hypot(gap[0], gap[1])) / 2.0;
    for axis in 0..2 {
        spots[a][axis] -= factor * gap[axis];
        spots[b][axis] += factor * gap[axis];
    }
}

/// Nudges apart nodes that would hide each other.
fn separate(spots: &mut [Spot], size: Spot) {
    const APART: f64 = 14.0;
    for _ in 0..if spots.len() <= 300 { 10 } else { 0 } {
        for (a, b) in (0..spots.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if libm::hypot(spots[a][0] - spots[b][0], spots[a][1] - spots[b][1]) < APART {
                pull(spots, a, b, APART, 1.0);
            }
        }
        spots.iter_mut().for_each(|spot| {
            *spot = [0, 1].map(|axis| spot[axis].clamp(-APART, size[axis] + APART))
        });
    }
}
