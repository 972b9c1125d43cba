//! Control messages: a type, a length and a value, so that unknown ones can be skipped.

use alloc::vec::Vec;

use super::{Reader, WireError};

const HEADER_BYTES: usize = 1 + 2;

named_enum! {
    /// The kinds of control message.
    // On the wire each is its place in this list, from 1, so new ones go last.
    pub enum MessageKind {
        /// Asks for a route.
        Request = "request",
        /// Offers a route.
        Reply = "reply",
        /// Withdraws a route.
        Error = "error",
        /// Asks a new neighbour for an acknowledgement, which proves the link both ways.
        Echo = "echo",
        /// Asks the same of a suspect neighbour.
        Probe = "probe",
        /// Says that the sender is shutting down.
        Goodbye = "goodbye",
        /// Confirms a reply that asked for it.
        ReplyAck = "reply_ack",
        /// Tells or asks the whole mesh about prefixes or addresses.
        Notice = "notice",
    }
}

/// One control message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// `None` for a type from a later version.
    pub kind: Option<MessageKind>,
    pub value: &'a [u8],
}

impl<'a> Message<'a> {
    /// A whole message, whose value is what `write_value` appends.
    pub fn build(kind: MessageKind, write_value: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(64);
        bytes.extend([kind as u8 + 1, 0, 0]);
        Self::extend(bytes, write_value)
    }

    /// A whole message, with more at the end of its value.
    pub fn extend(mut bytes: Vec<u8>, write_more: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        write_more(&mut bytes);
        let length = u16::try_from(bytes.len() - HEADER_BYTES).expect("messages are short");
        bytes[1..HEADER_BYTES].copy_from_slice(&length.to_be_bytes());
        bytes
    }

    /// A whole message that has no value.
    pub fn bare(kind: MessageKind) -> Vec<u8> {
        Self::build(kind, |_| {})
    }

    pub fn wire_len(&self) -> usize {
        HEADER_BYTES + self.value.len()
    }

    fn parse(reader: &mut Reader<'a>) -> Result<Self, WireError> {
        let place = usize::from(reader.u8()?).checked_sub(1);
        let kind = place.and_then(|place| MessageKind::ALL.get(place)).copied();
        let length = reader.u16()?;
        Ok(Self { kind, value: reader.bytes(length.into())? })
    }
}

/// Whole messages, one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Messages<'a>(pub(crate) &'a [u8]);

impl<'a> Messages<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        while !reader.rest().is_empty() {
            Message::parse(&mut reader)?;
        }
        Ok(Self(bytes))
    }

    pub fn iter(self) -> impl Iterator<Item = Message<'a>> {
        let mut reader = Reader::new(self.0);
        core::iter::from_fn(move || Message::parse(&mut reader).ok())
    }

    pub(super) fn as_bytes(self) -> &'a [u8] {
        self.0
    }
}
