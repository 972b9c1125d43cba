//! `hopwise demo`, through the real binary.

#![cfg(feature = "dos")]

use std::process::Command;

use serde_json::{Value, json};

fn demo(args: &[&str]) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_hopwise")).arg("demo").args(args).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_whole_stream_arrives_over_another_route() {
    let outcome: Value = serde_json::from_str(&demo(&["--json"])).unwrap();
    assert_eq!(outcome["route_before"], json!(["A", "B", "C", "F"]));
    assert_eq!(outcome["route_after"], json!(["A", "D", "E", "F"]));
    assert_eq!(outcome["bytes_sent"], 2_000_000);
    assert_eq!(outcome["bytes_received"], 2_000_000);
    assert_eq!(outcome["packets_lost"], 0);
}

#[test]
fn the_story_shows_both_routes() {
    let story = demo(&[]);
    assert!(story.contains("A > B > C > F") && story.contains("A > D > E > F"), "{story}");
}
