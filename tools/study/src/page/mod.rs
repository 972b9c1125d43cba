//! The report: one HTML page that needs no other file. maud escapes whatever users named.

mod claims;
mod map;
mod plot;
mod scale;
mod tables;

use std::collections::BTreeSet;
use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::summary::Summary;

const STYLE: &str = include_str!("page.css");
/// The browser itself then sees to it that the page fetches nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn write(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let title = &summary.design().title;
    let sections = [
        ("plots", "Plots", Some(plot::all(summary))),
        ("papers", "Beside the papers", claims::all(summary)),
        ("map", "One run", map::of_first_film(summary.results)),
        ("figures", "Figures", Some(tables::figures(summary))),
        ("settings", "Settings", Some(tables::settings(summary.design()))),
    ];
    let sections = sections.into_iter().filter_map(|(id, name, body)| Some((id, name, body?)));
    let sections = Vec::from_iter(sections);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    h1 { (title) }
                    (introduction(summary))
                    nav { @for (id, name, _) in &sections { a href={ "#" (id) } { (name) } } }
                }
                @for (id, name, body) in &sections { section id=(id) { h2 { (name) } (body) } }
                footer { "Simulated by hopwise " (Vec::from_iter(summary.results.builds()).join(", ")) }
            }
        }
    };
    writeln!(out, "{}", page.into_string())
}

fn introduction(summary: &Summary) -> Markup {
    let runs = &summary.results.runs;
    let seeds: BTreeSet<u32> = runs.keys().map(|id| id.seed).collect();
    let loops = summary.rows.iter().map(|row| row.table_loops).fold(0, u64::saturating_add);
    html! {
        p.muted {
            "Runs: " b { (runs.len()) } " · Seeds: " b { (seeds.len()) }
            " · Routing-table loops: " b { (loops) }
            " · Figures are means over seeds, with 95% intervals (Student's t)."
        }
        @for note in &summary.notes { p.note { (note) } }
    }
}
