//! Every figure, and the settings that gave it.

use maud::{Markup, html};

use super::plot::swatch;
use crate::design::{Described, Design};
use crate::metric::Metric;
use crate::summary::{Row, Summary};

/// With more rows than this in all, each scenario's table starts folded.
const MAX_OPEN_ROWS: usize = 30;

pub(super) fn figures(summary: &Summary) -> Markup {
    let metrics = summary.metrics();
    html! {
        @for rows in summary.rows_by_scenario() {
            details.card open[summary.rows.len() <= MAX_OPEN_ROWS] {
                summary { (rows[0].name.scenario) }
                div.scroll { table {
                    thead { tr {
                        @if let Some(axis) = &summary.design().axis { th { (axis.label) } }
                        th { "Variant" }
                        th.figure { "Seeds" }
                        @for metric in &metrics { th.figure { (metric.title()) } }
                        th.figure { "Table loops" }
                    } }
                    @for row in rows { (figures_row(row, &metrics)) }
                } }
            }
        }
    }
}

fn figures_row(row: &Row, metrics: &[Metric]) -> Markup {
    html! {
        tr {
            @if let Some(at) = &row.name.at { td { (at) } }
            td { (swatch(row.cell.variant)) (row.name.variant) }
            td.figure { (row.seeds) }
            @for metric in metrics {
                td.figure { @if let Some(mean) = row.means.get(metric) { (mean) } @else { "–" } }
            }
            td.figure.apart[row.table_loops > 0] { (row.table_loops) }
        }
    }
}

pub(super) fn settings(design: &Design) -> Markup {
    html! {
        div.card.scroll { table {
            @if !design.settings.is_empty() { (settings_row("Every run", "", &design.settings)) }
            @for part in &design.scenarios { (settings_row("Scenario", &part.name, &part.settings)) }
            @for part in &design.variants { (settings_row("Variant", &part.name, &part.settings)) }
            @if let Some(axis) = &design.axis {
                @let values = Described::from([(axis.key.clone(), axis.values.join(", "))]);
                (settings_row("Axis", &axis.label, &values))
            }
        } }
    }
}

fn settings_row(kind: &str, name: &str, settings: &Described) -> Markup {
    html! {
        tr {
            th { (kind) }
            td { (name) }
            td.settings { @for (key, value) in settings { code { (key) " = " (value) } " " } }
        }
    }
}
