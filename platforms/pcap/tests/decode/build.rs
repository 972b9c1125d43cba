//! Files and frames, byte by byte, so that they can also be odd or wrong.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use hopwise_pcap::LinkType;
use hopwise_sim::{NodeId, datagram};
use hopwise_stack::ETHERTYPE;

pub(crate) const MICROS: u32 = 0xa1b2_c3d4;
pub(crate) const NANOS: u32 = 0xa1b2_3c4d;
pub(crate) const SENDER: [u8; 6] = [2, 0, 0, 0, 0, 1];
pub(crate) const RECEIVER: [u8; 6] = [2, 0, 0, 0, 0, 2];

/// Writes the parts of a file in one byte order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Order {
    Little,
    Big,
}

impl Order {
    pub(crate) const BOTH: [Self; 2] = [Self::Little, Self::Big];

    pub(crate) fn number(self, value: u64, bytes: usize) -> Vec<u8> {
        match self {
            Self::Little => value.to_le_bytes()[..bytes].to_vec(),
            Self::Big => value.to_be_bytes()[8 - bytes..].to_vec(),
        }
    }

    pub(crate) fn words(self, words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|&word| self.number(word.into(), 4)).collect()
    }

    fn halves(self, first: u16, second: u16) -> Vec<u8> {
        [self.number(first.into(), 2), self.number(second.into(), 2)].concat()
    }

    pub(crate) fn pcap_header(self, magic: u32, snap_length: u32, link_type: u32) -> Vec<u8> {
        let rest = self.words(&[0, 0, snap_length, link_type]);
        [self.words(&[magic]), self.halves(2, 4), rest].concat()
    }

    pub(crate) fn pcap_record(self, seconds: u32, ticks: u32, frame: &[u8]) -> Vec<u8> {
        let length = frame.len() as u32;
        [&self.words(&[seconds, ticks, length, length]), frame].concat()
    }

    pub(crate) fn block(self, block_type: u32, parts: &[&[u8]]) -> Vec<u8> {
        let body = padded(&parts.concat());
        let length = body.len() as u32 + 12;
        [self.words(&[block_type, length]), body, self.words(&[length])].concat()
    }

    pub(crate) fn section(self) -> Vec<u8> {
        self.block(0x0a0d_0d0a, &[&self.words(&[0x1a2b_3c4d]), &self.halves(1, 0), &[0xff; 8]])
    }

    pub(crate) fn interface(self, link: LinkType, snap: u32, options: &[(u16, &[u8])]) -> Vec<u8> {
        let option = |&(code, value): &(u16, &[u8])| {
            [self.halves(code, value.len() as u16), padded(value)].concat()
        };
        let options = Vec::from_iter(options.iter().flat_map(option));
        self.block(1, &[&self.halves(link.0, 0), &self.words(&[snap]), &options])
    }

    pub(crate) fn packet(self, interface: u32, ticks: u64, frame: &[u8]) -> Vec<u8> {
        let (high, low, length) = ((ticks >> 32) as u32, ticks as u32, frame.len() as u32);
        self.block(6, &[&self.words(&[interface, high, low, length, length]), frame])
    }

    pub(crate) fn obsolete_packet(self, interface: u16, ticks: u32, frame: &[u8]) -> Vec<u8> {
        let (drops, length) = (7, frame.len() as u32);
        let fields = self.words(&[0, ticks, length, length]);
        self.block(2, &[&self.halves(interface, drops), &fields, frame])
    }

    /// The parts of a pcap file with three frames, each with whether it is a frame.
    pub(crate) fn pcap_parts(self) -> Vec<(Vec<u8>, bool)> {
        let records = (1..=3).map(|second| (self.pcap_record(second, 0, &ipv4()), true));
        [(self.pcap_header(MICROS, 0, 101), false)].into_iter().chain(records).collect()
    }

    /// The same for pcapng.
    pub(crate) fn pcapng_parts(self) -> Vec<(Vec<u8>, bool)> {
        let interface = self.interface(LinkType::RAW, 0, &[(9, &[3]), (14, &self.number(5, 8))]);
        let packets = (1..=3).map(|ticks| (self.packet(0, ticks, &ipv4()), true));
        [(self.section(), false), (interface, false)].into_iter().chain(packets).collect()
    }
}

pub(crate) fn join(parts: &[(Vec<u8>, bool)]) -> Vec<u8> {
    parts.iter().flat_map(|(bytes, _)| bytes).copied().collect()
}

pub(crate) fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()]].concat()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// 39 bytes of UDP from 10.42.0.1 to 10.42.0.2.
pub(crate) fn ipv4() -> Vec<u8> {
    datagram::build(NodeId(0).ipv4(), NodeId(1).ipv4(), 7, 11)
}

/// UDP from fd42::1 to fd42::2.
pub(crate) fn ipv6() -> Vec<u8> {
    datagram::build(NodeId(0).ipv6(), NodeId(1).ipv6(), 7, 11)
}

/// An IPv4 packet from 192.0.2.1 to 192.0.2.2, with `port` at both ends and no checksums.
pub(crate) fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    let mut packet = datagram::build([192, 0, 2, 1].into(), [192, 0, 2, 2].into(), 0, 4);
    let length = 8 + payload.len() as u16;
    packet[2..4].copy_from_slice(&(20 + length).to_be_bytes());
    let header = [port, port, length, 0].map(u16::to_be_bytes);
    [&packet[..20], header.as_flattened(), payload].concat()
}

