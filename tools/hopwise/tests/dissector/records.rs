//! The records in a node's own capture.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use fastrand::Rng;
use hopwise_pcap::{Reader, record::RECORD_ETHERTYPE};
use pcap_file::pcap::{PcapPacket, PcapWriter};
use tempfile::{NamedTempFile, TempDir};

use crate::decode::decode;
use crate::tshark::Fields;
use crate::{first, names, tshark, values};

const ETHERNET_HEADER: usize = 14;

/// The middle of a line, whose far end stops while packets flow both ways.
const SCENARIO: &str = "version = 1
duration = 4
movement = { model = 'line', nodes = 3 }
traffic.flows = [{ src = 0, dst = 2 }, { src = 1, dst = 0 }, { src = 0, dst = 1 }]
faults = [{ at = 2, kind = 'stop', node = 2 }]
";

fn with_own_capture(check: impl FnOnce(&Path)) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("line.toml"), SCENARIO).unwrap();
    let mut sim = Command::new(env!("CARGO_BIN_EXE_hopwise"));
    sim.args("sim line.toml --capture own.pcapng --capture-node 1".split(' '));
    let output = sim.current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    check(&folder.path().join("own.pcapng"));
}

fn all<'a>(frames: &'a [Fields], name: &'a str) -> impl Iterator<Item = &'a str> {
    frames.iter().filter_map(move |fields| fields.get(name)).flatten().map(String::as_str)
}

#[test]
fn settings_statuses_and_changes_are_shown() {
    if !tshark::is_installed() {
        return;
    }
    let fields =
        "kind malformed unknown call.type call.status call.change call.size call.from length";
    let mut wanted = Vec::from_iter(fields.split(' ').map(|field| format!("hopwise.{field}")));
    wanted.extend(names(&["json.key", "frame.len"]));
    with_own_capture(|capture| {
        let (shown, decoded) = (tshark::dissect(capture, &[], &wanted), decode(capture));
        assert_eq!(shown.len(), decoded.len());
        for (fields, line) in shown.iter().zip(&decoded) {
            assert_eq!(first(fields, "kind").or(Some("other")), line["kind"].as_str(), "{line}");
        }
        assert_eq!(all(&shown, "malformed").chain(all(&shown, "unknown")).count(), 0);
        assert!(shown[0]["json.key"].iter().any(|key| key == "profile"));
        assert_eq!(values(&shown, "call.type"), ["1", "2", "3", "4", "5", "6", "7", "8"].into());
        assert_eq!(values(&shown, "call.status"), ["0", "1", "2"].into());
        assert_eq!(values(&shown, "call.change"), ["link_up"].into());
        assert_eq!(values(&shown, "call.from"), ["02:00:00:00:00:00", "02:00:00:00:00:02"].into());

        // Each size that a call gives is that of the next packet which is no record.
        let sizes = all(&shown, "call.size").filter(|&size| size != "0");
        let packets = shown.iter().filter(|fields| first(fields, "kind") != Some("record"));
        let lengths = packets.map(|fields| fields["frame.len"][0].parse::<usize>().unwrap());
        let payloads = lengths.map(|length| (length - ETHERNET_HEADER).to_string());
        assert_eq!(Vec::from_iter(sizes), Vec::from_iter(payloads));
    });
}

#[test]
fn damaged_and_cut_records_raise_no_lua_error() {
    if !tshark::is_installed() {
        return;
    }
    with_own_capture(|capture| {
        let (mut reader, mut records) = (Reader::open(capture).unwrap(), Vec::new());
        while let Some(frame) = reader.next_frame().unwrap() {
            if frame.bytes[12..ETHERNET_HEADER] == RECORD_ETHERTYPE.to_be_bytes() {
                records.push(frame.bytes[..frame.bytes.len().min(800)].to_vec());
            }
        }
        let (damaged, mut random) = (NamedTempFile::new().unwrap(), Rng::with_seed(1));
        let mut writer = PcapWriter::new(File::create(&damaged).unwrap()).unwrap();
        for mut record in records.into_iter().cycle().take(1500) {
            let mut place = || random.usize(ETHERNET_HEADER..record.len());
            let (changed, kept) = ([place(), place(), place()], place().max(place()) + 1);
            changed.into_iter().for_each(|place| record[place] = random.u8(..20));
            let length = if random.bool() { record.len() } else { kept };
            let packet = PcapPacket::new(Duration::ZERO, length as u32, &record[..kept]);
            writer.write_packet(&packet).unwrap();
        }
        let wanted = names(&["hopwise.kind", "hopwise.cut", "hopwise.unknown"]);
        let shown = tshark::dissect(damaged.path(), &[], &wanted);
        assert_eq!(all(&shown, "kind").count(), 1500);
        assert_eq!(values(&shown, "kind"), ["malformed", "other", "record"].into());
        assert!(all(&shown, "cut").count() > 0 && all(&shown, "unknown").count() > 0);
    });
}
