//! The animated map: its frame and its data. map.js does the drawing.

use maud::{Markup, PreEscaped, html};

use crate::results::Results;

const SCRIPT: &str = include_str!("map.js");

/// From the bottom up, each with its line in the legend.
const LAYERS: [(&str, &str); 6] = [
    ("broadcasts", "broadcasting"),
    ("hops", "data hop"),
    ("nodes", "node"),
    ("ends", "source or sink"),
    ("stopped", "stopped"),
    ("drops", "dropping"),
];

pub(super) fn of_first_film(results: &Results) -> Option<Markup> {
    let (run, film) = results.runs.values().find_map(|run| Some((run, run.film.as_ref()?)))?;
    // No `<` may reach the browser here, since `</script` would end the element.
    let data = serde_json::json!(film).to_string().replace('<', "\\u003c");
    Some(html! {
        div.heading {
            span { (run.name) ", seed " (run.seed) }
            ul.legend { @for (layer, meaning) in LAYERS { li { span.key.(layer) {} (meaning) } } }
        }
        div.card {
            svg #ground role="img" aria-label="The nodes, and what passes between them" {
                path #ruler {}
                text #ruler-label { "radio range, " (film.range_m) " m" }
                @for (layer, _) in LAYERS { path.layer.(layer) id=(layer) {} }
            }
            div.controls {
                button #play type="button" { "Play" }
                input #time type="range" min="0" max=(film.duration_s) step="any" aria-label="Time";
                select #speed aria-label="Speed" {
                    @for speed in [1, 3, 10, 30, 100] {
                        option value=(speed) selected[speed == 3] { (speed) "×" }
                    }
                }
                output #clock {}
            }
            noscript { p.note { "The map needs JavaScript." } }
        }
        script #film type="application/json" { (PreEscaped(data)) }
        script { (PreEscaped(SCRIPT)) }
    })
}
