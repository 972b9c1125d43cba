//! Control messages, in a mesh frame or in RFC 3561's own datagrams.

use std::net::IpAddr;

use hopwise_stack::wire::{Frame, Message, Messages, WireError};
use hopwise_stack::{MessageKind, Protocol};

use super::summary::{Kind, Summary};
use super::{dir, dsr, notice, ordinary, sequenced};
use crate::Ip;
use crate::family::{Family, protocol_name};

pub(super) fn messages(
    summary: &mut Summary,
    frame: &Frame<'_>,
    name: IpAddr,
    messages: Messages<'_>,
) {
    summary.say(protocol_name(frame.protocol)).field(" ", "name", name);
    let mut separator = ": ";
    summary.objects("messages", messages.iter(), |summary, each| {
        summary.say(std::mem::replace(&mut separator, "; "));
        message(summary, Protocol::with_number(frame.protocol), frame.unicast.is_some(), each);
    });
}

/// `scratch` is for the message as a mesh frame would carry it, which the stack can parse.
pub(super) fn rfc3561(summary: &mut Summary, ip: &Ip<'_>, bytes: &[u8], scratch: &mut Vec<u8>) {
    let kind = match bytes.first() {
        Some(1) => MessageKind::Request,
        Some(2) => MessageKind::Reply,
        Some(3) => MessageKind::Error,
        Some(4) => {
            summary.classify(Kind::Ack);
            MessageKind::ReplyAck
        }
        _ => return ordinary::packet(summary, ip),
    };
    scratch.clear();
    scratch.extend([ip.hop_limit, if ip.source.is_ipv4() { 4 } else { 6 }]);
    scratch.extend_from_slice(bytes);
    summary.field("", "protocol", "rfc3561").say(" ").say(ip.source);
    summary.say(" > ").say(ip.destination).say(": ");
    let only = Message { kind: Some(kind), value: scratch };
    summary.objects("messages", [only], |summary, only| {
        message(summary, Some(Protocol::Aodv), false, only)
    });
}

#[cfg_attr(not(feature = "aodv"), expect(unused_variables))]
fn message(
    summary: &mut Summary,
    protocol: Option<Protocol>,
    is_unicast: bool,
    whole @ Message { kind, value }: Message<'_>,
) {
    let Some(kind) = kind else {
        summary.field("", "type", "unknown").field(" message, length ", "length", value.len());
        return;
    };
    summary.classify(Kind::Message(kind)).field("", "type", kind.name());
    let outcome = match (kind, protocol.and_then(Family::of)) {
        (MessageKind::Notice, _) => notice::describe(summary, value),
        #[cfg(feature = "dos")]
        (_, Some(Family::Dos)) => super::dos::describe(summary, kind, value)
            .and_then(|()| super::forecast::describe(summary, Family::Dos, whole)),
        #[cfg(feature = "aodv")]
        _ if protocol.is_some_and(Protocol::needs_positions) => {
            let is_probe = is_unicast && kind == MessageKind::Request;
            summary.flag(" (lifetime probe)", "lifetime_probe", is_probe);
            super::aodv::describe(summary, kind, value)
                .and_then(|()| super::forecast::describe(summary, Family::Aodv, whole))
        }
        #[cfg(feature = "aodv")]
        (_, Some(Family::Aodv)) => super::aodv::describe(summary, kind, value),
        (_, Some(Family::Sequenced)) => sequenced::describe(summary, kind, value),
        (_, Some(Family::Dir)) => dir::describe(summary, kind, value),
        (_, Some(Family::Dsr)) => dsr::describe(summary, kind, value),
        _ => Ok(()),
    };
    if let Err(error) = outcome {
        summary.say(", ").fault(error, error == WireError::Truncated);
    }
}
