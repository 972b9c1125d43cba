//! Holds each frame's number, time, lengths, addresses and retries against tshark's.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::build::Order::Big;
use crate::build::ip_on_every_link;
use crate::decode_sound_file;

const FIELDS: &str = "-n -T fields -E occurrence=f -e frame.number -e frame.time_epoch \
    -e frame.len -e frame.cap_len -e radiotap.data_retries -e frame.protocols \
    -e ip.src -e ip.dst -e ipv6.src -e ipv6.dst -e aodv.type";

#[test]
fn public_captures_are_read_alike() {
    for capture in corpus() {
        compare(&capture);
    }
}

#[test]
fn they_are_read_alike_in_each_kind_of_pcap() {
    let (folder, captures) = (tempfile::tempdir().unwrap(), corpus());
    for format in ["pcap", "nsecpcap", "modpcap"] {
        // One pcap file cannot hold several link types.
        let saved = captures.iter().filter_map(|it| editcap(it, &["-F", format], folder.path()));
        assert!(saved.inspect(|path| compare(path)).count() >= captures.len() / 2);
    }
}

#[test]
fn they_are_read_alike_as_the_sections_of_one_pcapng_file_at_any_snap_length() {
    let (folder, captures) = (tempfile::tempdir().unwrap(), corpus());
    if captures.is_empty() {
        return;
    }
    let mut sections = Vec::new();
    for snap_length in ["1", "14", "20", "30", "34", "40", "54", "64", "68", "96", "262144"] {
        for capture in &captures {
            let saved = editcap(capture, &["-F", "pcapng", "-s", snap_length], folder.path());
            sections.extend(fs::read(saved.unwrap()).unwrap());
        }
    }
    let joined = folder.path().join("joined");
    fs::write(&joined, sections).unwrap();
    compare(&joined);
}

#[test]
fn every_link_is_read_alike() {
    if !tshark_is_installed() {
        return;
    }
    let mut file = Big.section();
    for (interface, (link_type, frame)) in (0..).zip(ip_on_every_link()) {
        let resolution = [3, 6, 9, 0x8a][interface as usize % 4];
        file.extend(Big.interface(link_type, 0, &[(9, &[resolution])]));
        file.extend(Big.packet(interface, 1_234_567_891, &frame));
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("links");
    fs::write(&path, file).unwrap();
    compare(&path);
}

fn compare(path: &Path) {
    let ours = decode_sound_file(&fs::read(path).unwrap());
    let output = Command::new("tshark")
        .args(FIELDS.split_whitespace())
        .arg("-r")
        .arg(path)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let theirs = String::from_utf8(output.stdout).unwrap();
    assert_eq!(ours.len(), theirs.lines().count(), "{}", path.display());
    assert!(!ours.is_empty());
    for (ours, theirs) in ours.iter().zip(theirs.lines()) {
        compare_frame(ours, theirs, path);
    }
}

fn compare_frame(ours: &Value, line: &str, path: &Path) {
    let fields = Vec::from_iter(line.split('\t'));
    let (protocols, aodv_type) = (fields[5], fields[10]);
    let is_ipv4 = protocols.split(':').find(|name| ["ip", "ipv6"].contains(name)) == Some("ip");
    let theirs = [&fields[..5], if is_ipv4 { &fields[6..8] } else { &fields[8..10] }].concat();
    let names = ["frame", "time", "length", "captured", "retries", "src", "dst"];
    let text = |name| match &ours[name] {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    };
    assert_eq!(names.map(text)[..], theirs, "{}: {ours}", path.display());
    if let Ok(number) = aodv_type.parse::<usize>() {
        assert_eq!(ours["kind"], json!(["request", "reply", "error", "ack"])[number - 1], "{ours}");
    }
}

fn editcap(capture: &Path, options: &[&str], folder: &Path) -> Option<PathBuf> {
    let saved = folder.join(capture.file_stem().unwrap());
    let output = Command::new("editcap").args(options).args([capture, &saved]).output().unwrap();
    output.status.success().then_some(saved)
}

/// The public captures. Without them or tshark there are none, and it says `SKIP`.
fn corpus() -> Vec<PathBuf> {
    let Some(corpus) = std::env::var_os("HOPWISE_CORPUS") else {
        println!("SKIP: HOPWISE_CORPUS is not set");
        return Vec::new();
    };
    let files = fs::read_dir(Path::new(&corpus).join("captures")).unwrap();
    let captures = Vec::from_iter(files.map(|file| file.unwrap().path()));
    assert!(!captures.is_empty());
    if tshark_is_installed() { captures } else { Vec::new() }
}

/// Says `SKIP` if it is not.
fn tshark_is_installed() -> bool {
    let runs = |program| Command::new(program).arg("--version").output().is_ok();
    let is_installed = runs("tshark") && runs("editcap");
    if !is_installed {
        println!("SKIP: tshark and editcap are not on the PATH");
    }
    is_installed
}
