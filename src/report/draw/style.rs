//! Colors, markers and dashes that tell curves apart, also in black and white; and legends of them.

use super::canvas::{Canvas, FONT, Px, Spot, fit, width};

/// Okabe and Ito's palette for color-blind readers, with gray in place of the yellow that fades on paper.
const COLORS: [&str; 8] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9", "#777777",
];
const MARKERS: [&str; 8] = [
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
    "m-3.3-3.3h6.6v6.6h-6.6z",
    "m0-4.6l4.2 7.4h-8.4z",
    "m0-4.6l4.6 4.6l-4.6 4.6l-4.6-4.6z",
    "m-1.3-4.2h2.6v2.9h2.9v2.6h-2.9v2.9h-2.6v-2.9h-2.9v-2.6h2.9z",
    "m4.6 0l-7.4 4.2v-8.4z",
    "m-4.6 0l7.4 4.2v-8.4z",
    "m-3.6-3.8h7.2l-7.2 7.6h7.2z",
];
/// The most curves in one frame.
pub const STYLES: usize = COLORS.len();

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Style {
    pub number: usize,
    /// The marker, if not the one that goes with the color.
    pub shape: Option<usize>,
    /// A dashed line with hollow markers.
    pub dashed: bool,
}

impl Style {
    pub fn color(self) -> &'static str {
        COLORS[self.number % STYLES]
    }

    pub fn stroke(self, thickness: f64) -> String {
        let dashes = if self.dashed {
            r#" stroke-dasharray="5 3""#
        } else {
            ""
        };
        format!(
            r#" stroke="{}" stroke-width="{thickness}"{dashes}"#,
            self.color()
        )
    }

    pub fn marker(self, canvas: &mut Canvas, [x, y]: Spot) {
        let (shape, color) = (
            MARKERS[self.shape.unwrap_or(self.number) % STYLES],
            self.color(),
        );
        let fill = if self.dashed { "#fff" } else { color };
        canvas.add(format_args!(
            r#"<path d="M{} {}{shape}" fill="{fill}" stroke="{color}"/>"#,
            Px(x),
            Px(y)
        ));
    }

    /// An arrow down from a bar: the value lies somewhere below.
    pub fn bound(self, canvas: &mut Canvas, [x, y]: Spot) {
        let shape = "m-5 0h10m-5 0v11m-3-4l3 4l3-4";
        canvas.add(format_args!(
            r#"<path d="M{} {}{shape}" fill="none" stroke="{}" stroke-width="1.5"/>"#,
            Px(x),
            Px(y),
            self.color()
        ));
    }
}

/// What stands before a name in a legend.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Curve(Style),
    /// A line without markers.
    Level(Style),
    Bound,
    Shade,
}

pub const SHADE: &str = r##" fill="#e4e4e4""##;

/// Lays out `entries` in lines no wider than `room`, and gives the height that they take.
pub fn legend(canvas: &mut Canvas, entries: &[(Key, &str)], [left, top]: Spot, room: f64) -> f64 {
    let (mut x, mut height) = (f64::INFINITY, 0.0);
    for &(key, name) in entries {
        let name = fit(name, FONT, room - 32.0);
        if x + 32.0 + width(&name, FONT) > left + room {
            (x, height) = (left, height + 18.0);
        }
        let y = top + height - 8.0;
        match key {
            Key::Curve(style) | Key::Level(style) => {
                canvas.line(&[[x, y], [x + 26.0, y]], &style.stroke(1.6))
            }
            Key::Bound => Style {
                number: 7,
                ..Style::default()
            }
            .bound(canvas, [x + 13.0, y - 5.0]),
            Key::Shade => canvas.rectangle([x, y - 6.0], [26.0, 12.0], SHADE),
        }
        if let Key::Curve(style) = key {
            style.marker(canvas, [x + 13.0, y]);
        }
        canvas.text([x + 31.0, y + 4.0], &name, "");
        x += 42.0 + width(&name, FONT);
    }
    height
}
