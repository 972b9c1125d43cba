//! Wrong sweeps, flags and results are refused with the place and the cause.

use crate::desk::{Desk, FAILURE, TINY, WRONG_USAGE};

#[track_caller]
fn assert_sweep_refused(text: &str, line: usize, cause: &str) {
    let desk = Desk::new();
    desk.write("wrong.toml", text);
    desk.assert_refused(
        "sweep wrong.toml",
        FAILURE,
        &[&format!("wrong.toml, line {line}:"), cause],
    );
    assert!(!desk.path("wrong.jsonl").exists());
}

#[test]
fn a_wrong_line_of_a_sweep_is_named() {
    for (right, wrong, line, cause) in [
        ("version = 1", "", 1, "version = 1"),
        ("version = 1", "version = 2\nnovelty = 1", 1, "only sweeps of `version = 1`"),
        ("seeds = 3", "seed = 3", 2, "unknown field `seed`"),
        ("seeds = 3", "seeds = 0", 2, "a count"),
        ("seeds = 3", "set.seed = 3", 2, "`seeds`"),
        ("file = \"field.toml\"", "name = 'x'", 4, "`preset` or `file`"),
        ("file = \"field.toml\"", "preset = 'nowhere'", 5, "patent-50-10"),
        ("field.toml", "absent.toml", 5, "absent.toml"),
        ("name = \"aodv\"", "", 11, "needs a `name`"),
        ("name = \"aodv\"", "name = 'dos'", 12, "used twice"),
        ("name = \"aodv\"", "name = 7", 12, "in quotes"),
        ("name = \"aodv\"", "name = \"a\\tb\"", 12, "control character"),
        ("protocol = \"aodv\"", "protocol = 'ospf'", 13, "ospf"),
        ("protocol = \"aodv\"", "protocol = aodv", 13, "quote"),
        ("protocol = \"aodv\"", "radio.rnage = 5", 13, "rnage"),
        ("protocol = \"aodv\"", "movement.pause = 5", 13, "the sweep's axis"),
        ("protocol = \"aodv\"", "radio.rts = true\n\nradio.range = -1", 15, "-1"),
        ("protocol = \"aodv\"", "[variant.radio]\nrts = true\nrnage = 5", 15, "rnage"),
        ("seeds = 3", "set.radio.rts = true\nset.radio.range = -1", 3, "-1"),
        ("[0, 10]", "[]", 17, "needs a value"),
        ("[0, 10]", "[0, 0.0]", 17, "used twice"),
        ("[0, 10]", "[0,\n-1]", 18, "-1"),
    ] {
        assert_sweep_refused(&TINY.replace(right, wrong), line, cause);
    }
    assert_sweep_refused("version = 1", 1, "[[scenario]]");
}

#[test]
fn a_name_in_a_legacy_code_page_is_refused_rather_than_garbled() {
    let desk = Desk::new();
    desk.write("old.toml", [TINY.as_bytes(), b"label = 'Z\xfcrich'"].concat());
    desk.assert_refused("sweep old.toml", FAILURE, &["line 18", "UTF-8"]);
}

#[test]
fn a_wrong_reference_is_named() {
    for (keys, cause) in [
        ("over = 'dsr'\nvalue = 1", "no variant `dsr`"),
        ("scenarios = ['moor']\nvalue = 1", "no scenario `moor`"),
        ("at = [5]\nvalue = 1", "`5` is not on the axis"),
        ("", "either `value`"),
        ("value = 1\nmin = 0", "either `value`"),
        ("min = 2\nmax = 1", "above `max`"),
        ("value = nan", "finite"),
    ] {
        let reference = "[[reference]]\nclaim = 'x'\nmetric = 'delivery'\nvariant = 'dos'";
        assert_sweep_refused(&format!("{TINY}{reference}\n{keys}"), 18, cause);
    }
}