pub(crate) fn ethernet(ethertype: u16, payload: &[u8]) -> Vec<u8> {
    [&RECEIVER[..], &SENDER, &ethertype.to_be_bytes(), payload].concat()
}

pub(crate) fn on_ethernet(mesh_frame: &[u8]) -> Vec<u8> {
    ethernet(ETHERTYPE, mesh_frame)
}

pub(crate) fn snap(ethertype: u16, payload: &[u8]) -> Vec<u8> {
    [&[0xaa, 0xaa, 3, 0, 0, 0][..], &ethertype.to_be_bytes(), payload].concat()
}

/// An 802.11 frame with sequence number 0x123. A QoS field counts as part of `body`.
pub(crate) fn wifi(control: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&control[..], &[0, 0], &RECEIVER, &SENDER, &[6; 6], &[0x30, 0x12], body].concat()
}

/// A radiotap header with flags, and the report of a transmission that took three retries.
pub(crate) fn radiotap(flags: u8, frame: &[u8]) -> Vec<u8> {
    [&[0, 0, 13, 0, 0x02, 0x80, 0x02, 0, flags, 0, 0, 0, 3], frame].concat()
}

pub(crate) fn amsdu(packets: &[Vec<u8>]) -> Vec<u8> {
    let subframe = |packet: &Vec<u8>| padded(&ethernet(packet.len() as u16, packet));
    wifi(
        [0x88, 0],
        &[0x80, 0].into_iter().chain(packets.iter().flat_map(subframe)).collect::<Vec<_>>(),
    )
}

/// A payload in each wrapping that names its EtherType.
pub(crate) fn on_every_link(ethertype: u16, payload: &[u8]) -> Vec<(LinkType, Vec<u8>)> {
    let (typed, llc) = ([&ethertype.to_be_bytes(), payload].concat(), snap(ethertype, payload));
    let plain_wifi = wifi([0x08, 0], &llc);
    let padded_qos = wifi([0x88, 0], &[&[0, 0, 0xee, 0xee][..], &llc].concat());
    let ppi_with_fcs = [&[0, 0, 32, 0, 105, 0, 0, 0, 2, 0, 20, 0][..], &[0; 8], &[1], &[0; 11]];
    let sll = [&[0, 0, 0, 1, 0, 6][..], &SENDER, &[0, 0], &typed];
    let sll2 = [&typed[..2], &[0, 0, 0, 0, 0, 9, 0, 1, 4, 6], &SENDER, &[0, 0], payload];
    vec![
        (LinkType::ETHERNET, ethernet(ethertype, payload)),
        (LinkType::ETHERNET, ethernet(0x8100, &[&[0, 5][..], &typed].concat())),
        (LinkType::ETHERNET, ethernet(0x88a8, &[&[0, 5, 0x81, 0, 0, 6][..], &typed].concat())),
        (LinkType::ETHERNET, ethernet(llc.len() as u16, &llc)),
        (LinkType::LINUX_SLL, sll.concat()),
        (LinkType::LINUX_SLL2, sll2.concat()),
        (LinkType::IEEE802_11, amsdu(&[llc])),
        (LinkType::RADIOTAP, radiotap(0, &plain_wifi)),
        (LinkType::RADIOTAP, radiotap(0x30, &[&padded_qos[..], &[0; 4]].concat())),
        (LinkType::PPI, [&ppi_with_fcs.concat(), &plain_wifi, &[0; 4][..]].concat()),
        (LinkType::IEEE802_11, plain_wifi),
    ]
}

/// [`ipv4`] and [`ipv6`] in every wrapping.
pub(crate) fn ip_on_every_link() -> Vec<(LinkType, Vec<u8>)> {
    let behind = |header: &[u8], packet: Vec<u8>| [header, &packet].concat();
    let mut frames = vec![
        (LinkType::NULL, behind(&[2, 0, 0, 0], ipv4())),
        (LinkType::NULL, behind(&[0, 0, 0, 28], ipv6())),
        (LinkType::NULL, behind(&[30, 0, 0, 0], ipv6())),
        (LinkType::LOOP, behind(&[0, 0, 0, 2], ipv4())),
        (LinkType::LOOP, behind(&[0, 0, 0, 24], ipv6())),
        (LinkType::RAW, ipv4()),
        (LinkType::RAW, ipv6()),
        (LinkType::RAW_NATIVE, ipv4()),
        (LinkType::RAW_OPENBSD, ipv6()),
        (LinkType::IPV4, ipv4()),
        (LinkType::IPV6, ipv6()),
        (LinkType::PPI, behind(&[0, 0, 8, 0, 1, 0, 0, 0], ethernet(0x0800, &ipv4()))),
        (LinkType::ETHERNET, ethernet(0x8847, &behind(&[0, 1, 0, 9, 0, 2, 1, 9], ipv4()))),
        (LinkType::ETHERNET, ethernet(0x8864, &behind(&[0x11, 0, 0, 1, 0, 41, 0, 0x21], ipv4()))),
    ];
    frames.extend(on_every_link(0x0800, &ipv4()));
    frames.extend(on_every_link(0x86dd, &ipv6()));
    frames
}
