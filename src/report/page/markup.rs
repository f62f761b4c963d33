//! Lists and tables of text as HTML.

use kdrop_draw::escape;

pub fn items(lines: &[String]) -> String {
    let item = |line: &String| format!("<li>{}</li>", escape(line));
    lines.iter().map(item).collect()
}

/// The rows of a table, of which the first is its header.
pub fn rows(lines: &[Vec<String>]) -> String {
    let mut markup = String::new();
    for (number, line) in lines.iter().enumerate() {
        let tag = if number == 0 { "th" } else { "td" };
        markup += "<tr>";
        for cell in line {
            markup += &format!("<{tag}>{}", escape(cell));
        }
        markup.push('\n');
    }
    markup
}

/// Empty for an empty `text`.
pub fn note(text: &str) -> String {
    match text {
        "" => String::new(),
        _ => format!(r#"<p class="note">{}</p>"#, escape(text)),
    }
}
