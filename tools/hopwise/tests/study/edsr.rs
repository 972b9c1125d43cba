//! `hopwise sweep edsr`.

use crate::desk::{Desk, WRONG_USAGE, assert_contains};

#[test]
fn density_brings_two_paths_and_edsr_finds_them() {
    let summary =
        Desk::new().json("sweep edsr --seeds 40 --only 20-nodes --only radius-25 --only radius-75");
    let [sparse, dense] = &summary["rows"].as_array().unwrap()[..] else { panic!("{summary}") };
    for figure in ["biconnected", "two_paths"] {
        let [sparse, dense] = [sparse, dense].map(|row| row[figure]["value"].as_f64().unwrap());
        assert!(sparse < 0.9 && dense > 0.9, "{figure}: {sparse} and {dense}");
    }
    assert!(dense["found_if_two_paths"]["value"].as_f64().unwrap() > 0.9);
    for row in [sparse, dense] {
        assert_eq!([&row["graphs"], &row["unanswered"], &row["overlaps"]], [40, 0, 0]);
    }
}

#[test]
fn the_seeds_decide_the_figures_and_the_number_of_jobs_does_not() {
    let desk = Desk::new();
    let table = |flags| desk.hopwise(&format!("sweep edsr --only 10-nodes {flags}")).stdout;
    let first = table("--seeds 20 --jobs 1");
    assert_eq!(first.lines().count(), 1 + 4);
    assert_eq!(first, table("--seeds 20 --jobs 3"));
    assert_ne!(first, table("--seeds 21-40"));
}

#[test]
fn where_connected_graphs_are_rare_it_gives_up_and_says_so() {
    let printed = Desk::new().hopwise("sweep edsr --seeds 2 --only 20-nodes --only radius-15");
    assert_contains(&printed.stderr, "1000 draws");
    let row = Vec::from_iter(printed.stdout.lines().last().unwrap().split_whitespace());
    assert_eq!(row, ["15", "20", "0", "-", "-", "-", "-", "-", "0", "0"]);
}

#[test]
fn flags_that_do_not_fit_are_refused_with_a_reason() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--output x.jsonl", "stores no runs"),
        ("--discard-stale", "stores no runs"),
        ("--shard 1/2", "--only"),
        ("--duration 5", "no scenario"),
        ("--set radio.rts=false", "no scenario"),
        ("--print", "no sweep file"),
        ("--only 50", "radius-50"),
        ("--seeds 100000", "the limit"),
    ] {
        let flag = flags.split(' ').next().unwrap();
        desk.assert_refused(&format!("sweep edsr {flags}"), WRONG_USAGE, &[flag, cause]);
    }
}
