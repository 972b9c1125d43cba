//! Lists of netlink attributes, to send or as received.

use std::io;

use neli::genl::{AttrTypeBuilder, NlattrBuilder};
use neli::types::{Buffer, GenlBuffer};

use crate::os::netlink::{decode, encode};

/// The value of an attribute that is to be sent.
pub(super) enum Value<'a> {
    Flag,
    U8(u8),
    U16(u16),
    U32(u32),
    Bytes(&'a [u8]),
    Text(&'a str),
    Nested(&'a [(u16, Value<'a>)]),
}

pub(super) fn build(attributes: &[(u16, Value<'_>)]) -> io::Result<GenlBuffer<u16, Buffer>> {
    let build_one = |(kind, value): &(u16, Value<'_>)| {
        let payload = match *value {
            Value::Flag => Vec::new(),
            Value::U8(number) => vec![number],
            Value::U16(number) => number.to_ne_bytes().into(),
            Value::U32(number) => number.to_ne_bytes().into(),
            Value::Bytes(bytes) => bytes.into(),
            Value::Text(text) => [text.as_bytes(), b"\0"].concat(),
            Value::Nested(inner) => encode(&build(inner)?)?,
        };
        let is_nested = matches!(value, Value::Nested(_));
        let kind = AttrTypeBuilder::default().nla_type(*kind).nla_nested(is_nested).build();
        let attribute = NlattrBuilder::default().nla_type(kind.map_err(io::Error::other)?);
        attribute.nla_payload(Buffer::from(payload)).build().map_err(io::Error::other)
    };
    attributes.iter().map(build_one).collect()
}

/// Attributes from the kernel. One that has not the expected form counts as absent.
pub(super) struct Attributes(pub(super) GenlBuffer<u16, Buffer>);

impl Attributes {
    fn parse(bytes: &[u8]) -> Self {
        Self(decode(bytes).unwrap_or_default())
    }

    fn all(&self) -> impl Iterator<Item = (u16, &[u8])> {
        self.0.iter().map(|one| (*one.nla_type().nla_type(), one.nla_payload().as_ref()))
    }

    fn bytes(&self, kind: u16) -> Option<&[u8]> {
        self.all().find_map(|(found, bytes)| (found == kind).then_some(bytes))
    }

    pub(super) fn has(&self, kind: u16) -> bool {
        self.bytes(kind).is_some()
    }

    pub(super) fn u8(&self, kind: u16) -> Option<u8> {
        self.bytes(kind)?.try_into().ok().map(u8::from_ne_bytes)
    }

    pub(super) fn u16(&self, kind: u16) -> Option<u16> {
        self.bytes(kind)?.try_into().ok().map(u16::from_ne_bytes)
    }

    pub(super) fn u32(&self, kind: u16) -> Option<u32> {
        self.bytes(kind)?.try_into().ok().map(u32::from_ne_bytes)
    }

    pub(super) fn text(&self, kind: u16) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes(kind)?).trim_end_matches('\0').to_owned())
    }

    pub(super) fn nested(&self, kind: u16) -> Self {
        Self::parse(self.bytes(kind).unwrap_or_default())
    }

    /// The entries of a nested array, each with its number.
    pub(super) fn array(&self, kind: u16) -> Vec<(u16, Self)> {
        self.nested(kind).all().map(|(number, bytes)| (number, Self::parse(bytes))).collect()
    }
}
