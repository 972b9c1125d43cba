//! The entries of a record of calls: a type, a length, a time and a value.

use std::net::{Ipv6Addr, SocketAddr};

use hopwise_stack::tape::{Call, Change};
use hopwise_stack::{FrameId, Instant, LinkAddress, LinkId, TransmitStatus};
use serde::{Deserialize, Serialize};

const FRAME: u8 = 1;
const STATUS: u8 = 2;
const HOST_PACKET: u8 = 3;
const TIMEOUT: u8 = 4;
const POLL_TRANSMIT: u8 = 5;
const SENT: u8 = 6;
const POLL_HOST: u8 = 7;
const CHANGE: u8 = 8;

/// One call, without its bytes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) now: Instant,
    pub(crate) call: Call,
    /// If there are any, they are the end of the next packet.
    pub(crate) bytes: usize,
    /// That of a link that comes up.
    pub(crate) name: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct NamedChange {
    change: Change,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
}

impl Entry {
    pub(super) fn emit(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([0; 3]);
        out.extend(self.now.as_micros().to_be_bytes());
        out[start] = self.emit_value(out);
        let length = (out.len() - start - 3) as u16;
        out[start + 1..start + 3].copy_from_slice(&length.to_be_bytes());
    }

    /// Returns the entry's type.
    fn emit_value(&self, out: &mut Vec<u8>) -> u8 {
        match self.call {
            Call::Frame { link, from, to } => {
                put_counts(out, [self.bytes]);
                put_stations(out, link, [from, to]);
                FRAME
            }
            Call::Status { link, frame, status } => {
                out.push(link.index() as u8);
                out.extend(frame.get().to_be_bytes());
                out.extend(match status {
                    TransmitStatus::Acknowledged { retries } => [1, retries],
                    TransmitStatus::Failed { retries } => [2, retries],
                    _ => [0, 0],
                });
                STATUS
            }
            Call::HostPacket => {
                put_counts(out, [self.bytes]);
                HOST_PACKET
            }
            Call::Timeout => TIMEOUT,
            Call::PollTransmit { room, sent } => {
                put_counts(out, [room, sent]);
                POLL_TRANSMIT
            }
            Call::Sent { link, to } => {
                put_counts(out, [self.bytes]);
                put_stations(out, link, [to]);
                SENT
            }
            Call::PollHost { room } => {
                put_counts(out, [self.bytes, room]);
                POLL_HOST
            }
            Call::Change(ref change) => {
                let change = NamedChange { change: (**change).clone(), name: self.name.clone() };
                serde_json::to_writer(out, &change).expect("a change is plain data");
                CHANGE
            }
        }
    }

    /// Takes the first entry off `record`, or says what is wrong with it.
    pub(crate) fn parse(record: &mut &[u8]) -> Result<Self, String> {
        let mut fields = Fields(record);
        let (kind, length) = (fields.byte()?, u16::from_be_bytes(fields.array()?));
        let (value, rest) = fields.0.split_at_checked(length.into()).ok_or(CUT)?;
        *record = rest;

        let mut value = Fields(value);
        let now = Instant::from_micros(u64::from_be_bytes(value.array()?));
        let has_bytes = matches!(kind, FRAME | HOST_PACKET | SENT | POLL_HOST);
        let (bytes, mut name) = (if has_bytes { value.count()? } else { 0 }, None);
        let call = match kind {
            FRAME => {
                Call::Frame { link: value.link()?, from: value.station()?, to: value.station()? }
            }
            STATUS => Call::Status {
                link: value.link()?,
                frame: FrameId::new(u32::from_be_bytes(value.array()?)),
                status: match value.array()? {
                    [1, retries] => TransmitStatus::Acknowledged { retries },
                    [2, retries] => TransmitStatus::Failed { retries },
                    _ => TransmitStatus::Unknown,
                },
            },
            HOST_PACKET => Call::HostPacket,
            TIMEOUT => Call::Timeout,
            POLL_TRANSMIT => Call::PollTransmit { room: value.count()?, sent: value.count()? },
            SENT => Call::Sent { link: value.link()?, to: value.station()? },
            POLL_HOST => Call::PollHost { room: value.count()? },
            CHANGE => {
                let named: NamedChange = serde_json::from_slice(value.0)
                    .map_err(|cause| format!("a change is not understood: {cause}"))?;
                name = named.name;
                Call::Change(named.change.into())
            }
            _ => return Err(format!("a call has the unknown type {kind}")),
        };
        Ok(Self { now, call, bytes, name })
    }
}

fn put_counts<const N: usize>(out: &mut Vec<u8>, counts: [usize; N]) {
    for count in counts {
        out.extend(u32::try_from(count).unwrap_or(u32::MAX).to_be_bytes());
    }
}

/// Each station is its length and its bytes.
fn put_stations<const N: usize>(out: &mut Vec<u8>, link: LinkId, stations: [LinkAddress; N]) {
    out.push(link.index() as u8);
    for station in stations {
        if let LinkAddress::Udp { ip, port, .. } = station {
            out.push(18);
            out.extend(ip.octets());
            out.extend(port.to_be_bytes());
        } else if let LinkAddress::Mac(mac) = station {
            out.push(6);
            out.extend(mac);
        } else {
            out.push(0);
        }
    }
}

const CUT: &str = "a call ends in the middle of a field";

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N], &'static str> {
        let (&field, rest) = self.0.split_first_chunk().ok_or(CUT)?;
        self.0 = rest;
        Ok(field)
    }

    fn byte(&mut self) -> Result<u8, &'static str> {
        self.array().map(|[byte]| byte)
    }

    fn count(&mut self) -> Result<usize, &'static str> {
        Ok(u32::from_be_bytes(self.array()?) as usize)
    }

    fn link(&mut self) -> Result<LinkId, &'static str> {
        self.byte().map(LinkId::new)
    }

    fn station(&mut self) -> Result<LinkAddress, &'static str> {
        match self.byte()? {
            0 => Ok(LinkAddress::Broadcast),
            6 => self.array().map(LinkAddress::Mac),
            18 => {
                let ip = Ipv6Addr::from(self.array::<16>()?);
                Ok(SocketAddr::new(ip.into(), u16::from_be_bytes(self.array()?)).into())
            }
            _ => Err("a link address has an impossible length"),
        }
    }
}
