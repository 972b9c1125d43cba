//! Picks a mesh's transmissions out of a capture, each once.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use hopwise_stack::wifi::FrameControl;
use hopwise_stack::wire::plain::PORT;
use hopwise_stack::{Key, LinkAddress};

use super::Tally;
use super::clock::Clock;
use super::copies::{Copies, Sighting};
use super::directory::Directory;
use super::plain_stations::PlainStations;
use super::transmission::{Content, Reading, Transmission, Who};
use crate::{Fault, Frame, Layers, LinkType, Mesh};

const ARP_ETHERTYPE: u16 = 0x0806;
const ARP_BYTES: usize = 28;

pub(crate) enum Heard<'a> {
    Transmission(&'a Transmission<'a>),
    /// An 802.11 ACK, which names only the station whose frame arrived.
    RadioAck {
        time: Duration,
        to: LinkAddress,
    },
}

pub(crate) struct Tap<'a> {
    keys: &'a [Key],
    clock: Clock,
    copies: Copies,
    scratch: Vec<u8>,
    tally: Tally,
    pub(super) directory: Directory,
    /// The first link type that could not be read.
    pub(super) unknown_link_type: Option<LinkType>,
}

/// A transmission, before it is known to be no copy.
struct Candidate<'a> {
    from: LinkAddress,
    sender: Who,
    to: Option<LinkAddress>,
    receiver: Option<Who>,
    is_broadcast: bool,
    is_unique: bool,
    bytes: &'a [u8],
    content: Content<'a>,
}

impl<'a> Tap<'a> {
    /// A second pass starts with the directory of the first.
    pub(crate) fn new(keys: &'a [Key], directory: Directory) -> Self {
        let (clock, scratch, tally, unknown_link_type) = Default::default();
        Self { keys, clock, copies: Copies::new(), scratch, tally, directory, unknown_link_type }
    }

    pub(super) fn tally(&self) -> Tally {
        Tally { untimed: self.clock.untimed, backwards: self.clock.backwards, ..self.tally }
    }

    /// Moves on to a frame's time, and returns that, from the first frame.
    pub(crate) fn advance(&mut self, frame: &Frame<'_>) -> Duration {
        self.clock.advance(frame.time);
        self.clock.elapsed
    }

    /// Tells `listener` what the frame holds that [`Tap::advance`] last saw.
    pub(crate) fn read(&mut self, frame: &Frame<'_>, mut listener: impl FnMut(Heard<'_>)) {
        let (layers, time) = (Layers::of(frame), self.clock.elapsed);
        let is_snapped = frame.bytes.len() < frame.length as usize;
        self.tally.frames += 1;
        match (layers.fault, layers.wifi, layers.receiver) {
            (Some(Fault::LinkType(unknown)), ..) => {
                self.unknown_link_type.get_or_insert(unknown);
            }
            (Some(fault), ..) => self.tally.cut += u64::from(is_snapped && fault.is_truncation()),
            (_, Some(wifi), Some(to)) if wifi.is_ack() => listener(Heard::RadioAck { time, to }),
            _ => layers.packets().for_each(|it| self.read_packet(frame, &it, &mut listener)),
        }
        let header = layers.wifi.and_then(|wifi| wifi.header);
        self.tally.encrypted +=
            u64::from(header.is_some_and(|it| it.control.has(FrameControl::PROTECTED)));
    }

    fn read_packet(
        &mut self,
        frame: &Frame<'_>,
        layers: &Layers<'_>,
        listener: &mut impl FnMut(Heard<'_>),
    ) {
        let Self { keys, scratch, tally, directory, .. } = self;
        let candidate = match layers.mesh {
            Some(Mesh::Frame(bytes)) => {
                let is_snapped = frame.bytes.len() < frame.length as usize;
                Reading::of(bytes, is_snapped, keys, scratch, tally)
                    .and_then(|reading| mesh_frame(layers, reading, directory))
            }
            _ => plain_frame(layers, &mut directory.plain, tally),
        };
        let Some(Candidate { from, sender, to, receiver, is_broadcast, is_unique, bytes, content }) =
            candidate.filter(|candidate| !is_group(candidate.from))
        else {
            return;
        };
        let (time, wifi) = (self.clock.elapsed, layers.wifi);
        let interface = layers.is_outgoing.is_none().then_some(frame.interface);
        let sighting = Sighting { time, from, interface, wifi, is_unique };
        // A UDP link sends the same broadcast to each of its peers.
        let news = match to.and_then(LinkAddress::socket).filter(|_| is_broadcast) {
            Some(peer) => {
                self.copies.judge(sighting, &[peer.to_string().as_bytes(), bytes].concat())
            }
            None => self.copies.judge(sighting, bytes),
        };
        tally.mesh_frames += 1;
        let Some(news) = news else { return tally.copies += 1 };
        tally.copies += u64::from(!news.is_first && news.status.is_some());
        listener(Heard::Transmission(&Transmission {
            frame: frame.number,
            time,
            from,
            sender,
            to,
            receiver,
            is_broadcast,
            is_radio: wifi.is_some(),
            is_outgoing: layers.is_outgoing == Some(true)
                || wifi.is_some_and(|wifi| wifi.transmit_status().is_some()),
            news,
            content,
        }));
    }
}

