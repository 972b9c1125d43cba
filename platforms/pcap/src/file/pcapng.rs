//! pcapng: sections of blocks. Each section has its own byte order and its own interfaces.

use super::clock::Clock;
use super::input::Input;
use super::order::Order;
use super::{LinkType, MAX_INTERFACES, ReadError, Record};

/// The same in either byte order.
const SECTION: u32 = 0x0a0d_0d0a;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;
const MAJOR_VERSION: u16 = 1;

const END_OF_OPTIONS: u16 = 0;
const IF_TSRESOL: u16 = 9;
const IF_TSOFFSET: u16 = 14;

/// Every block ends by repeating its length.
const TRAILER_BYTES: usize = 4;
const EMPTY_BLOCK_BYTES: usize = 8 + TRAILER_BYTES;

/// What precedes a block's packet or its options, from its type on.
const fn fixed_bytes(block_type: u32) -> usize {
    match block_type {
        SECTION => 24,
        INTERFACE => 16,
        SIMPLE_PACKET => 12,
        OBSOLETE_PACKET | ENHANCED_PACKET => 28,
        _ => 8,
    }
}

struct Interface {
    link_type: LinkType,
    /// Zero for no limit.
    snap_length: u32,
    clock: Clock,
}

/// The section that is being read.
#[derive(Default)]
pub(super) struct Pcapng {
    order: Order,
    interfaces: Vec<Interface>,
}

impl Pcapng {
    /// Text can start with the same four bytes, so the byte-order mark counts too, if it is there.
    pub(super) fn starts(bytes: &[u8]) -> bool {
        bytes.starts_with(&SECTION.to_le_bytes())
            && (bytes.len() < EMPTY_BLOCK_BYTES || section_order(bytes).is_some())
    }

    pub(super) fn next_record(
        &mut self,
        input: &mut Input<'_>,
    ) -> Result<Option<Record>, ReadError> {
        while !input.is_at_end()? {
            let (block_type, size) = self.read_block_header(input)?;
            match self.read_block(block_type, input.require(size)?) {
                Ok(None) => input.skip(size),
                Ok(record) => return Ok(record),
                Err(reason) => return Err(input.damaged(reason)),
            }
        }
        Ok(None)
    }

    fn read_block_header(&mut self, input: &mut Input<'_>) -> Result<(u32, usize), ReadError> {
        let header = input.require(EMPTY_BLOCK_BYTES)?;
        let block_type = self.order.u32(header, 0);
        if block_type == SECTION {
            let Some(order) = section_order(header) else {
                return Err(input.damaged("a section has no byte-order mark"));
            };
            self.order = order;
        }
        let length = self.order.u32(header, 4);
        // Some writers leave a block's padding out of its length.
        let size = input.admit(length)?.next_multiple_of(4);
        if size < fixed_bytes(block_type) + TRAILER_BYTES {
            let reason = format!("a block of type {block_type} cannot be {length} bytes long");
            return Err(input.damaged(reason));
        }
        Ok((block_type, size))
    }

    fn read_block(&mut self, block_type: u32, block: &[u8]) -> Result<Option<Record>, String> {
        let (body, trailer) = block.split_at(block.len() - TRAILER_BYTES);
        let (first, last) = (self.order.u32(body, 4), self.order.u32(trailer, 0));
        if first.div_ceil(4) != last.div_ceil(4) {
            return Err(format!("a block starts with the length {first}, and ends with {last}"));
        }
        match block_type {
            ENHANCED_PACKET => return self.packet(self.order.u32(body, 8), body).map(Some),
            OBSOLETE_PACKET => return self.packet(self.order.u16(body, 8).into(), body).map(Some),
            SIMPLE_PACKET => return self.simple_packet(body).map(Some),
            SECTION => self.start_section(body)?,
            INTERFACE => self.add_interface(body)?,
            _ => {}
        }
        Ok(None)
    }

    fn start_section(&mut self, body: &[u8]) -> Result<(), String> {
        self.interfaces.clear();
        match self.order.u16(body, 12) {
            MAJOR_VERSION => Ok(()),
            version => Err(format!("pcapng version {version} is unknown")),
        }
    }

    fn add_interface(&mut self, body: &[u8]) -> Result<(), String> {
        if self.interfaces.len() == MAX_INTERFACES {
            return Err(format!("a section has more than {MAX_INTERFACES} interfaces"));
        }
        let (order, mut clock) = (self.order, Clock::default());
        for option in options(order, &body[fixed_bytes(INTERFACE)..]) {
            match option {
                (IF_TSRESOL, &[code]) => clock.set_resolution(code),
                (IF_TSOFFSET, value) if value.len() == 8 => {
                    clock.offset_seconds = order.i64(value, 0);
                }
                _ => {}
            }
        }
        let (link_type, snap_length) = (LinkType(order.u16(body, 8)), order.u32(body, 12));
        self.interfaces.push(Interface { link_type, snap_length, clock });
        Ok(())
    }

    fn packet(&self, interface: u32, body: &[u8]) -> Result<Record, String> {
        let Interface { link_type, clock, .. } = self.interface(interface)?;
        let [high, low, captured, length] = [12, 16, 20, 24].map(|at| self.order.u32(body, at));
        let start = fixed_bytes(ENHANCED_PACKET);
        if captured as usize > body.len() - start {
            return Err(format!("a packet of {captured} bytes does not fit in its block"));
        }
        Ok(Record {
            time: clock.time(u64::from(high) << 32 | u64::from(low)),
            length,
            link_type: *link_type,
            interface,
            size: body.len() + TRAILER_BYTES,
            captured: start..start + captured as usize,
        })
    }

    fn simple_packet(&self, body: &[u8]) -> Result<Record, String> {
        let &Interface { link_type, snap_length, .. } = self.interface(0)?;
        let (start, length) = (fixed_bytes(SIMPLE_PACKET), self.order.u32(body, 8));
        let kept = if snap_length == 0 { length } else { length.min(snap_length) };
        Ok(Record {
            time: None,
            length,
            link_type,
            interface: 0,
            size: body.len() + TRAILER_BYTES,
            captured: start..start + (kept as usize).min(body.len() - start),
        })
    }

    fn interface(&self, number: u32) -> Result<&Interface, String> {
        self.interfaces.get(number as usize).ok_or_else(|| {
            format!("a packet is from interface {number}, which its section has not described")
        })
    }
}

fn section_order(header: &[u8]) -> Option<Order> {
    Order::BOTH.into_iter().find(|order| order.u32(header, 8) == BYTE_ORDER_MAGIC)
}

/// Codes and values, up to the first option that does not fit.
fn options(order: Order, mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let header = bytes.split_off(..4)?;
        let (code, length) = (order.u16(header, 0), usize::from(order.u16(header, 2)));
        let padded = bytes.split_off(..length.next_multiple_of(4))?;
        (code != END_OF_OPTIONS).then(|| (code, &padded[..length]))
    })
}
