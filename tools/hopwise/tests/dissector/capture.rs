//! Puts mesh frames in a capture file, as each kind of link would carry them.

use std::net::Ipv4Addr;
use std::time::Duration;

use hopwise_sim::datagram;
use hopwise_stack::ETHERTYPE;
use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use tempfile::NamedTempFile;

const TO: [u8; 6] = [2, 0, 0, 0, 0, 2];
const FROM: [u8; 6] = [2, 0, 0, 0, 0, 1];
const SHORTEST_ETHERNET_FRAME: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carrier {
    Ethernet,
    PaddedEthernet,
    Vlan,
    Wifi,
    Cooked,
    /// To and from this port.
    Udp(u16),
}

impl Carrier {
    fn link_type(self) -> DataLink {
        match self {
            Self::Ethernet | Self::PaddedEthernet | Self::Vlan => DataLink::ETHERNET,
            Self::Wifi => DataLink::IEEE802_11,
            Self::Cooked => DataLink::LINUX_SLL,
            Self::Udp(_) => DataLink::RAW,
        }
    }

    fn wrap(self, frame: &[u8]) -> Vec<u8> {
        let header = match self {
            Self::Ethernet | Self::PaddedEthernet => [TO, FROM].concat(),
            Self::Vlan => [&TO[..], &FROM, &[0x81, 0, 0, 7]].concat(),
            Self::Wifi => {
                [&[8, 0, 0, 0][..], &TO, &FROM, &FROM, &[0, 0, 0xaa, 0xaa, 3, 0, 0, 0]].concat()
            }
            Self::Cooked => [&[0, 0, 0, 1, 0, 6][..], &FROM, &[0, 0]].concat(),
            Self::Udp(port) => return in_udp(port, frame),
        };
        let mut packet = [&header[..], &ETHERTYPE.to_be_bytes(), frame].concat();
        if self == Self::PaddedEthernet {
            packet.resize(packet.len().max(SHORTEST_ETHERNET_FRAME), 0);
        }
        packet
    }

    pub(crate) fn capture(self, frames: &[Vec<u8>]) -> NamedTempFile {
        self.cut_capture(frames.iter().map(|frame| (&frame[..], frame.len())))
    }

    /// Each frame comes with the number of its bytes that the snap length leaves.
    pub(crate) fn cut_capture<'a>(
        self,
        frames: impl IntoIterator<Item = (&'a [u8], usize)>,
    ) -> NamedTempFile {
        let file = NamedTempFile::new().unwrap();
        let header = PcapHeader { datalink: self.link_type(), ..Default::default() };
        let mut writer = PcapWriter::with_header(file.as_file(), header).unwrap();
        for (frame, kept) in frames {
            let packet = self.wrap(frame);
            let captured = &packet[..packet.len() - (frame.len() - kept)];
            let record = PcapPacket::new(Duration::from_secs(1), packet.len() as u32, captured);
            writer.write_packet(&record).unwrap();
        }
        file
    }
}

fn in_udp(port: u16, frame: &[u8]) -> Vec<u8> {
    let [from, to] = [1, 2].map(|host| Ipv4Addr::new(192, 0, 2, host).into());
    let mut packet = datagram::build(from, to, 0, frame.len());
    packet[20..24].copy_from_slice(&[port.to_be_bytes(); 2].concat());
    // In IPv4, a datagram may go without a checksum.
    packet[26..28].fill(0);
    packet[28..].copy_from_slice(frame);
    packet
}
