//! A plot for each metric and scenario, as inline SVG.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::scale::{Scale, bounds, tenths};
use crate::design::{Axis, Cell, Design};
use crate::metric::Metric;
use crate::statistics::Estimate;
use crate::summary::{Row, Summary};

const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 220.0;
const LEFT: f64 = 48.0;
const RIGHT: f64 = WIDTH - 8.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 38.0;

/// As many as page.css has.
const COLOURS: usize = 7;
/// Circle, square, triangle, diamond and wedge, for those who cannot tell the colours apart.
const SHAPES: [&str; 5] = [
    "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "m-2.9-2.9h5.8v5.8h-5.8z",
    "m0-4 3.8 6.8h-7.6z",
    "m0-4 4 4-4 4-4-4z",
    "m0 4 3.8-6.8h-7.6z",
];

struct Mark<'a> {
    row: &'a Row,
    mean: Estimate,
    /// What papers give for the same cell.
    published: Vec<f64>,
}

/// One metric in one scenario.
struct Panel<'a> {
    design: &'a Design,
    metric: Metric,
    marks: Vec<Mark<'a>>,
}

pub(super) fn all(summary: &Summary) -> Markup {
    html! {
        @for metric in summary.metrics() {
            @let panels = summary.rows_by_scenario().map(|rows| Panel::new(summary, metric, rows));
            @let panels = Vec::from_iter(panels.filter(|panel| !panel.marks.is_empty()));
            div.heading {
                h3 { (metric.title()) }
                span.muted { (metric.meaning()) }
                (legend(&panels))
            }
            div.panels { @for panel in &panels { (panel.figure()) } }
        }
    }
}

fn legend(panels: &[Panel]) -> Markup {
    let marks = || panels.iter().flat_map(|panel| &panel.marks);
    let variants: BTreeSet<_> =
        marks().map(|mark| (mark.row.cell.variant, &mark.row.name.variant)).collect();
    html! {
        ul.legend {
            @for (variant, name) in variants { li { (swatch(variant)) (name) } }
            @if marks().any(|mark| !mark.published.is_empty()) {
                li { svg.swatch viewBox="-7 -7 14 14" { circle.published r="5" {} } "published" }
            }
        }
    }
}

pub(super) fn swatch(variant: usize) -> Markup {
    html! { svg.swatch.(colour(variant)) viewBox="-5 -5 10 10" { (marker(variant, 0.0, 0.0)) } }
}

fn colour(variant: usize) -> String {
    format!("series{}", variant % COLOURS)
}

fn marker(variant: usize, x: f64, y: f64) -> Markup {
    html! { path.marker d={ "M" (x) " " (y) (SHAPES[variant % SHAPES.len()]) } {} }
}

