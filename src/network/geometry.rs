//! Distances between positions, and positions for nodes that have none.

/// The Earth's mean radius in km.
const RADIUS: f64 = 6371.0;

pub fn distance(a: [f64; 2], b: [f64; 2], geographic: bool) -> f64 {
    if !geographic {
        return libm::hypot(a[0] - b[0], a[1] - b[1]);
    }
    let haversine = |degrees: f64| {
        let sine = libm::sin(degrees.to_radians() / 2.0);
        sine * sine
    };
    let shrink = libm::cos(a[1].to_radians()) * libm::cos(b[1].to_radians());
    let chord = haversine(a[1] - b[1]) + shrink * haversine(a[0] - b[0]);
    2.0 * RADIUS * libm::asin(chord.clamp(0.0, 1.0).sqrt())
}

/// `longitude` moved by whole turns to within 180 degrees of `near`.
pub fn unwrap_longitude(longitude: f64, near: f64) -> f64 {
    longitude - 360.0 * ((longitude - near) / 360.0).round()
}

/// Puts each node without a position at the mean of its placed neighbors, working outward.
/// Nodes of a component with no position at all stay unplaced.
pub fn place_among_neighbors(
    positions: &mut [Option<[f64; 2]>],
    neighbors: &[Vec<usize>],
    geographic: bool,
) {
    loop {
        let mean = |node: usize| {
            let placed: Vec<[f64; 2]> = neighbors[node]
                .iter()
                .filter_map(|&other| positions[other])
                .collect();
            let first = placed.first()?[0];
            let count = placed.len() as f64;
            let near = |x: f64, anchor: f64| {
                if geographic {
                    unwrap_longitude(x, anchor)
                } else {
                    x
                }
            };
            let x = placed.iter().map(|at| near(at[0], first)).sum::<f64>() / count;
            Some((
                node,
                [
                    near(x, 0.0),
                    placed.iter().map(|at| at[1]).sum::<f64>() / count,
                ],
            ))
        };
        let wave: Vec<_> = (0..positions.len())
            .filter(|&node| positions[node].is_none())
            .filter_map(mean)
            .collect();
        if wave.is_empty() {
            return;
        }
        for (node, position) in wave {
            positions[node] = Some(position);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pole_to_equator_is_a_quarter_circle() {
        assert!((distance([30.0, 90.0], [-70.0, 0.0], true) - 10_007.543).abs() < 1e-3);
    }

    #[test]
    fn a_node_between_neighbors_across_the_date_line_stays_there() {
        let mut positions = [Some([170.0, 0.0]), None, Some([-160.0, 10.0])];
        place_among_neighbors(&mut positions, &[vec![1], vec![0, 2], vec![1]], true);
        assert_eq!(positions[1], Some([-175.0, 5.0]));
    }
}
