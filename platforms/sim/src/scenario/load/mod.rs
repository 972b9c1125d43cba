//! A capture's traffic, as packets between nodes.

mod hosts;
mod report;

use std::time::Duration;

use hopwise_stack::MAX_PACKET_BYTES;
use smoltcp::wire::{IPV4_HEADER_LEN, UDP_HEADER_LEN};

use crate::NodeId;
use crate::input::Capture;
use crate::input::limits::MOST_LOAD_PACKETS;
pub(super) use hosts::{Pins, place_hosts};
pub use report::{Adjustment, LoadHost, LoadReport, Omission};

const HEADER_BYTES: usize = IPV4_HEADER_LEN + UDP_HEADER_LEN;
/// A packet needs room for its serial number.
const LEAST_BYTES: usize = HEADER_BYTES + size_of::<u32>();

#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    /// In order of time.
    pub packets: Vec<LoadPacket>,
    pub report: LoadReport,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadPacket {
    pub at: Duration,
    pub from: NodeId,
    pub to: NodeId,
    /// The whole IP packet's.
    pub bytes: u16,
}

impl LoadPacket {
    /// That of the UDP datagram which stands for it.
    pub(crate) fn payload_bytes(self) -> usize {
        usize::from(self.bytes) - HEADER_BYTES
    }
}

impl Load {
    /// Plays a capture from `start` to `end`, with one of `nodes` for each of its hosts.
    /// The error reads on from the file's name.
    pub(super) fn new(
        capture: Capture,
        nodes: &[NodeId],
        start: Duration,
        end: Duration,
    ) -> Result<Self, String> {
        let hosts = capture.hosts.iter().zip(nodes);
        let hosts = hosts.map(|(&address, node)| LoadHost { address, node: node.0 }).collect();
        let (mut packets, mut report) = (Vec::new(), LoadReport { hosts, ..capture.report });
        for packet in capture.packets {
            let [from, to] = packet.ends.map(|host| nodes[host as usize]);
            let at = start.saturating_add(packet.at);
            // The simulator's clock counts microseconds.
            if at.as_micros() >= end.as_micros() {
                report.leave_out(Omission::AfterEnd);
                continue;
            } else if from == to {
                report.leave_out(Omission::SameNode);
                continue;
            }
            report.used += 1;
            match packet.size.bytes() {
                ..LEAST_BYTES => report.adjust(Adjustment::Padded),
                LEAST_BYTES..=MAX_PACKET_BYTES => {}
                _ => report.adjust(Adjustment::Split),
            }
            let pieces = packet.size.pieces().map(|bytes| bytes.max(LEAST_BYTES) as u16);
            if packets.len() + pieces.len() > MOST_LOAD_PACKETS {
                return Err(format!(
                    "splits into more than the limit of {MOST_LOAD_PACKETS} packets; \
                     use a shorter run"
                ));
            }
            packets.extend(pieces.map(|bytes| LoadPacket { at, from, to, bytes }));
        }
        if packets.is_empty() {
            return Err(format!("has no packet left to play ({report})"));
        }
        report.packets = packets.len() as u64;
        report.bytes = packets.iter().map(|packet| u64::from(packet.bytes)).sum();
        Ok(Self { packets, report })
    }
}
