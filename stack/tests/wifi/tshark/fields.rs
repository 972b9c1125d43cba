//! What the parsers read, under tshark's names.

use std::collections::BTreeMap;

use hopwise_stack::wifi::{Body, Fcs, Frame, FrameControl, Header, Radiotap, WifiError, parse};

/// An empty value claims that tshark finds no such field either.
pub(super) type Fields = BTreeMap<&'static str, String>;

/// Writes numbers and truth values in decimal, whatever the field and tshark's version.
pub(super) fn normalise(name: &str, text: &str) -> String {
    match (text, text.strip_prefix("0x")) {
        ("True", _) => "1".into(),
        ("False", _) => "0".into(),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).expect(name).to_string(),
        _ => text.into(),
    }
}

pub(super) fn of_radiotap(bytes: &[u8]) -> Fields {
    let (radiotap, rest) = Radiotap::parse(bytes).unwrap();
    let mut fields = radio_fields(&radiotap);
    fields.insert("radiotap.length", (bytes.len() - rest.len()).to_string());
    match parse(bytes) {
        Ok(captured) => {
            let status = match captured.fcs {
                Fcs::Absent => "",
                Fcs::Verified => "1",
                Fcs::Placeholder => "placeholder",
            };
            fields.insert("wlan.fcs.status", status.into());
            fields.extend(captured.frame.map_or_else(no_frame, |frame| frame_fields(&frame)));
        }
        Err(reason) => fields.extend([evidence_of(reason, &radiotap, rest)]),
    }
    fields
}

pub(super) fn of_bare_frame(bytes: &[u8]) -> Fields {
    frame_fields(&Frame::parse(bytes).unwrap())
}

/// PPI is another radio header, which states its length in the same place.
pub(super) fn of_ppi(bytes: &[u8]) -> Fields {
    of_bare_frame(&bytes[u16::from_le_bytes([bytes[2], bytes[3]]).into()..])
}

/// What tshark must show of a frame that the parsers refuse.
fn evidence_of(reason: WifiError, radiotap: &Radiotap, frame: &[u8]) -> (&'static str, String) {
    let is_flagged = radiotap.flags.is_some_and(|flags| flags & crate::build::BAD_FCS != 0);
    match (reason, Header::parse(frame)) {
        (WifiError::BadPlcp, _) => ("radiotap.rxflags.badplcp", "1".into()),
        (WifiError::BadFcs, _) if is_flagged => ("radiotap.flags.badfcs", "1".into()),
        // tshark does not check a frame of an unknown version.
        (WifiError::BadFcs, Err(WifiError::Version(it))) => ("wlan.fc.version", it.to_string()),
        (WifiError::BadFcs, _) => ("wlan.fcs.status", "0".into()),
        _ => panic!("{reason}: {frame:02x?}"),
    }
}

fn radio_fields(radiotap: &Radiotap) -> Fields {
    let mut fields = Fields::from([
        ("radiotap.flags", text(radiotap.flags)),
        ("radiotap.channel.freq", text(radiotap.frequency_mhz)),
        ("radiotap.dbm_antsignal", text(radiotap.signal_dbm)),
        ("radiotap.rxflags", text(radiotap.rx_flags)),
        ("radiotap.txflags", text(radiotap.tx_flags)),
        ("radiotap.data_retries", text(radiotap.data_retries)),
    ]);
    // Without a rate field, tshark works one out from the MCS.
    let mbits = radiotap.rate.map(|rate| f32::from(rate) / 2.0);
    fields.extend(mbits.map(|mbits| ("radiotap.datarate", mbits.to_string())));
    fields
}

fn no_frame() -> Fields {
    Fields::from([("wlan.fc.type", String::new())])
}

fn frame_fields(frame: &Frame<'_>) -> Fields {
    let mut fields = header_fields(&frame.header);
    match frame.body {
        Body::Aggregate => fields.extend([("wlan.qos.amsdupresent", "1".into())]),
        Body::Packet { ethertype, payload } => fields
            .extend([("llc.type", ethertype.to_string()), ("data.data", octets(payload).concat())]),
        _ => fields.extend([("llc.type", String::new())]),
    }
    let mesh = frame.mesh_control;
    fields.extend([
        ("wlan.fixed.mesh_ttl", text(mesh.map(|mesh| mesh.ttl))),
        ("wlan.fixed.mesh_sequence", text(mesh.map(|mesh| mesh.sequence))),
    ]);
    fields.extend(mesh.into_iter().flat_map(|mesh| {
        let (alone, of_two) = mesh.destination.map_or((mesh.source, None), |_| (None, mesh.source));
        [
            ("wlan.fixed.mesh_addr4", address(alone)),
            ("wlan.fixed.mesh_addr5", address(mesh.destination)),
            ("wlan.fixed.mesh_addr6", address(of_two)),
        ]
    }));
    fields
}

fn header_fields(header: &Header) -> Fields {
    let Header { control, addresses, .. } = *header;
    let flag = |flag| u8::from(control.has(flag)).to_string();
    Fields::from([
        ("wlan.fc.type", (control.kind() as u8).to_string()),
        ("wlan.fc.subtype", control.subtype().to_string()),
        ("wlan.fc.tods", flag(FrameControl::TO_DS)),
        ("wlan.fc.fromds", flag(FrameControl::FROM_DS)),
        ("wlan.fc.frag", flag(FrameControl::MORE_FRAGMENTS)),
        ("wlan.fc.retry", flag(FrameControl::RETRY)),
        ("wlan.fc.protected", flag(FrameControl::PROTECTED)),
        ("wlan.ra", address(addresses.receiver)),
        ("wlan.ta", address(addresses.transmitter)),
        ("wlan.da", address(addresses.destination)),
        ("wlan.sa", address(addresses.source)),
        ("wlan.bssid", address(addresses.bssid)),
        ("wlan.seq", text(header.sequence)),
        ("wlan.frag", text(header.fragment)),
        ("wlan.qos", text(header.qos_control)),
        ("wlan.qos.tid", text(header.tid())),
        ("wlan.htc", text(header.ht_control)),
    ])
}

fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn address(address: Option<[u8; 6]>) -> String {
    text(address.map(|address| octets(&address).join(":")))
}

fn octets(bytes: &[u8]) -> Vec<String> {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
