//! `hopwise decode` as a command: its input, its output and its exit status.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};

use base64ct::{Base64UrlUnpadded, Encoding};
use hopwise_sim::{NodeId, Setup};
use hopwise_stack::{ETHERTYPE, Key};
use serde_json::Value;
use tempfile::TempDir;

const HOPWISE: &str = env!("CARGO_BIN_EXE_hopwise");
const ETHERNET: u32 = 1;

fn header(link_type: u32) -> Vec<u8> {
    [0xa1b2_c3d4, 0x0004_0002, 0, 0, 0, link_type].map(u32::to_le_bytes).concat()
}

fn record(payload: &[u8]) -> Vec<u8> {
    let frame = [&[2; 12][..], &ETHERTYPE.to_be_bytes(), payload].concat();
    let length = frame.len() as u32;
    [[7, 0, length, length].map(u32::to_le_bytes).concat(), frame].concat()
}

/// The records of a mesh that delivers one packet.
fn traffic(keys: Vec<Key>) -> Vec<Vec<u8>> {
    let mut mesh = Setup { keys, ..Setup::default() }.line(2);
    mesh.send(NodeId(0), NodeId(1), 1);
    mesh.run_until_idle();
    mesh.frames().iter().map(|frame| record(&frame.payload)).collect()
}

fn decode(capture: &[u8], flags: &[&str]) -> Output {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("mesh.cap"), capture).unwrap();
    let mut command = Command::new(HOPWISE);
    command.args(["decode", "mesh.cap"]).args(flags).current_dir(&folder).output().unwrap()
}

fn decode_pipe() -> Child {
    let mut command = Command::new(HOPWISE);
    command.args(["decode", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

fn kinds(output: &Output) -> Vec<Value> {
    let kind = |line: &str| serde_json::from_str::<Value>(line).unwrap()["kind"].clone();
    str::from_utf8(&output.stdout).unwrap().lines().map(kind).collect()
}

fn complaint(output: &Output) -> &str {
    str::from_utf8(&output.stderr).unwrap()
}

#[test]
fn key_files_open_sealed_frames() {
    let folder = TempDir::new().unwrap();
    let [wrong, right] = ["wrong", "right"].map(|name| {
        let path = folder.path().join(name);
        fs::write(&path, Command::new(HOPWISE).arg("keygen").output().unwrap().stdout).unwrap();
        path.to_str().unwrap().to_owned()
    });
    let text = fs::read_to_string(&right).unwrap();
    let secret = Base64UrlUnpadded::decode_vec(text.trim().rsplit(':').next().unwrap()).unwrap();
    let records = traffic(vec![Key::new(*secret.first_chunk().unwrap())]);
    let capture = [header(ETHERNET), records.concat()].concat();

    let closed = kinds(&decode(&capture, &["--json", "--key-file", &wrong]));
    assert_eq!(closed, vec!["sealed"; records.len()]);
    let opened = kinds(&decode(&capture, &["--json", "--key-file", &wrong, "--key-file", &right]));
    assert!(opened.contains(&"data".into()) && !opened.contains(&"sealed".into()), "{opened:?}");
}

#[test]
fn a_cut_file_gives_its_whole_frames_and_then_fails() {
    let records = traffic(Vec::new());
    let capture = [&header(ETHERNET), &records[0], &records[1], &records[2][..20]].concat();
    let output = decode(&capture, &["--json"]);
    assert_eq!((output.status.code(), kinds(&output).len()), (Some(1), 2));
    let end = capture.len();
    let expected = format!("error: mesh.cap: cut short after frame 2: it ends at byte {end}\n");
    assert_eq!(complaint(&output), expected);
}

#[test]
fn what_is_not_a_capture_fails_by_name() {
    let output = decode(b"some notes\n", &[]);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
    assert!(complaint(&output).contains("mesh.cap: not a capture: it is text"));
}

#[test]
fn an_unknown_link_type_is_named_once_and_its_frames_are_listed() {
    let output = decode(&[header(220), record(b"one"), record(b"two")].concat(), &["--json"]);
    assert!(output.status.success());
    assert_eq!(kinds(&output), ["other", "other"]);
    assert_eq!(complaint(&output).matches("link type 220 (USB)").count(), 1);
}

#[test]
fn each_frame_of_a_live_pipe_is_shown_before_the_next_is_whole() {
    let mut child = decode_pipe();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let record = traffic(Vec::new()).remove(0);
    let (start, rest) = record.split_at(20);
    input.write_all(&[&header(ETHERNET), start].concat()).unwrap();
    for _ in 0..3 {
        input.write_all(&[rest, start].concat()).unwrap();
        assert!(lines.next().unwrap().unwrap().contains("request for 10.42.0.2"));
    }
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert!(complaint(&output).contains("standard input: cut short after frame 3"));
}

#[test]
fn a_closed_pipe_ends_it_quietly_though_the_input_goes_on() {
    let mut child = decode_pipe();
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    input.write_all(&header(ETHERNET)).unwrap();
    // Another test's child may hold the other end for a moment, so one line may not be enough.
    while input.write_all(&record(b"frame")).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), complaint(&output)), (Some(0), ""));
}
