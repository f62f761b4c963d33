//! An SVG being written, in which users' text stays text.

use std::fmt::{self, Display, Write};

pub const INK: &str = "#222";
pub const FAINT: &str = "#666";
/// The size of ordinary text.
pub const FONT: f64 = 12.0;

pub type Spot = [f64; 2];

/// Text that is safe in the content and in the attributes of HTML and SVG.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            '\n' => f.write_char(c),
            // XML has no way to write these.
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => f.write_char('\u{fffd}'),
            _ => f.write_char(c),
        })
    }
}

/// A coordinate, to a tenth of a pixel.
pub struct Px(pub f64);

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 10.0).round() / 10.0 + 0.0)
    }
}

/// No less than the width of `text` in the common sans-serif fonts.
pub fn width(text: &str, size: f64) -> f64 {
    let ems = text.chars().map(|c| match c {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | '\'' | ' ' | '|' => 0.32,
        'f' | 'r' | 't' | '-' | '(' | ')' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.98,
        'a'..='z' | '0'..='9' => 0.63,
        ..='\u{52f}' => 0.8,
        _ => 1.1,
    });
    ems.sum::<f64>() * size
}

/// `text`, cut short in the middle if it is wider than `room`: names often differ at the end.
pub fn fit(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let chars: Vec<char> = text.chars().collect();
    let cut = |kept: usize| -> String {
        chars[..kept]
            .iter()
            .chain(&['…'])
            .chain(&chars[chars.len() - kept..])
            .collect()
    };
    (0..(chars.len() / 2).min(200))
        .rev()
        .map(cut)
        .find(|cut| width(cut, size) <= room)
        .unwrap_or_default()
}

/// `text` as lines no wider than `room`, broken after commas.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in text.split_inclusive(", ") {
        match lines
            .last_mut()
            .filter(|line| width(line, size) + width(part, size) <= room)
        {
            Some(line) => line.push_str(part),
            None => lines.push(fit(part, size, room)),
        }
    }
    lines
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    /// Adds markup. Users' text in it must be [`Escaped`].
    pub fn add(&mut self, markup: fmt::Arguments<'_>) {
        self.0.write_fmt(markup).expect("a string takes any text");
    }

    /// `attributes` is markup that begins with a space, or empty.
    pub fn text(&mut self, [x, y]: Spot, text: &str, attributes: &str) {
        self.add(format_args!(
            r#"<text x="{}" y="{}"{attributes}>{}</text>"#,
            Px(x),
            Px(y),
            Escaped(text)
        ));
    }

    pub fn line(&mut self, spots: &[Spot], attributes: &str) {
        self.add(format_args!(r#"<polyline points=""#));
        spots
            .iter()
            .for_each(|&[x, y]| self.add(format_args!("{},{} ", Px(x), Px(y))));
        self.add(format_args!(r#"" fill="none"{attributes}/>"#));
    }

    pub fn rectangle(&mut self, [x, y]: Spot, [width, height]: Spot, attributes: &str) {
        self.add(format_args!(
            r#"<rect x="{}" y="{}" width="{}" height="{}"{attributes}/>"#,
            Px(x),
            Px(y),
            Px(width),
            Px(height)
        ));
    }

    /// Groups what `draw` adds, with a `tip` that shows on hovering.
    pub fn tipped(&mut self, tip: &str, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.add(format_args!(
            "<g{attributes}><title>{}</title>",
            Escaped(tip)
        ));
        draw(self);
        self.add(format_args!("</g>"));
    }

    /// Writes a heading and the note under it, and gives the height that they take.
    pub fn heading(&mut self, title: &str, note: &str, room: f64) -> f64 {
        self.text(
            [12.0, 22.0],
            &fit(title, 16.0, room - 24.0),
            r#" font-size="14" font-weight="bold""#,
        );
        let mut y = 24.0;
        for line in wrap(note, FONT, room - 24.0) {
            y += 15.0;
            self.text([12.0, y], &line, &format!(r#" fill="{FAINT}""#));
        }
        y + 8.0
    }

    pub fn finish(self, [width, height]: Spot, title: &str) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{}" font-family="Helvetica,Arial,sans-serif" font-size="{FONT}" fill="{INK}"><rect width="{width}" height="{height}" fill="#fff"/>{}</svg>"##,
            Escaped(title),
            self.0
        )
    }
}
