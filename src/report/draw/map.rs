//! A network's map, and its fibers colored by utilization.

use super::canvas::{Canvas, FAINT, FONT, INK, Px, Spot, fit, width};
use super::layout;
use crate::network::{FiberModel, Network, NodeId};

pub const WIDTH: f64 = 720.0;
const MARGIN: Spot = [56.0, 34.0];
const NAME: f64 = 10.5;
/// Viridis, from light to dark, so that the order survives in black and white.
pub const HEAT: [&str; 10] = [
    "#e8dc2e", "#b5de2b", "#6ece58", "#35b779", "#1f9e89", "#26828e", "#31688e", "#3e4989",
    "#482878", "#440154",
];

/// The places of a network's nodes on a canvas.
pub struct Map<'a> {
    network: &'a Network,
    pub spots: Vec<Spot>,
    top: f64,
    pub bottom: f64,
}

impl<'a> Map<'a> {
    pub fn new(network: &'a Network, top: f64) -> Self {
        let (spots, size) = layout::spots(network, [WIDTH - 2.0 * MARGIN[0], 540.0]);
        let spots = spots
            .iter()
            .map(|&[x, y]| [x + (WIDTH - size[0]) / 2.0, y + top + MARGIN[1]])
            .collect();
        Self {
            network,
            spots,
            top,
            bottom: top + size[1] + 2.0 * MARGIN[1],
        }
    }

    /// The line from one node to another, moved `aside` to its right.
    pub fn lane(&self, from: NodeId, to: NodeId, aside: f64) -> [Spot; 2] {
        let [a, b] = [from, to].map(|node| self.spots[node.index()]);
        let factor = aside / libm::hypot(b[0] - a[0], b[1] - a[1]).max(1e-9);
        [a, b].map(|[x, y]| [x - factor * (b[1] - a[1]), y + factor * (b[0] - a[0])])
    }

    pub fn nodes(&self, canvas: &mut Canvas) {
        let radius = if self.spots.len() > 200 { 2 } else { 4 };
        for (site, &[x, y]) in self.network.nodes.iter().zip(&self.spots) {
            canvas.tipped(&site.name, "", |canvas| {
                canvas.add(format_args!(
                    r##"<circle cx="{}" cy="{}" r="{radius}" fill="#fff" stroke="{INK}"/>"##,
                    Px(x),
                    Px(y)
                ));
            });
        }
    }

    /// Names the nodes in `first` and then the others, each where it crosses fewest links. A name with
    /// no free place is left to the node's tip.
    pub fn names(&self, canvas: &mut Canvas, first: &[usize]) {
        let count = if self.spots.len() > 150 {
            0
        } else {
            self.spots.len()
        };
        let mut taken: Vec<[Spot; 2]> = self
            .spots
            .iter()
            .map(|&[x, y]| [[x - 5.0, y - 5.0], [x + 5.0, y + 5.0]])
            .collect();
        let overlap = |a: &[Spot; 2], b: &[Spot; 2]| {
            (0..2).all(|axis| a[0][axis] <= b[1][axis] && b[0][axis] <= a[1][axis])
        };
        let along = |link: &crate::network::Link| {
            let [a, b] = self.lane(link.from, link.to, 0.0);
            let steps = (libm::hypot(b[0] - a[0], b[1] - a[1]) / 6.0) as u32 + 1;
            (0..steps).map(move |step| {
                [[0, 1].map(|axis| {
                    a[axis] + (b[axis] - a[axis]) * f64::from(step) / f64::from(steps)
                }); 2]
            })
        };
        let inked: Vec<[Spot; 2]> = self
            .network
            .links
            .iter()
            .take(1_000)
            .flat_map(along)
            .collect();
        for node in first
            .iter()
            .copied()
            .chain((0..count).filter(|node| !first.contains(node)))
        {
            let (name, [x, y]) = (
                fit(&self.network.nodes[node].name, NAME, 130.0),
                self.spots[node],
            );
            let half = [width(&name, NAME) / 2.0, NAME / 2.0 + 1.0];
            let sides = [
                [0.0, -1.0],
                [0.0, 1.0],
                [1.0, 0.0],
                [-1.0, 0.0],
                [1.0, -1.0],
                [-1.0, -1.0],
                [1.0, 1.0],
                [-1.0, 1.0],
            ];
            let boxes = sides.map(|[dx, dy]: Spot| {
                let gap = if dx * dy == 0.0 { 9.0 } else { 6.0 };
                (
                    dx,
                    [-1.0, 1.0].map(|end| {
                        [
                            x + dx * (half[0] + gap) + end * half[0],
                            y + dy * (half[1] + gap) + end * half[1],
                        ]
                    }),
                )
            });
            let inside = |area: &[Spot; 2]| {
                area[0][0] > 2.0
                    && area[1][0] < WIDTH - 2.0
                    && area[0][1] > self.top
                    && area[1][1] < self.bottom
            };
            let free = boxes.into_iter().filter(|(_, area)| {
                inside(area) && !taken.iter().any(|other| overlap(area, other))
            });
            let Some((side, area)) =
                free.min_by_key(|(_, area)| inked.iter().filter(|dot| overlap(area, dot)).count())
            else {
                continue;
            };
            let anchor = ["end", "middle", "start"][(side + 1.0) as usize];
            let at = [area[0][0] + half[0] * (1.0 - side), area[1][1] - 3.0];
            let halo =
                r##"stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke""##;
            canvas.text(
                at,
                &name,
                &format!(r#" font-size="{NAME}" text-anchor="{anchor}" {halo}"#),
            );
            taken.push(area);
        }
    }
}

/// Fibers colored by utilization. The page's script recolors them as [`Self::draw`] does.
pub struct Heat<'a> {
    pub network: &'a Network,
    pub model: FiberModel,
    pub utilizations: &'a [f64],
    /// The utilization of the darkest color.
    pub most: f64,
}

