//! Makes users' text safe to write, and makes it fit.

/// The size of ordinary text.
pub const FONT: f64 = 12.0;

/// `text` as it is safe in the content and in the attributes of HTML and SVG.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&#34;"),
            '\'' => safe.push_str("&#39;"),
            '\n' => safe.push(character),
            // XML has no way to write these.
            '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ if character.is_control() => safe.push('\u{fffd}'),
            _ => safe.push(character),
        }
    }
    safe
}

/// No less than the width of `text` in the common sans-serif fonts.
pub fn width(text: &str, size: f64) -> f64 {
    let ems = text.chars().map(|character| match character {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | '\'' | ' ' | '|' => 0.32,
        'f' | 'r' | 't' | '-' | '(' | ')' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.98,
        'a'..='z' | '0'..='9' => 0.63,
        ..='\u{52f}' => 0.8,
        _ => 1.1,
    });
    ems.sum::<f64>() * size
}

/// The width of the widest of `texts`.
pub fn widest<'a>(texts: impl Iterator<Item = &'a str>, size: f64) -> f64 {
    texts.map(|text| width(text, size)).fold(0.0, f64::max)
}

/// `text`, cut short in the middle if it is wider than `room`: names often differ at the end.
pub fn fit(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let characters: Vec<char> = text.chars().collect();
    for kept in (0..(characters.len() / 2).min(200)).rev() {
        let head = &characters[..kept];
        let tail = &characters[characters.len() - kept..];
        let short: String = head.iter().chain(&['…']).chain(tail).collect();
        if width(&short, size) <= room {
            return short;
        }
    }
    String::new()
}

/// `text` as lines no wider than `room`, broken after commas and at its own line breaks.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for part in paragraph.split_inclusive(", ") {
            if !line.is_empty() && width(&line, size) + width(part, size) > room {
                lines.push(std::mem::take(&mut line));
            }
            line += &fit(part, size, room);
        }
        if !line.is_empty() {
            lines.push(line);
        }
    }
    lines
}
