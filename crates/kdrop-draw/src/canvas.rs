//! An SVG being written, in which users' text stays text.
//!
//! Wherever a method takes `attributes`, they are markup that begins with a space, or empty.

use crate::geometry::{Area, Size, Spot, px};
use crate::text::{FONT, escape, fit, wrap};

pub const INK: &str = "#222";
/// The space between a drawing's edge and its text.
pub const PADDING: f64 = 12.0;

pub const BOLD: &str = r#" font-weight="bold""#;
pub const CENTERED: &str = r#" text-anchor="middle""#;
pub const FLUSH_RIGHT: &str = r#" text-anchor="end""#;
pub const FAINT: &str = r##" fill="#666""##;
pub const BORDER: &str = r##" fill="none" stroke="#222" stroke-width=".8""##;
pub const GRID: &str = r##" stroke="#dadada""##;
pub const SHADE: &str = r##" fill="#e4e4e4""##;

/// The attribute that marks a drawing's heading, and says how far down it reaches.
pub const HEADING_BOTTOM: &str = "data-heading-bottom";

pub fn fill(color: &str) -> String {
    format!(r#" fill="{color}""#)
}

pub fn font_size(size: f64) -> String {
    format!(r#" font-size="{}""#, px(size))
}

/// Turns text counterclockwise about `pivot`.
pub fn turned(degrees: u32, pivot: Spot) -> String {
    let x = px(pivot.x);
    let y = px(pivot.y);
    format!(r#" transform="rotate(-{degrees} {x} {y})""#)
}

#[derive(Default)]
pub struct Canvas {
    markup: String,
}

impl Canvas {
    /// Adds markup. Users' text in it must have gone through [`escape`].
    pub fn add(&mut self, markup: &str) {
        self.markup += markup;
    }

    pub fn text(&mut self, at: Spot, text: &str, attributes: &str) {
        self.rich_text(at, &escape(text), attributes);
    }

    pub fn rich_text(&mut self, at: Spot, markup: &str, attributes: &str) {
        let x = px(at.x);
        let y = px(at.y);
        self.add(&format!(
            r#"<text x="{x}" y="{y}"{attributes}>{markup}</text>"#
        ));
    }

    pub fn line(&mut self, spots: &[Spot], attributes: &str) {
        self.add(r#"<polyline points=""#);
        for spot in spots {
            self.add(&format!("{},{} ", px(spot.x), px(spot.y)));
        }
        self.add(&format!(r#"" fill="none"{attributes}/>"#));
    }

    pub fn path(&mut self, steps: &str, attributes: &str) {
        if !steps.is_empty() {
            self.add(&format!(r#"<path d="{steps}"{attributes}/>"#));
        }
    }

    /// A path whose `steps` are relative to `origin`.
    pub fn shape(&mut self, origin: Spot, steps: &str, attributes: &str) {
        let steps = format!("M{} {}{steps}", px(origin.x), px(origin.y));
        self.path(&steps, attributes);
    }

    pub fn rectangle(&mut self, area: Area, attributes: &str) {
        self.add(&format!(
            r#"<rect x="{}" y="{}" width="{}" height="{}"{attributes}/>"#,
            px(area.left),
            px(area.top),
            px(area.width),
            px(area.height)
        ));
    }

    pub fn circle(&mut self, center: Spot, radius: f64, attributes: &str) {
        let x = px(center.x);
        let y = px(center.y);
        self.add(&format!(
            r#"<circle cx="{x}" cy="{y}" r="{radius}"{attributes}/>"#
        ));
    }

    /// Gives the `attributes` to all that `draw` adds.
    pub fn group(&mut self, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.add(&format!("<g{attributes}>"));
        draw(self);
        self.add("</g>");
    }

    /// A group with a `tip` that shows on hovering.
    pub fn tipped(&mut self, tip: &str, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.group(attributes, |canvas| {
            canvas.add(&format!("<title>{}</title>", escape(tip)));
            draw(canvas);
        });
    }

    /// Writes a heading and the note under it, and gives the height that they take.
    pub fn heading(&mut self, title: &str, note: &str, width: f64) -> f64 {
        let room = width - 2.0 * PADDING;
        let title = fit(title, 15.0, room);
        let lines = wrap(note, FONT, room);
        let bottom = 24.0 + 15.0 * lines.len() as f64;
        self.group(&format!(r#" {HEADING_BOTTOM}="{bottom}""#), |canvas| {
            canvas.text(Spot::new(PADDING, 22.0), &title, &(font_size(14.0) + BOLD));
            for (at, line) in lines.iter().enumerate() {
                canvas.text(Spot::new(PADDING, 39.0 + 15.0 * at as f64), line, FAINT);
            }
        });
        bottom + 8.0
    }

    pub fn finish(self, size: Size, title: &str) -> String {
        let width = size.width.ceil();
        let height = size.height.ceil();
        let title = escape(title);
        let markup = self.markup;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="Helvetica,Arial,sans-serif" font-size="{FONT}" fill="{INK}"><rect width="{width}" height="{height}" fill="#fff"/>{markup}</svg>"##
        )
    }
}