impl Heat<'_> {
    /// The `busiest` fibers are listed beside the map.
    pub fn draw(&self, title: &str, note: &str, busiest: &[(String, f64)]) -> String {
        let (mut canvas, list) = (
            Canvas::default(),
            if busiest.is_empty() { 0.0 } else { 300.0 },
        );
        let top = canvas.heading(title, note, WIDTH + list);
        let map = Map::new(self.network, top);
        let thickness = (18.0 / (self.network.links.len() as f64).sqrt()).clamp(0.6, 3.2);
        let aside = if self.model == FiberModel::Shared {
            0.0
        } else {
            0.6 * thickness
        };
        canvas.add(format_args!(r#"<g stroke-width="{}">"#, Px(thickness)));
        let mut fibers: Vec<_> = self
            .utilizations
            .iter()
            .zip(self.network.fibers(self.model))
            .enumerate()
            .collect();
        // The busiest are drawn last, so that idle ones do not hide them.
        fibers.sort_by(|a, b| a.1.0.total_cmp(b.1.0));
        for (number, (&busy, (from, to, _))) in fibers {
            let name = self
                .model
                .name(self.network.name_of(from), self.network.name_of(to));
            let color = HEAT[((10.0 * busy / self.most) as usize).min(9)];
            canvas.tipped(
                &format!("{name}\nutilization {busy:.4}"),
                &format!(r#" data-fiber="{number}" stroke="{color}""#),
                |canvas| {
                    canvas.line(&map.lane(from, to, aside), "");
                },
            );
        }
        canvas.add(format_args!("</g>"));
        map.nodes(&mut canvas);
        map.names(&mut canvas, &[]);
        self.key(&mut canvas, map.bottom);
        for (at, (name, busy)) in busiest.iter().enumerate() {
            if at == 0 {
                canvas.text(
                    [WIDTH + 4.0, top + 20.0],
                    "Busiest fibers",
                    r#" font-weight="bold""#,
                );
            }
            let y = top + 42.0 + 19.0 * at as f64;
            canvas.text([WIDTH + 4.0, y], &fit(name, FONT, list - 66.0), "");
            canvas.text(
                [WIDTH + list - 12.0, y],
                &format!("{:.1}%", 100.0 * busy),
                r#" text-anchor="end""#,
            );
        }
        canvas.finish(
            [
                WIDTH + list,
                (map.bottom + 44.0).max(top + 42.0 + 19.0 * busiest.len() as f64),
            ],
            title,
        )
    }

    fn key(&self, canvas: &mut Canvas, top: f64) {
        canvas.text([12.0, top + 15.0], "Utilization", "");
        for (color, at) in HEAT.iter().zip(0..) {
            canvas.rectangle(
                [90.0 + 26.0 * f64::from(at), top + 5.0],
                [26.0, 12.0],
                &format!(r#" fill="{color}""#),
            );
        }
        for share in [0.0, 0.5, 1.0] {
            let label = format!(
                "{}%",
                crate::report::phrases::brief(100.0 * share * self.most, 3)
            );
            canvas.text(
                [90.0 + 260.0 * share, top + 32.0],
                &label,
                r#" text-anchor="middle""#,
            );
        }
        if self.model == FiberModel::PerDirection {
            let note = "Each direction keeps to its right.";
            canvas.text(
                [WIDTH - 12.0, top + 15.0],
                note,
                &format!(r#" text-anchor="end" fill="{FAINT}""#),
            );
        }
    }
}
