//! The classic format: one header, and then records.

use std::time::Duration;

use super::input::Input;
use super::order::Order;
use super::{LinkType, ReadError, Record};

const FILE_HEADER_BYTES: usize = 24;
const MAJOR_VERSION: u16 = 2;

/// What a file's first four bytes say about its records.
#[derive(Clone, Copy)]
struct Dialect {
    magic: u32,
    nanos_per_tick: u64,
    header_bytes: usize,
}

const DIALECTS: [Dialect; 3] = [
    Dialect { magic: 0xa1b2_c3d4, nanos_per_tick: 1000, header_bytes: 16 },
    Dialect { magic: 0xa1b2_3c4d, nanos_per_tick: 1, header_bytes: 16 },
    // "Modified" pcap, which some home routers still write.
    Dialect { magic: 0xa1b2_cd34, nanos_per_tick: 1000, header_bytes: 24 },
];

pub(super) struct Pcap {
    order: Order,
    dialect: Dialect,
    link_type: LinkType,
}

impl Pcap {
    pub(super) fn starts(bytes: &[u8]) -> bool {
        recognise(bytes).is_some()
    }

    pub(super) fn read_header(input: &mut Input<'_>) -> Result<Self, ReadError> {
        let header = input.require(FILE_HEADER_BYTES)?;
        let (order, dialect) = recognise(header).expect("the caller has seen how it starts");
        // The upper half describes check sequences, which the lengths inside a frame leave out.
        let link_type = LinkType(order.u32(header, 20) as u16);
        let version = order.u16(header, 4);
        if version != MAJOR_VERSION {
            return Err(input.damaged(format!("pcap version {version} is unknown")));
        }
        input.skip(FILE_HEADER_BYTES);
        Ok(Self { order, dialect, link_type })
    }

    /// The file's snap length is ignored, since offloads make records that exceed it.
    pub(super) fn next_record(&self, input: &mut Input<'_>) -> Result<Option<Record>, ReadError> {
        if input.is_at_end()? {
            return Ok(None);
        }
        let Dialect { nanos_per_tick, header_bytes, .. } = self.dialect;
        let header = input.require(header_bytes)?;
        let [seconds, ticks, captured, length] = [0, 4, 8, 12].map(|at| self.order.u32(header, at));
        let size = header_bytes + input.admit(captured)?;
        input.require(size)?;
        let fraction = Duration::from_nanos(u64::from(ticks) * nanos_per_tick);
        Ok(Some(Record {
            time: Some(Duration::from_secs(seconds.into()) + fraction),
            length,
            link_type: self.link_type,
            interface: 0,
            size,
            captured: header_bytes..size,
        }))
    }
}

fn recognise(bytes: &[u8]) -> Option<(Order, Dialect)> {
    let magic = bytes.get(..4)?;
    Order::BOTH.into_iter().find_map(|order| {
        let dialect = DIALECTS.into_iter().find(|dialect| dialect.magic == order.u32(magic, 0))?;
        Some((order, dialect))
    })
}
