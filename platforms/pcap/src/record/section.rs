//! Turns a start, and the tapes that follow it, into one section of pcapng.

use std::collections::BTreeMap;
use std::time::Duration;
use std::{io, mem};

use hopwise_stack::tape::{Call, Change, Tape};
use hopwise_stack::{ETHERTYPE, Instant, LinkAddress, LinkId, Switch};
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};

use super::calls::Entry;
use super::headers::{self, NOBODY};
use super::{History, Kind, MAX_RECORD_BYTES, RECORD_ETHERTYPE, Start, VERSION};

/// Says what a link is called.
pub type LinkNamer = Box<dyn Fn(LinkId) -> String + Send>;

const RECORDS: u32 = 0;
const HOST: u32 = 1;
const SNAP_LENGTH: u32 = 262_144;

/// As pcapng's packet flags have it.
#[derive(Clone, Copy)]
enum Direction {
    Neither = 0,
    In = 1,
    Out = 2,
}

/// A link, as the file shows it.
#[derive(Clone)]
struct Port {
    interface: u32,
    name: String,
    address: LinkAddress,
}

pub(super) struct Section {
    blocks: PcapNgWriter<Vec<u8>>,
    /// The time of day at which the node's clock read zero.
    epoch: Duration,
    is_plain_ip: bool,
    ports: BTreeMap<LinkId, Port>,
    record: Vec<u8>,
    frame: Vec<u8>,
}

impl Section {
    pub(super) fn new(
        start: &Start,
        epoch: Duration,
        names: &LinkNamer,
        history: History,
    ) -> io::Result<Self> {
        let mut section = Self {
            blocks: PcapNgWriter::new(Vec::new()).map_err(io::Error::other)?,
            epoch,
            is_plain_ip: start.origin.config.switches.contains(&Switch::PlainIp),
            ports: BTreeMap::new(),
            record: Vec::new(),
            frame: Vec::new(),
        };
        section.add_interface("hopwise")?;
        section.add_interface("host")?;
        for &(link, config) in &start.origin.links {
            section.add_port(link, names(link), config.address)?;
        }
        let [header, state] = start.encode(names, history)?;
        section.add_record(start.now, Kind::Start, &header)?;
        for piece in state.chunks(MAX_RECORD_BYTES) {
            section.add_record(start.now, Kind::State, piece)?;
        }
        Ok(section)
    }

    /// What has yet to be written. The caller empties it.
    pub(super) fn bytes(&mut self) -> &mut Vec<u8> {
        self.blocks.get_mut()
    }

    pub(super) fn add_tape(&mut self, tape: &Tape, names: &LinkNamer) -> io::Result<()> {
        let (mut listed, mut carried) = (tape.iter(), tape.iter());
        let mut record = mem::take(&mut self.record);
        while let Some((began, ..)) = listed.clone().next() {
            let mut count = 0;
            while record.len() < MAX_RECORD_BYTES
                && let Some((now, call, bytes)) = listed.next()
            {
                let name = link_that_comes_up(call).map(|(link, _)| names(link));
                Entry { now, call: call.clone(), bytes: bytes.len(), name }.emit(&mut record);
                count += 1;
            }
            self.add_record(began, Kind::Calls, &record)?;
            record.clear();
            for (now, call, bytes) in carried.by_ref().take(count) {
                if let Some((link, address)) = link_that_comes_up(call) {
                    self.add_port(link, names(link), address)?;
                } else if !bytes.is_empty() {
                    self.add_bytes_of(now, call, bytes)?;
                }
            }
        }
        self.record = record;
        Ok(())
    }

    fn add_bytes_of(&mut self, now: Instant, call: &Call, bytes: &[u8]) -> io::Result<()> {
        // A frame may still come from a link that has never been up.
        let port = |link| self.ports.get(&link).map(|port| (port.interface, port.address));
        let port = |link| port(link).unwrap_or((RECORDS, NOBODY));
        let (interface, direction, stations) = match *call {
            Call::Frame { link, from, to } => (port(link).0, Direction::In, [from, to]),
            Call::Sent { link, to } => (port(link).0, Direction::Out, [port(link).1, to]),
            Call::HostPacket => (HOST, Direction::In, [NOBODY; 2]),
            _ => (HOST, Direction::Out, [NOBODY; 2]),
        };
        let is_ip = interface == HOST || self.is_plain_ip;
        let ethertype = if is_ip { headers::ethertype_of_ip(bytes) } else { ETHERTYPE };
        headers::wrap(stations, ethertype, bytes, &mut self.frame);
        self.add_frame(now, interface, direction)
    }

    fn add_record(&mut self, now: Instant, kind: Kind, body: &[u8]) -> io::Result<()> {
        headers::wrap([NOBODY; 2], RECORD_ETHERTYPE, &[VERSION, kind as u8], &mut self.frame);
        self.frame.extend_from_slice(body);
        self.add_frame(now, RECORDS, Direction::Neither)
    }

    fn add_frame(&mut self, now: Instant, interface: u32, direction: Direction) -> io::Result<()> {
        let block = EnhancedPacketBlock {
            interface_id: interface,
            timestamp: self.epoch + Duration::from_micros(now.as_micros()),
            original_len: self.frame.len() as u32,
            data: self.frame[..].into(),
            options: vec![EnhancedPacketOption::Flags(direction as u32)],
        };
        self.blocks.write_pcapng_block(block).map_err(io::Error::other)?;
        self.frame.clear();
        Ok(())
    }

    fn add_port(&mut self, link: LinkId, name: String, address: LinkAddress) -> io::Result<()> {
        let interface = match self.ports.get(&link).filter(|port| port.name == name) {
            Some(port) => port.interface,
            None => self.add_interface(&name)?,
        };
        self.ports.insert(link, Port { interface, name, address });
        Ok(())
    }

    fn add_interface(&mut self, name: &str) -> io::Result<u32> {
        let block = InterfaceDescriptionBlock {
            linktype: DataLink::ETHERNET,
            snaplen: SNAP_LENGTH,
            options: vec![InterfaceDescriptionOption::IfName(name.into())],
        };
        self.blocks.write_pcapng_block(block).map_err(io::Error::other)?;
        Ok(self.blocks.interfaces().len() as u32 - 1)
    }
}

fn link_that_comes_up(call: &Call) -> Option<(LinkId, LinkAddress)> {
    let Call::Change(change) = call else { return None };
    let Change::LinkUp { link, config } = **change else { return None };
    Some((link, config.address))
}
