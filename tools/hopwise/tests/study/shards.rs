//! Shards add up to exactly what one sweep gives.

use crate::desk::{Desk, FAILURE, FIELD, HOPWISE, assert_contains, expect_status};

/// Everything that `report` makes of these results.
fn reported(desk: &Desk, results: &str) -> [String; 5] {
    let flags = "--csv runs.csv --summary-csv means.csv --merged merged.jsonl";
    let table = desk.hopwise(&format!("report {results} {flags}")).stdout;
    let [a, b, c, d] =
        ["report.html", "runs.csv", "means.csv", "merged.jsonl"].map(|f| desk.read(f));
    [table, a, b, c, d]
}

#[test]
fn shards_run_by_gnu_parallel_merge_to_the_results_of_one_sweep() {
    let desk = Desk::new();
    if !desk.is_installed("parallel") {
        return;
    }
    let mut parallel = desk.command("parallel", "--halt now,fail=1 --quote");
    parallel.arg(HOPWISE).args("sweep tiny.toml --jobs 1 --shard {}/3 ::: 1 2 3".split(' '));
    expect_status(&mut parallel, 0);
    desk.hopwise("sweep tiny.toml");

    assert_eq!(desk.runs("tiny.2-of-3.jsonl").len(), 4);
    let shards = "tiny.3-of-3.jsonl tiny.1-of-3.jsonl tiny.2-of-3.jsonl";
    assert!(reported(&desk, "tiny.jsonl") == reported(&desk, shards));
    assert!(desk.read("merged.jsonl") == desk.read("tiny.jsonl"));
}

#[test]
fn overlapping_empty_and_joined_shards_count_each_run_once() {
    let desk = Desk::new();
    for flags in ["", "--shard 1/2", "--shard 2/2", "--shard 20/20"] {
        desk.hopwise(&format!("sweep tiny.toml {flags}"));
    }
    desk.write("joined.jsonl", desk.read("tiny.2-of-2.jsonl") + &desk.read("tiny.1-of-2.jsonl"));
    let jumble = "tiny.20-of-20.jsonl joined.jsonl tiny.1-of-2.jsonl";
    assert!(reported(&desk, "tiny.jsonl") == reported(&desk, jumble));
    desk.assert_refused("report tiny.20-of-20.jsonl", FAILURE, &["no run has finished"]);
}

#[test]
fn a_missing_shard_is_pointed_out() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --shard 2/2");
    assert_contains(&desk.hopwise("report tiny.2-of-2.jsonl").stderr, "6 of the 12 runs");
    assert_contains(&desk.read("report.html"), "6 of the 12 runs");
}

#[test]
fn shards_of_different_sweeps_do_not_merge() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --shard 1/6 -o first.jsonl");
    desk.hopwise("sweep tiny.toml --shard 2/6 -o shorter.jsonl --duration 15");
    desk.write("field.toml", FIELD.replace("600", "601"));
    desk.hopwise("sweep tiny.toml --shard 2/6 -o wider.jsonl");
    desk.assert_refused(
        "report first.jsonl shorter.jsonl",
        FAILURE,
        &["shorter", "other settings"],
    );
    desk.assert_refused("report first.jsonl wider.jsonl", FAILURE, &["wider", "other inputs"]);
}

#[test]
fn a_run_with_two_outcomes_is_refused() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    desk.write("other.jsonl", desk.read("tiny.jsonl").replace("\"events\":", "\"events\":1"));
    desk.assert_refused("report tiny.jsonl other.jsonl", FAILURE, &["two different outcomes"]);
}

#[test]
fn a_missing_shard_that_held_whole_seeds_is_pointed_out() {
    let desk = Desk::new();
    desk.write("one.toml", "version = 1\nseeds = 4\n[[scenario]]\nfile = 'field.toml'");
    desk.hopwise("sweep one.toml --shard 1/2");
    assert_contains(&desk.hopwise("report one.1-of-2.jsonl").stderr, "no run, such as 2");
}