fn mesh_frame<'a>(
    layers: &Layers<'_>,
    Reading { boot, is_broadcast, is_unique, bytes, content }: Reading<'a>,
    directory: &mut Directory,
) -> Option<Candidate<'a>> {
    let from = layers.sender?;
    let unicast = if let Content::Frame(frame) = content { frame.unicast } else { None };
    let receiver = unicast.map(|unicast| unicast.receiver);
    let to = layers.receiver.map(|to| if is_group(to) { LinkAddress::Broadcast } else { to });
    if layers.is_outgoing.is_some() {
        directory.note(boot, receiver, from);
    }
    Some(Candidate {
        from,
        sender: Who::Boot(boot),
        to: to.or_else(|| directory.station(receiver?, boot)),
        receiver: receiver.map(Who::Boot),
        is_broadcast: to == Some(LinkAddress::Broadcast) || is_broadcast == Some(true),
        is_unique,
        bytes,
        content,
    })
}

fn plain_frame<'a>(
    layers: &Layers<'a>,
    stations: &mut PlainStations,
    tally: &mut Tally,
) -> Option<Candidate<'a>> {
    let (from, addressee, bytes, content) = match (layers.mesh, layers.ip) {
        (Some(Mesh::Rfc3561([1..=4, ..])), Some(ip)) => {
            // A link without addresses of its own goes by IP's.
            let from = layers.sender.unwrap_or_else(|| SocketAddr::new(ip.source, PORT).into());
            stations.note_message(layers, from, &ip);
            tally.cut += u64::from(!ip.is_whole());
            let content = if ip.is_whole() { Content::Message(ip) } else { Content::Unreadable };
            (from, Some(ip.destination), ip.bytes, content)
        }
        (_, ip) => {
            let from = stations.sender_of_packet(layers)?;
            match ip.filter(|ip| ip.source.is_ipv4()) {
                Some(ip) => {
                    tally.cut += u64::from(!ip.is_whole());
                    (from, None, ip.bytes, Content::Packet(ip))
                }
                None if layers.ethertype == Some(ARP_ETHERTYPE) => {
                    (from, None, layers.payload.get(..ARP_BYTES)?, Content::Other)
                }
                None => return None,
            }
        }
    };
    let (to, receiver) = stations.receiver(layers, from, addressee);
    let is_broadcast = to.map_or(addressee.is_some_and(is_for_all), is_group);
    Some(Candidate {
        from,
        sender: Who::Station(stations.node(from)),
        to: if is_broadcast { Some(LinkAddress::Broadcast) } else { to },
        receiver: receiver.filter(|_| !is_broadcast).map(Who::Station),
        is_broadcast,
        is_unique: false,
        bytes,
        content,
    })
}

fn is_group(station: LinkAddress) -> bool {
    station.mac().is_some_and(|mac| mac[0] & 1 != 0)
}

fn is_for_all(address: IpAddr) -> bool {
    address.is_multicast() || matches!(address, IpAddr::V4(ip) if ip.octets()[3] == u8::MAX)
}
