//! The fields that frames and messages are made of. Numbers are big-endian.

use alloc::vec::Vec;
use core::net::IpAddr;

use super::WireError;
use crate::BootId;

/// Takes fields off the front of a slice.
#[derive(Clone)]
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.0
    }

    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8], WireError> {
        self.0.split_off(..count).ok_or(WireError::Truncated)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], WireError> {
        let (field, rest) = self.0.split_first_chunk().ok_or(WireError::Truncated)?;
        self.0 = rest;
        Ok(*field)
    }

    pub(crate) fn u8(&mut self) -> Result<u8, WireError> {
        self.array().map(u8::from_be_bytes)
    }

    pub(crate) fn u16(&mut self) -> Result<u16, WireError> {
        self.array().map(u16::from_be_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32, WireError> {
        self.array().map(u32::from_be_bytes)
    }

    pub(crate) fn u48(&mut self) -> Result<u64, WireError> {
        Ok(u64::from(self.u16()?) << 32 | u64::from(self.u32()?))
    }

    pub(crate) fn boot(&mut self) -> Result<BootId, WireError> {
        self.u32().map(BootId)
    }

    pub(crate) fn u64(&mut self) -> Result<u64, WireError> {
        self.array().map(u64::from_be_bytes)
    }

    pub(crate) fn address(&mut self) -> Result<IpAddr, WireError> {
        let family = self.u8()?;
        self.octets(family)
    }

    /// An address whose family is already known.
    pub(crate) fn octets(&mut self, family: u8) -> Result<IpAddr, WireError> {
        match family {
            4 => self.array::<4>().map(IpAddr::from),
            6 => self.array::<16>().map(IpAddr::from),
            family => Err(WireError::AddressFamily(family)),
        }
    }

    /// Reads items up to the end.
    pub(crate) fn list<T>(
        &mut self,
        read: impl Fn(&mut Self) -> Result<T, WireError>,
    ) -> Result<Vec<T>, WireError> {
        core::iter::from_fn(|| (!self.0.is_empty()).then(|| read(self))).collect()
    }

    /// Reads a count, of at most `limit`, and that many items.
    pub(crate) fn counted<T>(
        &mut self,
        limit: usize,
        read: impl Fn(&mut Self) -> Result<T, WireError>,
    ) -> Result<Vec<T>, WireError> {
        match usize::from(self.u8()?) {
            count if count > limit => Err(WireError::TooLong),
            count => (0..count).map(|_| read(self)).collect(),
        }
    }

    /// Reads a part only if it is `present`.
    pub(crate) fn optional<T>(
        &mut self,
        present: bool,
        read: impl FnOnce(&mut Self) -> Result<T, WireError>,
    ) -> Result<Option<T>, WireError> {
        present.then(|| read(self)).transpose()
    }
}

pub(crate) fn put_u48(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(&number.to_be_bytes()[2..]);
}

pub(crate) fn put_counted<T: Copy>(out: &mut Vec<u8>, items: &[T], put: impl Fn(&mut Vec<u8>, T)) {
    out.push(u8::try_from(items.len()).expect("lists are bounded"));
    items.iter().for_each(|&item| put(out, item));
}

pub(crate) fn family(address: IpAddr) -> u8 {
    if address.is_ipv4() { 4 } else { 6 }
}

pub(crate) fn put_address(out: &mut Vec<u8>, address: IpAddr) {
    out.push(family(address));
    put_octets(out, address);
}

pub(crate) fn put_octets(out: &mut Vec<u8>, address: IpAddr) {
    match address {
        IpAddr::V4(address) => out.extend(address.octets()),
        IpAddr::V6(address) => out.extend(address.octets()),
    }
}

pub(crate) fn address_len(address: IpAddr) -> usize {
    if address.is_ipv4() { 1 + 4 } else { 1 + 16 }
}

/// The byte that says which parts a frame has.
#[derive(Clone, Copy)]
pub(super) struct Flags(pub(super) u8);

impl Flags {
    pub(super) const UNICAST: u8 = 0x01;
    pub(super) const SEQUENCE: u8 = 0x02;
    pub(super) const ACK_REQUEST: u8 = 0x04;
    pub(super) const ACK: u8 = 0x08;
    pub(super) const DATA: u8 = 0x10;
    pub(super) const EXIT: u8 = 0x20;
    pub(super) const ROUTE: u8 = 0x40;
    pub(super) const FRAGMENT: u8 = 0x80;

    pub(super) fn has(self, any_of: u8) -> bool {
        self.0 & any_of != 0
    }

    pub(super) fn with(self, flag: u8, present: bool) -> Self {
        Self(if present { self.0 | flag } else { self.0 })
    }

    /// Refuses a part that comes without the part that it qualifies.
    pub(super) fn check(self) -> Result<Self, WireError> {
        let needs = [
            (Self::SEQUENCE | Self::ACK, Self::UNICAST),
            (Self::ACK_REQUEST | Self::DATA, Self::SEQUENCE),
            (Self::EXIT | Self::ROUTE | Self::FRAGMENT, Self::DATA),
        ];
        if needs.iter().any(|&(parts, needed)| self.has(parts) && !self.has(needed)) {
            return Err(WireError::Flags(self.0));
        }
        Ok(self)
    }
}
