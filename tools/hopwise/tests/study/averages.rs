//! Published figures that are means over the whole axis.

use serde_json::Value;

use crate::desk::{Desk, TINY, assert_contains};

const REFERENCES: &str = "
[[reference]]
claim = 'They are as quick as each other.'
metric = 'latency_ms'
variant = 'dos'
over = 'aodv'
averaged = true
value = 1

[[table]]
claim = 'Table 7'
scenario = 'field'
metrics = ['latency_ms', 'delivery']
rows.dos = [[60000, 5], [0.5, 0.5]]
rows.aodv = [70000, 2]
";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("tiny.toml", format!("{TINY}{REFERENCES}"));
    desk
}

/// The mean of one seed's two pause times.
fn latency(desk: &Desk, variant: &str, seed: u32) -> f64 {
    let runs = desk.runs("tiny.jsonl").into_iter();
    let runs = runs.filter(|run| run["variant"] == variant && run["seed"] == seed);
    runs.map(|run| run["outcome"]["latency_ms"].as_f64().unwrap()).sum::<f64>() / 2.0
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < 1e-6, "{found} is not {expected}");
}

#[test]
fn an_average_is_over_the_seeds_that_have_every_axis_value() {
    let desk = desk();
    let partial = desk.json("sweep tiny.toml --seeds 3 --only 0");
    assert_eq!(partial["comparisons"][1]["findings"], Value::Array(Vec::new()));

    let summary = desk.json("sweep tiny.toml --seeds 2");
    let [ratio, mean] = [0, 1].map(|place| &summary["comparisons"][place]["findings"]);
    let [[a, b], [c, d]] = ["dos", "aodv"].map(|it| [1, 2].map(|seed| latency(&desk, it, seed)));
    assert_close(&ratio[0]["ours"]["value"], (a + b) / (c + d));
    assert_close(&mean[0]["ours"]["value"], (a + b) / 2.0);
    assert_close(&mean[0]["ours"]["interval"][1], (a + b + 12.7062 * (a - b).abs()) / 2.0);
    assert_eq!(mean[0]["ours"]["samples"], 2);
    assert!(mean[0]["at"].is_null() && mean[1].is_null());
}

#[test]
fn a_table_is_shown_whole_with_ours_beside_theirs() {
    let desk = desk();
    let printed = desk.hopwise("sweep tiny.toml").stdout;
    let table = printed.split_once("\nTable 7\n").unwrap().1.lines();
    let table = Vec::from_iter(table.map(|line| Vec::from_iter(line.split_whitespace())));
    let [headings, dos, aodv] = &table[..] else { panic!("{printed}") };
    assert_eq!(headings[3..], ["LATENCY_MS", "PUBLISHED", "DELIVERY", "PUBLISHED"]);
    assert_eq!([dos[1], dos[2], dos[4], dos[6]], ["dos", "3", "60000±5", "0.5±0.5"]);
    assert_eq!([aodv[1], aodv[4], aodv[6]], ["aodv", "70000", "2"]);
    assert!(dos[3].starts_with('↓') && dos[3].contains('±') && dos[5].starts_with('✓'));

    assert_eq!(desk.hopwise("report tiny.jsonl").stdout, printed);
    let page = desk.read("report.html");
    assert_eq!(page.matches("Table 7").count(), 1);
    assert_contains(&page, "60000±5");
    assert!(!page.contains("published: 60000"), "an average is no point of a curve");
}
