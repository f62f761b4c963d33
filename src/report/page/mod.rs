//! `report.html`: one file that needs no network.

mod findings;
mod markup;
mod picker;
mod subject;

use kdrop_draw::escape;

use super::data::Data;
use super::figures::figure::Figure;
use super::files::MARK;
use super::{overview, tables};
use crate::input::yaml;
use crate::scenario::Job;

/// The page's table has at most this many rows.
const ROWS: usize = 2_000;
/// Lets the page load nothing from anywhere.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub fn write(data: &Data, figures: &[Figure]) -> String {
    let subject = &data.record.subject;
    let warnings = match &subject.warnings[..] {
        [] => String::new(),
        warnings => format!(
            r#"<h2>Warnings</h2><ul class="warnings">{}</ul>"#,
            markup::items(warnings)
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
{warnings}
<h2>What was found</h2>{found}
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
        name = escape(&subject.name),
        style = include_str!("style.css"),
        run = escape(&subject::what_was_run(data)),
        found = findings::write(data),
        bars = match subject.command {
            Job::Plan => "the ranges that the evidence cannot tell apart",
            _ => "95% confidence intervals",
        },
        figures = figures
            .iter()
            .map(|figure| figure.svg.as_str())
            .collect::<String>(),
        picker = picker::write(data),
        table = table(data),
        command = subject.command,
        version = escape(&data.record.version),
        scenario = escape(&yaml::write(&subject.scenario)),
        script = include_str!("script.js"),
    )
}

fn table(data: &Data) -> String {
    let file = tables::schemas(data.job())[0].file;
    let mut note = format!("Every row and column is in {file}.");
    if data.main.rows.len() > ROWS {
        note = format!("These are the first {ROWS} rows. {note}");
    }
    let rows = markup::rows(&overview::lines(data, ROWS));
    markup::note(&note)
        + &format!(r#"<div class="scroll"><table id="results">{rows}</table></div>"#)
}
