//! A request's light-trees on the map.

use std::collections::HashMap;

use super::canvas::{Canvas, FAINT, INK, Px, Spot};
use super::map::{Map, WIDTH};
use super::style::{self, Key, STYLES, Style};
use crate::input::words::{count, list};
use crate::network::Graph;
use crate::report::json::Tree;
use crate::report::phrases::{brief, cost_unit};
use crate::routing::Route;
use crate::traffic::Request;

/// `trees` describes the trees of `route`, and `method` how they were found.
pub fn draw(
    graph: &Graph,
    request: &Request,
    route: &Route,
    trees: &[Tree<'_>],
    method: &str,
) -> String {
    let (mut canvas, network) = (Canvas::default(), &*graph.network);
    let found = if trees.is_empty() {
        "Blocked: no light-trees".to_owned()
    } else {
        count(trees.len(), "light-tree")
    };
    let title = format!("{found} from {}", graph.name(request.source));
    let unit = cost_unit(&network.name, &graph.cost_model.to_string());
    let cost = brief(graph.in_units(route.cost(graph) as f64), 5);
    let map = Map::new(
        network,
        canvas.heading(
            &title,
            &format!("{}, {method}, {cost} {unit} in all", network.name),
            WIDTH,
        ),
    );
    network
        .links
        .iter()
        .for_each(|link| canvas.line(&map.lane(link.from, link.to, 0.0), r##" stroke="#ccc""##));

    let style = |(at, tree): (usize, &Tree<'_>)| {
        let number = tree.wavelength.unwrap_or(0);
        Style {
            number,
            shape: Some(at),
            dashed: number / STYLES % 2 == 1,
        }
    };
    let styles: Vec<Style> = trees.iter().enumerate().map(style).collect();
    let name = |(at, tree): (usize, &Tree<'_>)| {
        let (wavelength, cost) = (tree.wavelength.unwrap_or(0), brief(tree.cost, 5));
        format!(
            "Tree {}: wavelength {wavelength}, {cost} {unit}, drops at {}",
            at + 1,
            list(&tree.drops, 8)
        )
    };
    let names: Vec<String> = trees.iter().enumerate().map(name).collect();
    // Trees that share a link run side by side. This has how many do, and how many are drawn.
    let mut lanes: HashMap<usize, [f64; 2]> = HashMap::new();
    route
        .trees()
        .flat_map(|tree| tree.hops)
        .for_each(|hop| lanes.entry(hop.index() / 2).or_default()[0] += 1.0);
    for ((tree, &style), name) in route.trees().zip(&styles).zip(&names) {
        canvas.tipped(name, "", |canvas| {
            for &hop in tree.hops {
                let [all, drawn] = lanes.entry(hop.index() / 2).or_default();
                let aside = (*drawn - (*all - 1.0) / 2.0)
                    * (40.0 / *all).min(6.0)
                    * if hop.index() % 2 == 0 { 1.0 } else { -1.0 };
                *drawn += 1.0;
                arrow(
                    canvas,
                    map.lane(graph.tail(hop), graph.head(hop), aside),
                    style,
                );
            }
        });
    }
    map.nodes(&mut canvas);
    for (tree, style) in route.trees().zip(&styles) {
        for &drop in tree.drops {
            let [x, y] = map.spots[drop.index()];
            let enlarged = format!(
                r#" class="drop" transform="translate({} {}) scale(1.9)""#,
                Px(x),
                Px(y)
            );
            canvas.tipped(
                &format!("drop at {}", graph.name(drop)),
                &enlarged,
                |canvas| style.marker(canvas, [0.0; 2]),
            );
        }
    }
    let [x, y] = map.spots[request.source.index()];
    let star = "m0-12l3 8l8.4.3l-6.6 5.2l2.3 8.2l-7.1-4.7l-7.1 4.7l2.3-8.2l-6.6-5.2l8.4-.3z";
    canvas.add(format_args!(
        r##"<path d="M{} {}{star}" fill="{INK}" stroke="#fff"/>"##,
        Px(x),
        Px(y)
    ));
    let terminals: Vec<usize> = [&request.source]
        .into_iter()
        .chain(&request.destinations)
        .map(|node| node.index())
        .collect();
    map.names(&mut canvas, &terminals);

    let mut bottom = map.bottom;
    for (&style, name) in styles.iter().zip(&names) {
        bottom += style::legend(
            &mut canvas,
            &[(Key::Curve(style), name)],
            [12.0, bottom],
            WIDTH - 24.0,
        );
    }
    canvas.text(
        [12.0, bottom + 16.0],
        "The star is the source. A color is a wavelength, and a marker is a drop of its tree.",
        &format!(r#" fill="{FAINT}""#),
    );
    format!(
        "{} -->\n{}\n",
        crate::report::MARK,
        canvas.finish([WIDTH, bottom + 28.0], &title)
    )
}

/// A line with an arrowhead at its middle.
fn arrow(canvas: &mut Canvas, [a, b]: [Spot; 2], style: Style) {
    canvas.line(&[a, b], &style.stroke(2.6));
    let angle = libm::atan2(b[1] - a[1], b[0] - a[0]).to_degrees();
    let (x, y) = (Px(a[0].midpoint(b[0])), Px(a[1].midpoint(b[1])));
    canvas.add(format_args!(
        r#"<path d="M6 0l-11 4.5v-9z" fill="{}" transform="translate({x} {y}) rotate({})"/>"#,
        style.color(),
        Px(angle)
    ));
}
