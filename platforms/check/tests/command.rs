//! The binary, as someone who has a failure to look into would use it.

use std::process::Command;

/// The exit code, stdout and stderr.
fn check(arguments: &[&str]) -> (i32, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_hopwise-check")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn what_a_failing_search_prints_replays_from_a_file() {
    let (code, printed, _) = check(&["random", "protocol=dos", "planted=forget-on-eviction"]);
    assert_eq!(code, 1);
    assert!(printed.contains(" loop: "), "{printed}");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &printed).unwrap();
    assert_eq!(check(&["replay", file.path().to_str().unwrap()]), (1, printed, String::new()));
}

#[test]
fn a_replay_says_what_each_step_did() {
    let trace = "nodes=2; join A B; send A B; duplicate A B; hold A B; lose B A 7; deliver B A";
    let expected = "\
trace-format=1
protocol=dos profile=default feedback=stack
nodes=2 medium=wire seed=0
join A B
send A B
duplicate A B      # request
hold A B           # request
lose B A 7         # no such frame
deliver B A        # reply
                   # A to B: via B, label max
# No loop and no stall.
";
    assert_eq!(check(&["replay", "--trace", trace]), (0, expected.into(), String::new()));
}

#[test]
fn settings_narrow_a_search() {
    let (code, _, report) = check(&[
        "exhaustive",
        "--scope=races",
        "--depth=1",
        "protocol=dos",
        "profile=paper",
        "feedback=link",
    ]);
    // Four frames are in the air. Each can arrive, be lost, or be duplicated.
    let expected = "protocol=dos profile=paper feedback=link: races to depth 1: 13 states, \
                    0 after an eviction, 1 recoveries, 0 excused\n";
    assert_eq!((code, report.as_str()), (0, expected));
}

#[test]
fn a_scope_with_positions_is_refused_for_a_protocol_that_ignores_them() {
    let (code, _, message) = check(&["exhaustive", "--scope=predicting", "protocol=aodv"]);
    assert!(code == 2 && message.contains("use positions"), "{message}");
}

#[test]
fn a_wrong_trace_is_refused_with_its_place_and_cause() {
    for (trace, cause) in [
        ("", "no steps"),
        ("trace-format=2", "reads only trace-format=1"),
        ("nodes=1000", "2 to 8 nodes"),
        ("destinations=0", "line 1: `destinations=0`"),
        ("protocol=ospf", "not one of: dos"),
        ("join A B\nsend A Z", "line 2: `send A Z`: `Z` is not one of the nodes A to C"),
        ("join A A", "named twice"),
        ("join A C; nodes=2", "before the first step"),
        ("wait 99999999s", "up to 600s"),
        ("lose A B first", "not a count"),
        ("position A here", "not a place such as 100m"),
        ("position A 0m turn", "not a speed such as 10m/s"),
        ("dance", "not a step"),
        ("switch=hellos; run 1s", "hellos"),
        ("profile=paper positions=true; run 1s", "in which they are optional"),
        ("protocol=aodv switch=plain-ip; run 1s", "no boot ids"),
    ] {
        let (code, _, message) = check(&["replay", "--trace", trace]);
        assert!(code == 2 && message.contains(cause), "{trace}: {message}");
    }
}
