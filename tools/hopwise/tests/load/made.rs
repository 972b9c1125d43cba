//! Captures that are made to order.

use std::net::IpAddr;

use hopwise_sim::datagram;

pub(crate) const ETHERNET: u16 = 1;
pub(crate) const RAW_IP: u16 = 101;
pub(crate) const WIFI: u16 = 105;

const EPOCH_US: u64 = 1_700_000_000_000_000;

#[derive(Clone)]
pub(crate) struct Record {
    /// `None` is for pcapng's simple packets.
    pub(crate) at_ms: Option<u64>,
    pub(crate) bytes: Vec<u8>,
    /// What the snap length cut off.
    pub(crate) missing: usize,
}

pub(crate) fn at(at_ms: u64, bytes: Vec<u8>) -> Record {
    Record { at_ms: Some(at_ms), bytes, missing: 0 }
}

pub(crate) fn host(number: u8) -> IpAddr {
    [192, 0, 2, number].into()
}

/// A UDP packet of so many bytes in all.
pub(crate) fn packet(from: IpAddr, to: IpAddr, bytes: usize) -> Vec<u8> {
    datagram::build(from, to, 0, bytes - if from.is_ipv4() { 28 } else { 48 })
}

pub(crate) fn between(from: u8, to: u8) -> Vec<u8> {
    packet(host(from), host(to), 100)
}

/// The 52 bytes of a TCP segment's headers, as offload leaves them: with a length of 0.
pub(crate) fn offloaded_segment(at_ms: u64, bytes: usize) -> Record {
    let mut headers = packet(host(1), host(2), 52);
    headers[2..4].fill(0);
    (headers[9], headers[32]) = (6, 8 << 4);
    Record { missing: bytes - headers.len(), ..at(at_ms, headers) }
}

pub(crate) fn on_ethernet(to: [u8; 6], ethertype: u16, payload: &[u8]) -> Vec<u8> {
    [&to[..], &[2; 6], &ethertype.to_be_bytes(), payload].concat()
}

/// A data frame with these flags, whose third address is its destination if it is for an AP.
pub(crate) fn on_air(flags: u8, third: [u8; 6], sequence: u16, packet: &[u8]) -> Vec<u8> {
    let (sequence, snap) = ((sequence << 4).to_le_bytes(), [0xaa, 0xaa, 3, 0, 0, 0, 8, 0]);
    [&[8, flags, 0, 0][..], &[2; 6], &[4; 6], &third, &sequence, &snap, packet].concat()
}

pub(crate) fn pcapng(link_type: u16, records: impl IntoIterator<Item = Record>) -> Vec<u8> {
    let mut file = block(0x0a0d_0d0a, &[0x1a2b_3c4d, 1, u32::MAX, u32::MAX], &[]);
    file.extend(block(1, &[link_type.into(), 0], &[]));
    for Record { at_ms, bytes, missing } in records {
        let (captured, length) = (bytes.len() as u32, (bytes.len() + missing) as u32);
        file.extend(match at_ms.map(|at_ms| EPOCH_US + 1000 * at_ms) {
            Some(us) => block(6, &[0, (us >> 32) as u32, us as u32, captured, length], &bytes),
            None => block(3, &[length], &bytes),
        });
    }
    file
}

fn block(kind: u32, words: &[u32], bytes: &[u8]) -> Vec<u8> {
    let mut body = Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    body.extend(bytes);
    body.resize(body.len().next_multiple_of(4), 0);
    let length = (body.len() as u32 + 12).to_le_bytes();
    [&kind.to_le_bytes()[..], &length, &body, &length].concat()
}
