//! What a sweep runs.

use hopwise_sim::scenario::Spec;
use serde_json::json;

use crate::desk::{Desk, FIELD, TINY, WRONG_USAGE, assert_contains};

#[test]
fn each_run_is_what_the_simulator_gives_for_its_settings() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 2");
    let runs = desk.runs("tiny.jsonl");
    assert_eq!(runs.len(), 8);
    for run in runs {
        let (pause, protocol) = (run["at"].as_str().unwrap(), &run["variant"]);
        let field = FIELD.replace("nodes", &format!("pause = {pause}, nodes"));
        desk.write("one.toml", format!("{field}protocol = {protocol}\nseed = {}", run["seed"]));
        let scenario = Spec::load(&desk.path("one.toml")).unwrap().resolve().unwrap();
        let alone = hopwise_sim::run(&scenario);
        assert!(alone.delivered > 0);
        assert_eq!(run["outcome"], json!(alone));
    }
}

#[test]
fn runs_go_seed_by_seed_with_a_line_of_progress_each() {
    let printed = Desk::new().hopwise("sweep tiny.toml --jobs 1");
    let progress = printed.stderr.lines().filter(|line| line.starts_with('['));
    let seeds: String = progress.filter_map(|line| line.chars().last()).collect();
    assert_eq!(seeds, "111122223333");
    assert_contains(&printed.stderr, "[12/12]");
    assert!(!printed.stderr.contains('\x1b'));
    assert_eq!(printed.stdout.lines().count(), 1 + 4);
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --jobs 1 -o one.jsonl");
    desk.hopwise("sweep tiny.toml --jobs 5 -o five.jsonl");
    assert!(desk.read("one.jsonl") == desk.read("five.jsonl"));
}

#[test]
fn flags_cut_a_sweep_down() {
    let desk = Desk::new();
    let printed = desk.hopwise("sweep tiny.toml --only aodv --only 10 --seeds 7-8");
    let runs = desk.runs("tiny.jsonl");
    let names = runs.iter().map(|run| json!([run["variant"], run["at"], run["seed"]]));
    assert_eq!(names.collect::<Vec<_>>(), [json!(["aodv", "10", 7]), json!(["aodv", "10", 8])]);
    assert_contains(&printed.stderr, "2 of the 8 runs");
}

#[test]
fn the_built_in_sweeps_run() {
    let desk = Desk::new();
    for (name, cells) in [("patent", 3 * 6), ("ablation", 7)] {
        let summary =
            desk.json(&format!("sweep {name} --seeds 1 --duration 2 --only 50-nodes-10-flows"));
        assert_eq!(summary["rows"].as_array().unwrap().len(), cells);
        assert_contains(&summary["comparisons"][0]["reference"]["source"].to_string(), "Mosko");
    }
}

#[test]
fn the_papers_sweeps_have_four_published_figures_for_each_variant_and_scenario() {
    let desk = Desk::new();
    for (name, variants) in [("source-sequenced", 6), ("dir", 3)] {
        let summary =
            desk.json(&format!("sweep {name} --seeds 1 --duration 1 --only 50-nodes-10-flows"));
        assert_eq!(summary["rows"].as_array().unwrap().len(), variants * 6);
        assert_eq!(summary["comparisons"].as_array().unwrap().len(), 4 * variants * 4);
        assert_contains(
            &summary["comparisons"][0]["reference"]["source"].to_string(),
            "Rangarajan",
        );
    }
}

#[test]
fn a_printed_sweep_carries_on_where_the_built_in_one_stopped() {
    let desk = Desk::new();
    desk.write("mine.toml", desk.hopwise("sweep ablation --print").stdout);
    let flags = "--seeds 1 --duration 1 --only aodv-paper -o both.jsonl";
    desk.hopwise(&format!("sweep ablation {flags}"));
    assert_contains(&desk.hopwise(&format!("sweep mine.toml {flags}")).stderr, "4 stored, 0 to do");
}

#[test]
fn paths_start_from_the_sweep_file() {
    let desk = Desk::new();
    desk.write("study/field.toml", FIELD);
    desk.write("study/flows.csv", "src,dst,start_s,stop_s,rate_pps,bytes\n0,1,1,6,1,64\n");
    desk.write("study/far.toml", format!("{TINY}[set]\ntraffic.file = 'flows.csv'"));
    desk.hopwise("sweep study/far.toml --seeds 1");
    assert_eq!(desk.runs("far.jsonl")[0]["outcome"]["sent"], 5);
}

#[test]
fn a_sweep_saved_on_windows_gives_the_same_results() {
    let desk = Desk::new();
    let text = format!("\u{feff}{}", TINY.replace('\n', "\r\n"));
    desk.hopwise("sweep tiny.toml --seeds 1 -o plain.jsonl");
    desk.write("tiny.toml", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    desk.hopwise("sweep tiny.toml --seeds 1 -o windows.jsonl");
    assert!(desk.read("plain.jsonl") == desk.read("windows.jsonl"));
}

#[test]
fn a_table_on_the_axis_stands_for_its_keys() {
    let desk = Desk::new();
    let start = "version = 1\nseeds = 1\n[[scenario]]\nfile = 'field.toml'\n[axis]\n";
    desk.write("study/field.toml", FIELD);
    desk.write("study/flows.csv", "src,dst,start_s,stop_s,rate_pps,bytes\n0,1,1,6,1,64\n");
    desk.write(
        "study/flows.toml",
        format!("{start}key = 'traffic'\nvalues = [{{ file = 'flows.csv' }}]"),
    );
    desk.hopwise("sweep study/flows.toml");
    assert_eq!(desk.runs("flows.jsonl")[0]["outcome"]["sent"], 5);

    desk.write("radio.toml", format!("{start}key = 'radio'\nvalues = [{{ rts = true }}]"));
    desk.assert_refused("sweep radio.toml --set radio.rts=false", WRONG_USAGE, &["axis"]);
    desk.hopwise("sweep radio.toml --set radio.range=1");
    assert_eq!(desk.runs("radio.jsonl")[0]["outcome"]["delivered"], 0);
}
