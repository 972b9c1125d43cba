//! The papers' figures, with ours beside each.

use std::collections::BTreeSet;

use maud::{Markup, html};

use crate::averages::Averages;
use crate::comparison::{Comparison, Finding};
use crate::design::Design;
use crate::reference::Verdict;
use crate::statistics::decimals;
use crate::summary::Summary;

const VERDICTS: [(Verdict, &str); 4] = [
    (Verdict::Within, "our mean is in the published range"),
    (Verdict::Overlaps, "our interval reaches it"),
    (Verdict::Higher, "ours is higher"),
    (Verdict::Lower, "ours is lower"),
];

pub(super) fn all(summary: &Summary) -> Option<Markup> {
    let measured = Vec::from_iter(summary.comparisons.iter().filter(|c| !c.findings.is_empty()));
    let by_source = measured.chunk_by(|a, b| a.reference.source == b.reference.source);
    let section = html! {
        p.muted {
            "A ratio is of two means over the same seeds, with Fieller's 95% interval. "
            "A round figure is taken at its word, so a near miss counts as higher or lower."
        }
        ul.legend {
            @for (verdict, meaning) in VERDICTS {
                li { span.verdict.(class(verdict)) { (verdict.sign()) } (meaning) }
            }
        }
        @for comparisons in by_source {
            @if let Some(source) = &comparisons[0].reference.source { p { cite { (source) } } }
            div.claims {
                @for table in Averages::among(comparisons.iter().copied()) { (averages(&table)) }
                @for comparison in comparisons.iter().filter(|it| !it.reference.averaged) {
                    (claim(summary.design(), comparison))
                }
            }
        }
    };
    (!measured.is_empty()).then_some(section)
}

fn claim(design: &Design, comparison: &Comparison) -> Markup {
    let reference = comparison.reference;
    let points: BTreeSet<_> = comparison.findings.iter().map(|found| found.cell.point).collect();
    html! {
        article.card {
            h3 { (reference.claim) }
            p.muted {
                (reference.metric.title()) ", " (reference.subject())
                ". Published: " b { (reference.figure()) }
            }
            div.scroll { table {
                @if let Some(axis) = &design.axis {
                    thead { tr {
                        th { (axis.label) }
                        @for &point in &points { th.figure { (axis.values[point]) } }
                    } }
                }
                @for findings in comparison.by_scenario() {
                    tr {
                        th { (findings[0].name.scenario) }
                        @for &point in &points {
                            (cell(findings.iter().find(|found| found.cell.point == point)))
                        }
                    }
                }
            } }
        }
    }
}

fn averages(table: &Averages) -> Markup {
    html! {
        article.card.averages {
            h3 { (table.claim) }
            p.muted { "Each seed is averaged over the axis first, and needs a run at every value." }
            div.scroll { table {
                thead { tr {
                    th { "Scenario" } th { "Variant" } th.figure { "Seeds" }
                    @for metric in &table.metrics {
                        th.figure { (metric.title()) } th.figure { "Published" }
                    }
                } }
                @for line in &table.lines {
                    tr {
                        th { (line.scenario) } th { (line.subject) } td.figure { (line.seeds()) }
                        @for &metric in &table.metrics {
                            @let (reference, finding) = line.figure(metric).unzip();
                            (cell(finding))
                            td.figure { @if let Some(it) = reference { (it.figure()) } @else { "–" } }
                        }
                    }
                }
            } }
        }
    }
}

fn cell(finding: Option<&Finding>) -> Markup {
    let Some(&Finding { ours, verdict, .. }) = finding else {
        return html! { td.figure.muted { "–" } };
    };
    let decimals = decimals(ours.value);
    html! {
        td.figure.(class(verdict)) {
            (verdict.sign()) " " (ours.rounded())
            small {
                @match ours.interval {
                    Some((low, high)) => (format!("{low:.decimals$} to {high:.decimals$}")),
                    None => "no interval",
                }
            }
        }
    }
}

fn class(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Within => "within",
        Verdict::Overlaps => "overlaps",
        Verdict::Higher | Verdict::Lower => "apart",
    }
}
