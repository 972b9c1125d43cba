//! What 802.11 adds: frames that carry no packet, and how a frame fared on the air.

use hopwise_stack::TransmitStatus;
use hopwise_stack::wifi::{FrameControl, Kind};

use super::summary::Summary;
use crate::{Layers, Wifi};

/// Names a frame that carries no packet in the clear.
pub(super) fn frame(out: &mut Summary, wifi: &Wifi) {
    let Some(control) = wifi.header.map(|header| header.control) else {
        out.say("802.11 transmission with no frame");
        return;
    };
    out.say("802.11 ").say(match (control.kind(), control.subtype()) {
        (Kind::Management, 0 | 2) => "association request",
        (Kind::Management, 1 | 3) => "association response",
        (Kind::Management, 4) => "probe request",
        (Kind::Management, 5) => "probe response",
        (Kind::Management, 8) => "beacon",
        (Kind::Management, 10) => "disassociation",
        (Kind::Management, 11) => "authentication",
        (Kind::Management, 12) => "deauthentication",
        (Kind::Management, 13 | 14) => "action",
        (Kind::Management, _) => "management",
        (Kind::Control, 8) => "block ACK request",
        (Kind::Control, 9) => "block ACK",
        (Kind::Control, 11) => "RTS",
        (Kind::Control, 12) => "CTS",
        (Kind::Control, 13) => "ACK",
        (Kind::Control, _) => "control",
        (Kind::Data, 4..=7 | 12..) => "null data",
        (Kind::Data, _) if control.has(FrameControl::PROTECTED) => "encrypted data",
        (Kind::Data, _) => "data",
        (Kind::Extension, _) => "extension",
    });
}

/// Ends the line of any frame from the air.
pub(super) fn remarks(out: &mut Summary, layers: &Layers<'_>) {
    let Some(wifi) = &layers.wifi else { return };
    if let Some(signal) = wifi.radiotap.and_then(|radiotap| radiotap.signal_dbm) {
        out.say(", ").say(signal).say(" dBm");
    }
    if wifi.is_retry() {
        out.say(", retry");
    }
    if let Some(retries) = wifi.retries() {
        out.say(", retries ").say(retries);
    }
    if let Some(TransmitStatus::Failed { .. }) = wifi.transmit_status() {
        out.say(", failed");
    }
}
