//! The dissector and `hopwise decode` must say the same of each frame.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::capture::Carrier;
use crate::{PORT, first, names, traffic, tshark, values};

/// Members of `decode --json`, and the fields that stand for them.
const COUNTERPARTS: [(&str, &str); 10] = [
    ("kind", "kind"),
    ("sender_boot", "sender"),
    ("receiver_boot", "receiver"),
    ("sequence", "sequence"),
    ("ack_next", "ack.next"),
    ("origin_boot", "packet.origin"),
    ("packet", "packet.number"),
    ("fragment_offset", "fragment.offset"),
    ("fragment_total", "fragment.total"),
    ("count", "seal.count"),
];

pub(crate) fn decode(capture: &Path) -> Vec<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hopwise"));
    let output = command.args(["decode", "--json"]).arg(capture).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let lines = String::from_utf8(output.stdout).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn text(value: &Value) -> Option<String> {
    (!value.is_null()).then(|| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

#[test]
fn both_read_the_same_from_what_stacks_send() {
    if !tshark::is_installed() {
        return;
    }
    let frames = traffic::frames();
    let mut wanted = names(&["ip.src", "ip.dst", "ipv6.src", "ipv6.dst", "hopwise.seal.nonce"]);
    wanted.extend(COUNTERPARTS.map(|(_, field)| format!("hopwise.{field}")));
    for carrier in [Carrier::PaddedEthernet, Carrier::Wifi, Carrier::Udp(PORT)] {
        let capture = carrier.capture(&frames);
        let (shown, decoded) =
            (tshark::dissect(capture.path(), &[], &wanted), decode(capture.path()));
        assert_eq!((shown.len(), decoded.len()), (frames.len(), frames.len()));
        for (fields, line) in shown.iter().zip(&decoded) {
            for (member, field) in COUNTERPARTS {
                // A sealed node's boot id is the start of its nonce.
                let nonce = first(fields, "seal.nonce").filter(|_| field == "sender");
                let value = first(fields, field).map(|value| value.trim_start_matches("0x"));
                let value = value.or(nonce.map(|nonce| &nonce[..8]));
                assert_eq!(value, text(&line[member]).as_deref(), "{member} of {line}");
            }
            // Only `decode` looks into a first fragment.
            for end in ["src", "dst"].into_iter().filter(|_| line["fragment_offset"] != 0) {
                let address =
                    ["ip", "ipv6"].iter().find_map(|ip| first(fields, &format!("{ip}.{end}")));
                assert_eq!(address, line[end].as_str(), "{end} of {line}");
            }
        }
        let kinds =
            "ack data echo error goodbye notice other probe reply reply_ack request sealed trace";
        assert_eq!(values(&shown, "kind"), kinds.split(' ').collect());
    }
}

#[test]
fn both_give_a_damaged_frame_the_same_kind() {
    if !tshark::is_installed() {
        return;
    }
    let frames = traffic::damaged_frames();
    let capture = Carrier::Ethernet.capture(&frames);
    let shown = tshark::dissect(capture.path(), &[], &names(&["hopwise.kind"]));
    let decoded = decode(capture.path());
    assert_eq!((shown.len(), decoded.len()), (frames.len(), frames.len()));
    for ((frame, fields), line) in frames.iter().zip(&shown).zip(&decoded) {
        assert_eq!(first(fields, "kind"), line["kind"].as_str(), "{line}: {frame:02x?}");
    }
    assert!(values(&shown, "kind").contains("malformed"));
}
