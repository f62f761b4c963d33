//! `report.html`: one file that needs no network.

mod findings;
mod picker;

use super::draw::canvas::Escaped;
use super::figures::Figure;
use super::{Data, MARK, overview, tables};
use crate::input::yaml;

/// The page's table has at most this many rows.
const ROWS: usize = 2_000;
/// Lets the page load nothing from anywhere.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub fn write(data: &Data, figures: &[Figure]) -> String {
    let subject = &data.record.subject;
    let items = |lines: &[String]| {
        lines
            .iter()
            .map(|line| format!("<li>{}</li>", Escaped(line)))
            .collect::<String>()
    };
    let warnings = match &subject.warnings[..] {
        [] => String::new(),
        warnings => format!(
            r#"<h2>Warnings</h2><ul class="warnings">{}</ul>"#,
            items(warnings)
        ),
    };
    format!(
        r#"<!DOCTYPE html>
{MARK} -->
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}"><link rel="icon" href="data:,">
<title>{name}: kdrop report</title><style>{style}</style></head>
<body><h1>{name}</h1>
<h2>What was run</h2><p>{run}</p>
<h2>What was found</h2><ul>{found}</ul>
{warnings}
<h2>Figures</h2><p class="note">Bars are {bars}. Hover over a mark for its values.</p>
<div class="figures">{figures}</div>
{picker}
<h2>Table</h2>{table}
<h2>To repeat it</h2>
<p>Save this as <code>scenario.yaml</code>, beside any files that it names, and run
<code>kdrop {command} scenario.yaml</code> with kdrop {version}.</p>
<pre>{scenario}</pre>
<div id="tip" role="tooltip" hidden></div><script>{script}</script></body></html>
"#,
        name = Escaped(&subject.name),
        style = include_str!("style.css"),
        run = Escaped(&findings::what_was_run(data)),
        found = items(&findings::what_was_found(data)),
        bars = match subject.command {
            crate::scenario::Job::Plan => "the ranges that the evidence cannot tell apart",
            _ => "95% confidence intervals",
        },
        figures = figures
            .iter()
            .map(|figure| figure.svg.as_str())
            .collect::<String>(),
        picker = picker::write(data),
        table = table(data),
        command = subject.command,
        version = Escaped(&data.record.version),
        scenario = Escaped(&yaml::write(&subject.scenario)),
        script = include_str!("script.js"),
    )
}

fn table(data: &Data) -> String {
    let mut markup = String::new();
    for (number, line) in overview::lines(data, ROWS).iter().enumerate() {
        let tag = if number == 0 { "th" } else { "td" };
        markup += "<tr>";
        for cell in line {
            markup += &format!("<{tag}>{}", Escaped(cell));
        }
        markup.push('\n');
    }
    let cut = if data.rows.len() > ROWS {
        format!("These are the first {ROWS} rows. ")
    } else {
        String::new()
    };
    let file = tables::forms(data.record.subject.command)[0].file;
    format!(
        r#"<p class="note">{cut}Every row and column is in {file}.</p><div class="scroll"><table id="results">{markup}</table></div>"#
    )
}