impl<'a> Panel<'a> {
    fn new(summary: &Summary<'a>, metric: Metric, rows: &'a [Row]) -> Self {
        let design = summary.design();
        let published = |cell: Cell| {
            let plain = design.references.iter().filter(|r| r.over.is_none() && !r.averaged);
            plain
                .filter(|r| r.metric == metric && r.covers(design, cell))
                .filter_map(|r| r.value)
                .collect()
        };
        let mark = |row: &'a Row| {
            Some(Mark { row, mean: *row.means.get(&metric)?, published: published(row.cell) })
        };
        Self { design, metric, marks: rows.iter().filter_map(mark).collect() }
    }

    fn figure(&self) -> Markup {
        let first = self.marks[0].row;
        let has_curves = self.marks.iter().any(|mark| mark.row.cell.point != first.cell.point);
        let (height, drawing) = match &self.design.axis {
            Some(axis) if has_curves => (HEIGHT, self.curves(axis)),
            _ => self.rows(),
        };
        let at = self.design.axis.as_ref().zip(first.name.at.as_ref()).filter(|_| !has_curves);
        html! {
            figure.card {
                figcaption {
                    (first.name.scenario)
                    @if let Some((axis, value)) = at { span.muted { " · " (axis.label) ": " (value) } }
                }
                svg.plot viewBox={ "0 0 " (WIDTH) " " (height) } role="img"
                    aria-label={ (self.metric.title()) " in " (first.name.scenario) } { (drawing) }
            }
        }
    }

    /// Delivery differs near 1, so its scale is cut to fit. The others start at zero.
    fn scale(&self, from: f64, to: f64) -> Scale {
        let (ceiling, origin) =
            if self.metric == Metric::Delivery { (1.0, None) } else { (f64::MAX, Some(0.0)) };
        let ours = self.marks.iter().flat_map(|mark| <[f64; 2]>::from(mark.mean.span()));
        let published = self.marks.iter().flat_map(|mark| mark.published.iter().copied());
        let values = ours.chain(published).map(|value| value.clamp(0.0, ceiling));
        Scale::around(values.chain(origin), from, to)
    }

    /// The metric against the axis, with a curve for each variant.
    fn curves(&self, axis: &Axis) -> Markup {
        let (xs, scale) = (places(axis), self.scale(BOTTOM, TOP));
        let variants: BTreeSet<_> = self.marks.iter().map(|mark| mark.row.cell.variant).collect();
        // Side by side, so that one variant's interval does not hide another's.
        let gap = (12.0 / variants.len() as f64).min(3.5);
        let shift = |rank: usize| gap * (rank as f64 - (variants.len() - 1) as f64 / 2.0);
        html! {
            @for (y, label) in scale.ticks() {
                line.grid x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                text x=(LEFT - 6.0) y=(y) dy="3.5" text-anchor="end" { (label) }
            }
            @for (x, value) in spaced_labels(axis, &xs) {
                text x=(x) y=(BOTTOM + 16.0) text-anchor="middle" { (value) }
            }
            text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 5.0) text-anchor="middle" { (axis.label) }
            @for (rank, &variant) in variants.iter().enumerate() {
                (self.curve(variant, &scale, |point| tenths(xs[point] + shift(rank))))
            }
        }
    }

    fn curve(&self, variant: usize, scale: &Scale, x_of: impl Fn(usize) -> f64) -> Markup {
        let marks = self.marks.iter().filter(|mark| mark.row.cell.variant == variant);
        let mut marks = Vec::from_iter(marks.map(|mark| (x_of(mark.row.cell.point), mark)));
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        html! {
            g.(colour(variant)) {
                polyline.curve
                    points={ @for (x, mark) in &marks { (x) "," (scale.place(mark.mean.value)) " " } } {}
                @for &(x, mark) in &marks { (mark.draw(|value| (x, scale.place(value)))) }
            }
        }
    }

    /// With one point on the axis, or no axis: a row for each variant. Gives the height too.
    fn rows(&self) -> (f64, Markup) {
        const NAMES: f64 = 104.0;
        const ROW: f64 = 24.0;
        let scale = self.scale(NAMES, RIGHT - 12.0);
        let bottom = TOP + ROW * self.marks.len() as f64;
        let is_crowded = scale.ticks().any(|(_, label)| label.len() > 4);
        let drawing = html! {
            @for (index, (x, label)) in scale.ticks().enumerate() {
                line.grid x1=(x) x2=(x) y1=(TOP) y2=(bottom) {}
                @if !is_crowded || index % 2 == 0 {
                    text x=(x) y=(bottom + 14.0) text-anchor="middle" { (label) }
                }
            }
            @for (index, mark) in self.marks.iter().enumerate() {
                @let y = TOP + ROW * (index as f64 + 0.5);
                text x=(NAMES - 9.0) y=(y) dy="3.5" text-anchor="end" { (shortened(&mark.row.name.variant)) }
                g.(colour(mark.row.cell.variant)) { (mark.draw(|value| (scale.place(value), y))) }
            }
        };
        (bottom + 20.0, drawing)
    }
}

impl Mark<'_> {
    fn draw(&self, place: impl Fn(f64) -> (f64, f64)) -> Markup {
        let (low, high) = self.mean.span();
        let [(x, y), (x1, y1), (x2, y2)] = [self.mean.value, low, high].map(&place);
        html! {
            g {
                title { (self.row.name) ": " (self.mean) }
                line.interval x1=(x1) y1=(y1) x2=(x2) y2=(y2) {}
                (marker(self.row.cell.variant, x, y))
            }
            @for &value in &self.published {
                @let (x, y) = place(value);
                circle.published cx=(x) cy=(y) r="5" { title { (self.row.name) ", published: " (value) } }
            }
        }
    }
}

/// Numbers are placed by size, and anything else evenly.
fn places(axis: &Axis) -> Vec<f64> {
    let number = |value: &String| value.parse().ok().filter(|number: &f64| number.is_finite());
    let numbers: Option<Vec<f64>> = axis.values.iter().map(number).collect();
    let numbers = numbers.unwrap_or_else(|| (0..axis.values.len()).map(|i| i as f64).collect());
    let (low, high) = bounds(numbers.iter().copied());
    let (from, to) = (LEFT + 14.0, RIGHT - 14.0);
    numbers
        .iter()
        .map(|number| tenths(from + (number - low) / (high - low) * (to - from)))
        .collect()
}

/// The axis's values, less those that would run into an earlier one.
fn spaced_labels(axis: &Axis, places: &[f64]) -> Vec<(f64, String)> {
    const HALF_LETTER: f64 = 3.5;
    let mut labels: Vec<(f64, String)> = Vec::new();
    for (&x, value) in places.iter().zip(&axis.values) {
        let label = shortened(value);
        let room = |other: &String| HALF_LETTER * (label.len() + other.len()) as f64;
        if labels.iter().all(|(other_x, other)| (x - other_x).abs() >= room(other)) {
            labels.push((x, label));
        }
    }
    labels
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(16) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}
