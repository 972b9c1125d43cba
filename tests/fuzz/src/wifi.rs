//! What a monitor interface hears: a radiotap header and an 802.11 frame.

use hopwise_stack::ETHERTYPE;
use hopwise_stack::wifi::{self, DataFrame, Frame, Injection};

use crate::Target;

pub(crate) const WIFI_FRAME: Target = Target {
    name: "wifi-frame",
    run: wifi_frame,
    seeds: || [[4; 6], [0xff; 6]].map(|to| injected(to, [2; 6], ETHERTYPE, b"payload")).into(),
};

fn wifi_frame(bytes: &[u8]) {
    // Some captures have no radiotap header.
    if let Some(data) = Frame::parse(bytes).ok().and_then(|frame| frame.data()) {
        assert!(bytes.ends_with(data.payload));
    }
    let Ok(captured) = wifi::parse(bytes) else { return };
    assert_eq!(captured.frame.is_none(), captured.radiotap.has_no_frame);
    if captured.radiotap.transmit_status().is_some() {
        assert!(captured.radiotap.tx_flags.is_some());
    }
    let Some(data) = captured.data else { return };
    let fcs_bytes = if captured.radiotap.has_fcs() { 4 } else { 0 };
    assert!(bytes[..bytes.len() - fcs_bytes].ends_with(data.payload));

    let emitted = injected(data.receiver, data.transmitter, data.ethertype, data.payload);
    let again = wifi::parse(&emitted).expect("it is sound").data.expect("it carries a packet");
    assert_eq!(essence(again), essence(data));
}

fn essence(data: DataFrame<'_>) -> ([u8; 6], [u8; 6], u16, &[u8]) {
    (data.receiver, data.transmitter, data.ethertype, data.payload)
}

fn injected(to: [u8; 6], from: [u8; 6], ethertype: u16, payload: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    Injection { to, from, sequence: 1, rate: 12, retries: 6, ethertype }.emit(payload, &mut bytes);
    bytes
}
