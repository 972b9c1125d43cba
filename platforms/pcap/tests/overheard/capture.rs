//! What tcpdump would have written of a world's log, from several places.

use std::io::Cursor;
use std::time::Duration;

use hopwise_pcap::Reader;
use hopwise_pcap::replay::{self, Ending, Line, Options, ReplayError};
use hopwise_pcap::survey::Summary;
use hopwise_stack::TransmitStatus;
use hopwise_stack::smoltcp::wire::{IpProtocol, IpRepr};
use hopwise_stack::wifi::Injection;

use crate::world::{Attempt, World, mac};

#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    /// The Ethernet interface of one node.
    Ethernet(usize),
    /// All that anyone sent.
    Bridge,
    /// `tcpdump -i any` on a node whose interface is in a bridge, so that each frame shows twice.
    Any(usize),
    /// One node's frames as datagrams, with a broadcast going to each node in range.
    Udp(usize),
    /// The monitor interface that one node injects through. Its frames show as asked and as reported.
    Monitor(usize),
    /// A radio that hears every attempt, and every ACK.
    Air,
}

#[derive(Clone)]
pub(crate) struct Capture {
    pub(crate) link_type: u32,
    pub(crate) frames: Vec<(Duration, Vec<u8>)>,
    pub(crate) snap_length: usize,
}

pub(crate) struct Replayed {
    pub(crate) summary: Option<Summary>,
    pub(crate) lines: Vec<Line>,
    pub(crate) ending: Result<Ending, ReplayError>,
}

impl Capture {
    pub(crate) fn of(world: &World, view: View) -> Self {
        let link_type = match view {
            View::Ethernet(_) | View::Bridge => 1,
            View::Udp(_) => 101,
            View::Any(_) => 113,
            View::Monitor(_) | View::Air => 127,
        };
        let timed = |it: &Attempt| {
            let time = Duration::from_secs(1_700_000_000) + it.time;
            view.show(it).into_iter().map(move |bytes| (time, bytes))
        };
        Self { link_type, frames: world.log.iter().flat_map(timed).collect(), snap_length: 65_535 }
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let words =
            |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
        let mut file = words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, self.link_type]);
        for (time, bytes) in &self.frames {
            let kept = bytes.len().min(self.snap_length);
            file.extend(words(&[
                time.as_secs() as u32,
                time.subsec_micros(),
                kept as u32,
                bytes.len() as u32,
            ]));
            file.extend(&bytes[..kept]);
        }
        file
    }

    pub(crate) fn replay(&self, options: &Options) -> Replayed {
        replay_bytes(&self.bytes(), options)
    }

    pub(crate) fn summary(&self, options: &Options) -> Summary {
        self.replay(options).summary.expect("it holds a mesh's frames")
    }
}

pub(crate) fn replay_bytes(file: &[u8], options: &Options) -> Replayed {
    let (mut summary, mut lines) = (None, Vec::new());
    let ending = replay::replay_with_summary(
        &|| Reader::new(Cursor::new(file.to_vec())),
        options,
        &mut |it| {
            summary = Some(it.clone());
            Ok(())
        },
        &mut |line| {
            lines.push(line.clone());
            Ok(())
        },
    );
    Replayed { summary, lines, ending }
}

impl View {
    fn show(self, it: &Attempt) -> Vec<Vec<u8>> {
        let (from, to, kind) =
            (mac(it.from), it.to.map_or([0xff; 6], mac), it.ethertype.to_be_bytes());
        match self {
            Self::Ethernet(node) | Self::Any(node) | Self::Monitor(node)
                if it.from != node && !it.heard_by.contains(&node) =>
            {
                Vec::new()
            }
            Self::Ethernet(_) | Self::Bridge => vec![[&to[..], &from, &kind, &it.payload].concat()],
            Self::Any(node) => {
                let direction = match it.to {
                    _ if it.from == node => 4,
                    None => 1,
                    Some(to) => 3 * u8::from(to != node),
                };
                vec![
                    [&[0, direction, 0, 1, 0, 6][..], &from, &[0, 0], &kind, &it.payload].concat();
                    2
                ]
            }
            Self::Udp(node) => {
                let peers = it.to.map_or(it.heard_by.clone(), |to| vec![to]).into_iter();
                let is_seen =
                    |peer: &usize| it.from == node || (*peer == node && it.heard_by.contains(peer));
                peers.filter(is_seen).map(|peer| datagram(it, peer)).collect()
            }
            Self::Monitor(node) if it.from == node => {
                let asked = (it.retry == 0).then(|| injected(it));
                let reported = it.status.map(|status| match status {
                    TransmitStatus::Acknowledged { retries } => report(it, 0, retries),
                    TransmitStatus::Failed { retries } => report(it, 1, retries),
                    _ => report(it, 0, 0),
                });
                asked.into_iter().chain(reported).collect()
            }
            Self::Monitor(_) => vec![received(it)],
            Self::Air => {
                let ack = [&BARE_RADIOTAP[..], &[0xd4, 0, 0, 0], &from].concat();
                let is_acked = matches!(it.status, Some(TransmitStatus::Acknowledged { .. }));
                [received(it)].into_iter().chain(is_acked.then_some(ack)).collect()
            }
        }
    }
}

const BARE_RADIOTAP: [u8; 8] = [0, 0, 8, 0, 0, 0, 0, 0];
// Places in an injected frame.
const TX_FLAGS: usize = 10;
const DATA_RETRIES: usize = 12;
const MAC_HEADER: usize = 13;

fn injected(it: &Attempt) -> Vec<u8> {
    let (from, to, mut bytes) = (mac(it.from), it.to.map_or([0xff; 6], mac), Vec::new());
    Injection { to, from, sequence: it.number, rate: 2, retries: 6, ethertype: it.ethertype }
        .emit(&it.payload, &mut bytes);
    bytes
}

fn report(it: &Attempt, flags: u8, retries: u8) -> Vec<u8> {
    let mut bytes = injected(it);
    (bytes[TX_FLAGS], bytes[DATA_RETRIES]) = (flags, retries);
    bytes
}

fn received(it: &Attempt) -> Vec<u8> {
    let mut frame = injected(it).split_off(MAC_HEADER);
    frame[1] |= if it.retry > 0 { 0x08 } else { 0 };
    [&BARE_RADIOTAP[..], &frame].concat()
}

fn datagram(it: &Attempt, to: usize) -> Vec<u8> {
    let [from, to] = [it.from, to].map(|node| std::net::Ipv4Addr::new(192, 168, 0, node as u8 + 1));
    let length = 8 + it.payload.len();
    let mut bytes = vec![0; 20];
    IpRepr::new(from.into(), to.into(), IpProtocol::Udp, length, 64)
        .emit(&mut bytes[..], &Default::default());
    bytes.extend([4242, 4242, length as u16, 0].into_iter().flat_map(u16::to_be_bytes));
    [&bytes[..], &it.payload].concat()
}
