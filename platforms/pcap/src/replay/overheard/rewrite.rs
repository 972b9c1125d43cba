//! Makes captured frames and packets fit for a stack that is not the real node's.

use hopwise_stack::wire::{Body, Frame, Message, Messages, Notice, Unicast};
use hopwise_stack::{BootId, MessageKind};

use super::subject::Subject;
use crate::Ip;
use crate::family::Family;
use crate::survey::Said;

/// The frame, open, and without what refers to the real node's own numbering: acknowledgements,
/// and the echoes of its floods, which the stack would take for a rival's.
pub(super) fn reissue(frame: Frame<'_>, subject: &Subject, boot: BootId) -> Vec<u8> {
    let family = Family::with_number(frame.protocol);
    let said = |message| match frame.body {
        Body::Control { name, .. } => Said::of(family?, name, message),
        _ => None,
    };
    let is_echo = |message| match said(message) {
        // The stack never heard the original, and would learn a way back through the echo.
        Some(Said::Request(request)) if subject.outside.source(request.origin).is_some() => true,
        // The other protocols know them for their own, and may learn from them.
        Some(Said::Request(request)) => {
            family == Some(Family::Dos) && subject.holds(request.origin)
        }
        _ if message.kind == Some(MessageKind::Notice) => {
            Notice::parse(message.value).is_ok_and(|notice| notice.origin == boot)
        }
        _ => false,
    };
    let unicast = frame.unicast.map(|unicast| Unicast { ack: None, ..unicast });
    with_messages(Frame { unicast, ..frame }, |it| copy(it).filter(|_| !is_echo(it)))
}

/// The frame's bytes, with each message as `change` gives it, if it does.
pub(super) fn with_messages<'a>(
    frame: Frame<'a>,
    change: impl FnMut(Message<'a>) -> Option<Vec<u8>>,
) -> Vec<u8> {
    let (mut kept, mut body) = (Vec::new(), frame.body);
    if let Body::Control { messages, .. } = frame.body {
        kept.extend(messages.iter().filter_map(change).flatten());
    }
    if let Body::Control { messages, .. } = &mut body {
        *messages = Messages::parse(&kept).expect("they are whole messages");
    }
    let mut bytes = Vec::with_capacity(frame.wire_len());
    Frame { body, ..frame }.emit(&mut bytes);
    bytes
}

/// A message of a known type, as it is.
pub(super) fn copy(Message { kind, value }: Message<'_>) -> Option<Vec<u8>> {
    Some(Message::build(kind?, |out| out.extend(value)))
}

/// Zeros stand for later fragments, and for what a snap length has cut.
pub(super) fn padded(ip: &Ip<'_>) -> Vec<u8> {
    let mut bytes = ip.bytes.to_vec();
    bytes.resize(ip.length, 0);
    bytes
}
