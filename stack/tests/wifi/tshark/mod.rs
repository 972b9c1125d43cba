//! Holds what the parsers read against what tshark reads, field by field.

mod differences;
mod fields;
mod generated;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapReader, PcapWriter};

use fields::Fields;

/// Makes tshark check each FCS, take each frame alone, and show a packet as its bytes.
const OPTIONS: &str = "-n -o wlan.check_checksum:TRUE -o wlan.defragment:FALSE \
    --disable-protocol ip --disable-protocol ipv6 --disable-protocol arp \
    -T fields -E occurrence=f";

#[test]
fn public_captures_are_read_alike() {
    let Some(corpus) = std::env::var_os("HOPWISE_CORPUS") else {
        return println!("SKIP: HOPWISE_CORPUS is not set");
    };
    if !tshark_is_installed() {
        return;
    }
    let files = fs::read_dir(Path::new(&corpus).join("captures")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let pcaps = paths.filter(|path| path.extension().is_some_and(|it| it == "pcap"));
    assert!(pcaps.map(|path| compare(&path)).sum::<usize>() > 0, "no capture holds 802.11");
}

#[test]
fn generated_frames_are_read_alike() {
    if !tshark_is_installed() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("generated.pcap");
    let header = PcapHeader { datalink: DataLink::IEEE802_11_RADIOTAP, ..Default::default() };
    let mut writer = PcapWriter::with_header(File::create(&path).unwrap(), header).unwrap();
    let frames = generated::all();
    for frame in &frames {
        writer.write_packet(&PcapPacket::new(Duration::ZERO, frame.len() as u32, frame)).unwrap();
    }
    assert_eq!(compare(&path), frames.len());
}

/// Says `SKIP` if it is not.
fn tshark_is_installed() -> bool {
    let is_installed = Command::new("tshark").arg("--version").output().is_ok();
    if !is_installed {
        println!("SKIP: tshark is not on the PATH");
    }
    is_installed
}

/// Returns the number of frames, which is 0 for a capture of another kind of link.
fn compare(path: &Path) -> usize {
    let ours = read_with_parsers(path);
    if ours.is_empty() {
        return 0;
    }
    let names = ours.iter().flat_map(Fields::keys).chain(&differences::CONTEXT).copied().collect();
    let theirs = read_with_tshark(path, &names);
    assert_eq!(ours.len(), theirs.len(), "{}", path.display());

    let values = ours.iter().flat_map(Fields::values);
    let (compared, present) = (values.clone().count(), values.filter(|it| !it.is_empty()).count());
    println!("{}: {} frames, {compared} fields, {present} present", path.display(), ours.len());
    for (cause, count) in explain_differences(&ours, &theirs) {
        println!("  {count} differ: {cause}");
    }
    ours.len()
}

/// Counts the differences by cause, and fails on any that has none.
fn explain_differences(ours: &[Fields], theirs: &[Fields]) -> BTreeMap<&'static str, usize> {
    let (mut causes, mut unexplained) = (BTreeMap::new(), Vec::new());
    for (number, (ours, theirs)) in (1..).zip(ours.iter().zip(theirs)) {
        for (name, value) in ours.iter().filter(|&(name, value)| *value != theirs[name]) {
            match differences::cause(name, ours, theirs) {
                Some(cause) => *causes.entry(cause).or_default() += 1,
                None => unexplained.push(format!(
                    "frame {number}: {name} is {value:?}, and {:?} to tshark",
                    theirs[name]
                )),
            }
        }
    }
    assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
    causes
}

fn read_with_parsers(path: &Path) -> Vec<Fields> {
    let mut capture = PcapReader::new(File::open(path).unwrap()).unwrap();
    let read = match capture.header().datalink {
        DataLink::IEEE802_11_RADIOTAP => fields::of_radiotap,
        DataLink::IEEE802_11 => fields::of_bare_frame,
        DataLink::PPI => fields::of_ppi,
        _ => return Vec::new(),
    };
    std::iter::from_fn(|| Some(read(&capture.next_packet()?.unwrap().data))).collect()
}

fn read_with_tshark(path: &Path, names: &BTreeSet<&'static str>) -> Vec<Fields> {
    let no_preferences = tempfile::tempdir().unwrap();
    let mut tshark = Command::new("tshark");
    tshark.env("WIRESHARK_CONFIG_DIR", no_preferences.path());
    tshark.args(OPTIONS.split(' ')).args(names.iter().flat_map(|name| ["-e", name]));
    let output = tshark.arg("-r").arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let fields = |line: &str| {
        let value = |(&name, text)| (name, fields::normalise(name, text));
        names.iter().zip(line.split('\t')).map(value).collect()
    };
    String::from_utf8(output.stdout).unwrap().lines().map(fields).collect()
}
