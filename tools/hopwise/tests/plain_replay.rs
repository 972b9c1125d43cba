//! What `hopwise replay` prints of a capture that it does not replay as a node's own.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

fn hopwise(directory: &Path, command_line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hopwise"));
    command.current_dir(directory).args(command_line.split_whitespace()).output().unwrap()
}

#[track_caller]
fn stdout(directory: &TempDir, command_line: &str) -> String {
    let output = hopwise(directory.path(), command_line);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A folder with the demo's capture, and the address of a node in it.
fn demo() -> (TempDir, String) {
    let directory = TempDir::new().unwrap();
    stdout(&directory, "demo --capture demo.pcapng");
    let summary = json(&stdout(&directory, "replay demo.pcapng --summary --json"));
    let address = summary[1]["addresses"][0].as_str().unwrap().to_owned();
    (directory, address)
}

#[test]
fn it_prints_the_summary_the_assumptions_the_timeline_and_the_routes() {
    let (directory, address) = demo();
    let text = stdout(&directory, &format!("replay demo.pcapng --as {address}"));
    let parts =
        ["Nodes:", "Links:", "Discoveries:", "assumed: the node is", "away through", "Routes at"];
    let places = parts.map(|part| text.find(part).unwrap_or_else(|| panic!("{part}: {text}")));
    assert!(places.is_sorted(), "{text}");

    let summary = stdout(&directory, "replay demo.pcapng --summary");
    assert!(text.starts_with(&summary) && !summary.contains("assumed"), "{summary}");
}

#[test]
fn each_line_of_json_has_a_kind_and_the_last_has_the_exact_replay_s_next_hops() {
    let (directory, address) = demo();
    let lines = json(&stdout(&directory, &format!("replay demo.pcapng --json --as {address}")));
    let mut kinds = Vec::from_iter(lines.iter().map(|line| line["kind"].as_str().unwrap()));
    kinds.dedup();
    assert_eq!(kinds[..4], ["summary", "node", "link", "discovery"]);
    assert!(kinds.contains(&"assumption") && kinds.ends_with(&["end"]), "{kinds:?}");

    let in_use = |end: &Value| {
        let hops = end["routes"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|route| route["successors"].as_array().unwrap());
        Vec::from_iter(hops.filter(|hop| hop["in_use"] == true).map(|hop| hop["address"].clone()))
    };
    let (end, exact) =
        (lines.last().unwrap(), json(&stdout(&directory, "replay demo.pcapng --json")));
    assert!(!in_use(end).is_empty() && end.get("frames_matched").is_none());
    assert_eq!(in_use(end), in_use(exact.last().unwrap()));
}

#[test]
fn a_node_that_is_not_there_and_a_file_cut_short_are_told_after_the_summary() {
    let (directory, address) = demo();
    let bytes = std::fs::read(directory.path().join("demo.pcapng")).unwrap();
    std::fs::write(directory.path().join("cut.pcapng"), &bytes[..bytes.len() - 5]).unwrap();

    let cases = [
        ("replay demo.pcapng --as 192.0.2.9", &*address),
        ("replay cut.pcapng --summary", "cut short after frame"),
    ];
    for (command_line, words) in cases {
        let Output { status, stdout, stderr } = hopwise(directory.path(), command_line);
        let stderr = String::from_utf8(stderr).unwrap();
        assert_eq!(status.code(), Some(1), "{stderr}");
        assert!(stderr.contains(words), "{stderr}");
        assert!(String::from_utf8(stdout).unwrap().contains("Links:"));
    }
}
