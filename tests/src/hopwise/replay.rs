//! `hopwise replay`, on a node's own capture.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use hopwise_stack::Course;
use hopwise_stack::tape::Change;
use serde::Deserialize;
use serde_json::{Deserializer, Value};

use super::binary;
use super::control::parse;
use crate::Outcome;

/// A replay that found no difference.
pub struct Replay {
    /// Those that its timeline has.
    pub kinds: BTreeSet<String>,
    /// How many frames it sent again.
    pub frames_matched: u64,
}

/// Replays a capture, which must be whole and must be reproduced exactly.
#[track_caller]
pub fn replay(capture: &Path, flags: &[&str]) -> Replay {
    let mut command = Command::new(binary());
    let output = Outcome::of(command.args(["replay", "--json"]).arg(capture).args(flags));
    let lines: Vec<Value> = output.expect_success().lines().map(parse).collect();
    let matched = lines.last().and_then(|last| last["frames_matched"].as_u64());
    Replay {
        kinds: lines.iter().filter_map(|line| Some(line["kind"].as_str()?.to_owned())).collect(),
        frames_matched: matched.expect("the last line has the verdict"),
    }
}

/// Each course that the node of a capture was given. Its records hold changes as JSON.
pub fn courses(capture: &Path) -> Vec<Course> {
    let bytes = fs::read(capture).expect("read the capture");
    let tails = (0..bytes.len()).filter_map(|at| bytes[at..].strip_prefix(br#"{"change":"#));
    let course = |json| match Change::deserialize(&mut Deserializer::from_slice(json)) {
        Ok(Change::Position { course, .. }) => Some(course),
        other => other.map(|_| None).expect("a change is understood"),
    };
    tails.filter_map(course).collect()
}
