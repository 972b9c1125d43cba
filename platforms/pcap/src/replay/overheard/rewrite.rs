//! Makes captured frames and packets fit for a stack that is not the real node's.

use hopwise_stack::wire::{Body, Frame, Message, Messages, Notice, Unicast};
use hopwise_stack::{BootId, MessageKind};

use super::subject::Subject;
use crate::Ip;
use crate::survey::{DOS, Said};

/// The frame, open, and without what refers to the real node's own numbering: acknowledgements,
/// and the echoes of its floods, which the stack would take for a rival's.
pub(super) fn reissue(frame: Frame<'_>, subject: &Subject, boot: BootId) -> Vec<u8> {
    let is_echo = |message: &Message<'_>| match Said::of(frame.protocol, *message) {
        // The stack never heard the original, and would learn a way back through the echo.
        Some(Said::Request(request)) if subject.outside.source(request.origin).is_some() => true,
        // AODV knows them by their origin, and learns a neighbour from them.
        Some(Said::Request(request)) => frame.protocol == DOS && subject.holds(request.origin),
        _ if message.kind == Some(MessageKind::Notice) => {
            Notice::parse(message.value).is_ok_and(|notice| notice.origin == boot)
        }
        _ => false,
    };
    let (mut kept, mut body) = (Vec::new(), frame.body);
    if let Body::Control { messages, .. } = &mut body {
        for Message { kind, value } in messages.iter().filter(|message| !is_echo(message)) {
            let Some(kind) = kind else { continue };
            kept.extend(Message::build(kind, |out| out.extend(value)));
        }
        *messages = Messages::parse(&kept).expect("they are whole messages");
    }
    let unicast = frame.unicast.map(|unicast| Unicast { ack: None, ..unicast });
    let mut bytes = Vec::with_capacity(frame.wire_len());
    Frame { unicast, body, ..frame }.emit(&mut bytes);
    bytes
}

/// Zeros stand for later fragments, and for what a snap length has cut.
pub(super) fn padded(ip: &Ip<'_>) -> Vec<u8> {
    let mut bytes = ip.bytes.to_vec();
    bytes.resize(ip.length, 0);
    bytes
}