#[test]
fn a_wrong_table_is_named() {
    let table =
        "[[table]]\nclaim = 'x'\nscenario = 'field'\nmetrics = ['delivery']\nrows.dos = [1]";
    for (right, wrong, line, cause) in [
        ("'field'", "'moor'", 20, "no scenario `moor`"),
        ("'delivery'", "'joy'", 21, "`joy`"),
        ("rows.dos", "row.dos", 22, "unknown field `row`"),
        ("rows.dos", "rows.dsr", 22, "no variant `dsr`"),
        ("[1]", "[0,9]", 22, "a figure for each of `metrics`: 1, not 2"),
        ("[1]", "['1±0.1']", 22, "neither a number nor [value, margin]"),
        ("[1]", "[[1, 2, 3]]", 22, "`[1, 2, 3]` is neither"),
        ("[1]", "[1]\nrows.aodv = [[1, -1]]", 23, "not negative"),
    ] {
        assert_sweep_refused(&format!("{TINY}{}", table.replace(right, wrong)), line, cause);
    }
}

#[test]
fn a_sweep_beyond_the_limits_is_refused() {
    let values = format!("{:?}", Vec::from_iter(0..5001));
    assert_sweep_refused(&TINY.replace("[0, 10]", &values), 1, "the limit is 10000");
}

#[test]
fn wrong_flags_are_wrong_usage() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--shard 0/4", "from 1 to n"),
        ("--shard 5/4", "from 1 to n"),
        ("--seeds 4000000000", "the limit is 1000000"),
        ("--jobs 0", "--jobs"),
        ("--only dsr", "field, dos, aodv, 0, 10"),
        ("--duration nan", "duration"),
        ("--set radio.range", "KEY=VALUE"),
        ("--set radio.range=far", "radio.range=far"),
        ("--set protocol=dos", "variants set this"),
        ("--set movement.pause=1", "the sweep's axis"),
    ] {
        desk.assert_refused(&format!("sweep tiny.toml {flags}"), WRONG_USAGE, &[cause]);
    }
    desk.assert_refused("sweep patnet", FAILURE, &["patent, ablation", "edsr"]);
}

#[test]
fn damaged_or_newer_results_are_refused() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1");
    let results = desk.read("tiny.jsonl");
    for (right, wrong, message) in [
        (
            "\"version\":1",
            "\"version\":2",
            "line 1: this hopwise reads results of version 1, not 2",
        ),
        ("\"variant\":\"aodv\"", "\"variant\"", "line 3: this line is damaged"),
        ("\"variant\":\"aodv\"", "\"variant\":\"dsr\"", "line 3: the sweep has no"),
    ] {
        desk.write("wrong.jsonl", results.replacen(right, wrong, 1));
        desk.assert_refused("report wrong.jsonl", FAILURE, &["wrong.jsonl", message]);
    }
    desk.assert_refused("report tiny.toml", FAILURE, &["tiny.toml", "not results"]);
    desk.assert_refused("report tiny.jsonl -o ./tiny.jsonl", WRONG_USAGE, &["holds the results"]);
    assert!(desk.read("tiny.jsonl") == results);
}

#[test]
fn a_report_overwrites_no_runs_that_it_would_lose() {
    let desk = Desk::new();
    desk.hopwise("sweep tiny.toml --seeds 1 -o one.jsonl");
    desk.hopwise("sweep tiny.toml --seeds 2-2 -o two.jsonl");
    let one = desk.read("one.jsonl");
    // As when the flag's own file is forgotten before `*.jsonl`.
    for flag in ["-o", "--csv", "--summary-csv", "--merged"] {
        let command = format!("report {flag} one.jsonl two.jsonl");
        desk.assert_refused(&command, WRONG_USAGE, &["one.jsonl", "would be lost"]);
    }
    assert!(desk.read("one.jsonl") == one);
    assert!(!desk.path("report.html").exists());

    desk.hopwise("report one.jsonl --merged all.jsonl");
    desk.hopwise("report one.jsonl two.jsonl --merged all.jsonl");
    assert_eq!(desk.runs("all.jsonl").len(), 8);
    desk.assert_refused("report one.jsonl --csv a --merged ./a", WRONG_USAGE, &["two outputs"]);
}
