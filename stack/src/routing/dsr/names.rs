//! Source routes as bytes. Each node's name leaves out the leading bytes that the one before has too.

use alloc::vec::Vec;
use core::iter;
use core::net::IpAddr;

use crate::wire::{Reader, WireError};

/// The most nodes in a source route, both ends included.
pub const MAX_NODES: usize = 33;
/// The most bytes. Any part of such a route, in either direction, fits in a data header.
pub const MAX_ROUTE_BYTES: usize = 236;

/// In the byte before each name. The rest of that byte counts the bytes that follow.
const IPV6: u8 = 0x80;

fn octets(name: IpAddr) -> ([u8; 16], usize) {
    match name {
        IpAddr::V4(name) => (name.to_ipv6_compatible().octets(), 4),
        IpAddr::V6(name) => (name.octets(), 16),
    }
}

/// Each name, with how many of its last bytes are written.
fn abbreviate(names: impl Iterator<Item = IpAddr>) -> impl Iterator<Item = (IpAddr, usize)> {
    names.scan(None, |previous: &mut Option<IpAddr>, name| {
        let (bytes, length) = octets(name);
        let like = previous.replace(name).map(octets).filter(|&(_, other)| other == length);
        let shared = like.map(|(other, _)| iter::zip(bytes, other).take_while(|(a, b)| a == b));
        Some((name, shared.map_or(length, |shared| 16 - shared.count())))
    })
}

pub(super) fn put(out: &mut Vec<u8>, names: impl Iterator<Item = IpAddr>) {
    for (name, length) in abbreviate(names) {
        out.push(if name.is_ipv6() { IPV6 } else { 0 } | length as u8);
        out.extend_from_slice(&octets(name).0[16 - length..]);
    }
}

/// The names in `bytes`, or after the last good one, why there is no other.
pub(super) fn read(bytes: &[u8]) -> impl Iterator<Item = Result<IpAddr, WireError>> + Clone {
    let (mut reader, mut name) = (Reader::new(bytes), [0; 16]);
    iter::from_fn(move || {
        let head = reader.u8().ok()?;
        let (is_ipv6, length) = (head & IPV6 != 0, usize::from(head & !IPV6));
        if length > if is_ipv6 { 16 } else { 4 } {
            return Some(Err(WireError::Form(head)));
        }
        Some(reader.bytes(length).map(|tail| {
            name[16 - length..].copy_from_slice(tail);
            let [.., a, b, c, d] = name;
            if is_ipv6 { name.into() } else { [a, b, c, d].into() }
        }))
    })
}

/// Whether a source route is within the limits, and names no node twice. The latter is all that
/// DSR needs to be free of loops.
pub(super) fn is_valid(route: &[IpAddr]) -> bool {
    fits(route, &[]) && (1..route.len()).all(|place| !route[..place].contains(&route[place]))
}

/// Whether two valid routes make one, end to end.
pub(super) fn can_join(first: &[IpAddr], second: &[IpAddr]) -> bool {
    first.iter().all(|name| !second.contains(name)) && fits(first, second)
}

fn fits(first: &[IpAddr], second: &[IpAddr]) -> bool {
    let nodes = first.len() + second.len();
    let lengths = abbreviate(first.iter().chain(second).copied()).map(|(_, length)| 1 + length);
    nodes <= MAX_ROUTE_BYTES / (1 + 16)
        || (nodes <= MAX_NODES && lengths.sum::<usize>() <= MAX_ROUTE_BYTES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_one_range_take_two_or_three_bytes_and_families_mix() {
        let names = ["10.42.0.1", "10.42.0.2", "10.42.1.2", "fd42::1", "fd42::2", "0.0.0.2"];
        let names = names.map(|name| name.parse::<IpAddr>().unwrap());
        let mut bytes = Vec::new();
        put(&mut bytes, names.into_iter());
        assert_eq!(bytes[..10], [4, 10, 42, 0, 1, 1, 2, 2, 1, 2]);
        assert_eq!(bytes.len(), 10 + 17 + 2 + 5);
        assert_eq!(read(&bytes).collect::<Result<Vec<_>, _>>().unwrap(), names);

        assert!(is_valid(&names) && can_join(&names[..2], &names[2..]));
        assert!(!is_valid(&[names[0], names[1], names[0]]) && !can_join(&names, &names[3..4]));
        assert_eq!(read(&[5, 0, 0, 0, 0, 0]).next(), Some(Err(WireError::Form(5))));
        assert_eq!(read(&[4, 0]).next(), Some(Err(WireError::Truncated)));
    }
}
