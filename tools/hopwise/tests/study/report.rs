//! The figures in a report, and its CSV.

use std::collections::BTreeMap;

use crate::desk::{Desk, HOPWISE, TINY, assert_contains, expect_status};

fn csv_rows(desk: &Desk, name: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(desk.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

/// A figure of every run of one variant at pause 0.
fn samples(desk: &Desk, variant: &str, field: &str) -> Vec<f64> {
    let runs = desk.runs("tiny.jsonl").into_iter();
    let runs = runs.filter(|run| run["variant"] == variant && run["at"] == "0");
    runs.map(|run| run["outcome"][field].as_f64().unwrap()).collect()
}

#[test]
fn csv_holds_each_run_and_each_mean_with_its_interval() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 2");
    desk.hopwise("report tiny.jsonl --csv runs.csv --summary-csv means.csv");
    let [a, b] = samples(&desk, "dos", "latency_ms")[..] else { panic!("not two runs") };

    let runs = csv_rows(&desk, "runs.csv");
    assert_eq!(runs.len(), 8);
    assert_eq!(runs[0]["latency_ms"].parse(), Ok(a));
    assert_ne!(runs[0]["control.request.messages"], "0");
    assert_eq!(runs[0]["goodput_kbit_s"], "");

    let means = csv_rows(&desk, "means.csv");
    assert_eq!(means.len(), 4);
    let (mean, margin) = ((a + b) / 2.0, 12.7062 * (a - b).abs() / 2.0);
    for (column, expected) in [("latency_ms", mean), ("latency_ms_high", mean + margin)] {
        assert!((means[0][column].parse::<f64>().unwrap() - expected).abs() < 1e-6, "{column}");
    }
}

#[test]
fn published_ratios_and_values_are_set_beside_ours() {
    let references = "
        [[reference]]
        claim = 'The load is of the same order.'
        source = 'A. Author, Some Title'
        metric = 'control_per_delivered'
        variant = 'dos'
        over = 'aodv'
        at = [0]
        min = 0.01
        max = 100
        [[reference]]
        claim = 'Packets take a minute.'
        metric = 'latency_ms'
        variant = 'aodv'
        value = 60000";
    let desk = Desk::new();
    desk.write("tiny.toml", format!("{TINY}{references}"));
    desk.hopwise("sweep tiny.toml");
    let summary = desk.json("report tiny.jsonl");

    let [ratio, value] = [0, 1].map(|i| summary["comparisons"][i]["findings"].as_array().unwrap());
    let load = |variant| samples(&desk, variant, "control_per_delivered").iter().sum::<f64>();
    assert_eq!((ratio.len(), value.len()), (1, 2));
    assert!(
        (ratio[0]["ours"]["value"].as_f64().unwrap() - load("dos") / load("aodv")).abs() < 1e-9
    );
    assert_eq!([&ratio[0]["verdict"], &value[0]["verdict"]], ["within", "lower"]);
    for phrase in ["The load is of the same order.", "A. Author", "0.01–100", "published: 60000"]
    {
        assert_contains(&desk.read("report.html"), phrase);
    }
}

#[test]
fn names_stay_text_in_csv() {
    let desk = Desk::new();
    desk.write("tiny.toml", TINY.replace("name = \"dos\"", r#"name = '=SUM(1,"2")'"#));
    desk.hopwise("sweep tiny.toml --seeds 1");
    desk.hopwise("report tiny.jsonl --csv runs.csv --summary-csv means.csv");
    for file in ["runs.csv", "means.csv"] {
        assert_eq!(csv_rows(&desk, file)[0]["variant"], r#"'=SUM(1,"2")"#);
    }
}

#[test]
fn the_smallest_sweep_of_a_mesh_that_delivers_nothing_still_makes_a_page() {
    let desk = Desk::new();
    desk.write(
        "apart.toml",
        "version = 1\nmovement = { model = 'line', nodes = 2, spacing = 900 }",
    );
    desk.write("least.toml", "version = 1\n[[scenario]]\nfile = 'apart.toml'");
    desk.hopwise("sweep least.toml --seeds 1 --duration 20");
    let summary = desk.json("report least.jsonl");
    assert_eq!(summary["rows"][0]["delivery"]["value"], 0.0);
    assert!(summary["rows"][0].get("latency_ms").is_none());
    assert!(!desk.read("report.html").contains("NaN"));
}

#[test]
fn a_closed_pipe_costs_none_of_the_other_files() {
    let desk = Desk::new();
    // Enough rows to overflow the CSV writer's buffer.
    desk.hopwise("sweep tiny.toml --seeds 25 --duration 2");
    for flag in ["-o", "--csv"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let arguments = format!("report tiny.jsonl {flag} /dev/stdout --merged all{flag}.jsonl");
        expect_status(desk.command(HOPWISE, &arguments).stdout(writer), 0);
        assert_eq!(desk.runs(&format!("all{flag}.jsonl")).len(), 100);
    }
}
