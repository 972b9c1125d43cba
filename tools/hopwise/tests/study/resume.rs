//! A sweep picks up where it stopped, and never mixes in runs of something else.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::num::NonZeroUsize;
use std::process::Stdio;

use hopwise_study::{Journal, Selection, Source, Stale, Sweep};

use crate::desk::{Desk, FAILURE, FIELD, HOPWISE, TINY, assert_contains};

#[test]
fn a_killed_sweep_resumes_to_the_same_results() {
    let desk = Desk::new();
    // With this many seeds it cannot end before the kill.
    let mut command = desk.command(HOPWISE, "sweep tiny.toml --seeds 10000 --jobs 1");
    let mut sweep = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(sweep.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().starts_with("[3/")));
    sweep.kill().unwrap();
    assert_eq!(sweep.wait().unwrap().code(), None);

    let stored = desk.read("tiny.jsonl").matches('\n').count() - 1;
    assert!(stored >= 3);
    let seeds = stored / 4 + 2;
    let resumed = desk.hopwise(&format!("sweep tiny.toml --seeds {seeds}"));
    assert_contains(&resumed.stderr, &format!("{stored} stored"));
    desk.hopwise(&format!("sweep tiny.toml --seeds {seeds} -o unbroken.jsonl"));
    assert!(desk.read("tiny.jsonl") == desk.read("unbroken.jsonl"));
}

#[test]
fn a_half_written_last_line_is_run_again() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml");
    let whole = desk.read("tiny.jsonl");
    desk.write("tiny.jsonl", &whole[..whole.len() - 40]);
    assert_contains(&desk.hopwise("report tiny.jsonl").stderr, "11 of the 12 runs");
    assert_contains(&desk.hopwise("sweep tiny.toml").stderr, "11 stored, 1 to do");
    assert!(desk.read("tiny.jsonl") == whole);
}

#[test]
fn a_sweep_grows_by_seeds_and_by_axis_values() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    assert_contains(&desk.hopwise("sweep tiny.toml --seeds 2").stderr, "4 stored, 4 to do");
    desk.write("tiny.toml", TINY.replace("[0, 10]", "[0, 5, 10]"));
    assert_contains(&desk.hopwise("sweep tiny.toml --seeds 2").stderr, "8 stored, 4 to do");
    desk.hopwise("sweep tiny.toml --seeds 2 -o at-once.jsonl");
    assert!(desk.read("tiny.jsonl") == desk.read("at-once.jsonl"));
}

#[test]
fn changed_inputs_are_refused_and_the_results_left_alone() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    let before = desk.read("tiny.jsonl");
    let advice = ["tiny.jsonl", "other settings or input files", "--discard-stale"];
    desk.assert_refused("sweep tiny.toml --duration 15", FAILURE, &advice);
    desk.assert_refused("sweep ablation -o tiny.jsonl", FAILURE, &["not part of this sweep"]);
    desk.write("field.toml", FIELD.replace("600", "601"));
    desk.assert_refused("sweep tiny.toml", FAILURE, &advice);
    assert!(desk.read("tiny.jsonl") == before);
}

#[test]
fn only_stale_runs_are_discarded() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    desk.write(
        "tiny.toml",
        TINY.replace("protocol = \"aodv\"", "protocol = 'aodv'\nradio.rts = false"),
    );
    let printed = desk.hopwise("sweep tiny.toml --seeds 1 --discard-stale");
    assert_contains(&printed.stderr, "2 stored, 2 to do");
    assert_eq!(desk.runs("tiny.jsonl")[1]["outcome"]["mac"]["rts"], 0);
}

#[test]
fn runs_from_another_build_are_pointed_out() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    let build = desk.runs("tiny.jsonl")[0]["build"].to_string();
    desk.write("tiny.jsonl", desk.read("tiny.jsonl").replace(&build, "\"0.0.1+older\""));
    assert_contains(&desk.hopwise("sweep tiny.toml --seeds 2").stderr, "different builds");
    desk.hopwise("report tiny.jsonl");
    assert_contains(&desk.read("report.html"), "different builds of hopwise: 0.0.1+older");
}

#[test]
fn a_file_that_holds_something_else_is_never_overwritten() {
    let desk = Desk::new();
    desk.write("notes.txt", "my notes");
    desk.assert_refused("sweep tiny.toml -o notes.txt --discard-stale", FAILURE, &["not results"]);
    assert_eq!(desk.read("notes.txt"), "my notes");
    desk.assert_refused("sweep tiny.toml -o .", FAILURE, &["ordinary file"]);
}

#[test]
fn two_sweeps_cannot_share_a_file() {
    let desk = Desk::new();
    let in_use = File::create(desk.path("tiny.jsonl")).unwrap();
    in_use.lock().unwrap();
    desk.assert_refused("sweep tiny.toml", FAILURE, &["another sweep is writing"]);
}

#[test]
fn a_file_that_changes_during_a_sweep_stops_it() {
    let desk = Desk::new();
    let flows = "src,dst,start_s,stop_s,rate_pps,bytes\n0,1,1,6,1,64\n";
    desk.write("flows.csv", flows);
    desk.write("tiny.toml", format!("{TINY}[set]\ntraffic.file = 'flows.csv'"));
    let sweep = Sweep::new(Source::find(&desk.path("tiny.toml")).unwrap(), Vec::new()).unwrap();
    let all = Selection { seeds: sweep.seeds.clone(), only: Vec::new(), shard: None };
    let plan = sweep.plan(&all).unwrap();
    let journal = Journal::open(&desk.path("tiny.jsonl"), &sweep, Stale::Refuse).unwrap();

    desk.write("flows.csv", flows.replace("64", "65"));
    let error = hopwise_study::run(&sweep, &plan, journal, NonZeroUsize::MIN).err().unwrap();
    assert_contains(&error.to_string(), "changed during the sweep");
    assert!(desk.runs("tiny.jsonl").is_empty());
}
