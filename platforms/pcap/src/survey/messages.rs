//! What routing messages say, in terms that all protocols share.

// A protocol that the build lacks leaves its part unused.
#![cfg_attr(not(all(feature = "aodv", feature = "dos")), allow(unused))]

use std::net::IpAddr;

use hopwise_stack::MessageKind;
use hopwise_stack::wire::{Body, Frame, Message, Notice, Subject};

use super::transmission::{Content, Transmission};

pub(crate) const DOS: u8 = 1;
pub(crate) const AODV: u8 = 2;

pub(crate) enum Said {
    Request(Request),
    Reply(Reply),
    Error(Vec<IpAddr>),
    /// A notice that its sender did not merely pass on.
    Notice(Subject),
    Goodbye,
}

pub(crate) struct Request {
    pub(crate) origin: IpAddr,
    pub(crate) number: u32,
    pub(crate) destination: IpAddr,
    /// The hop limit that it left its origin with. A relayed DOS request tells only what is left.
    pub(crate) ring: u8,
    pub(crate) is_from_origin: bool,
    /// Whether the origin has a route, and wants a cheaper one.
    pub(crate) is_for_cheaper: bool,
}

pub(crate) struct Reply {
    pub(crate) destination: IpAddr,
    /// DOS does not name it.
    pub(crate) origin: Option<IpAddr>,
    /// From the sender.
    pub(crate) hops: u8,
    /// Whether it lacks what only the default profile adds.
    pub(crate) is_paper: bool,
}

impl Transmission<'_> {
    /// The sender's mesh address, which comes with any message.
    pub(crate) fn name(&self) -> Option<IpAddr> {
        match self.content {
            Content::Frame(Frame { body: Body::Control { name, .. }, .. }) => Some(name),
            Content::Message(ip) => Some(ip.source),
            _ => None,
        }
    }

    pub(crate) fn messages(&self) -> Vec<Said> {
        match self.content {
            Content::Frame(frame @ Frame { body: Body::Control { messages, .. }, .. }) => {
                let read = |message: Message<'_>| match message.kind? {
                    MessageKind::Notice => {
                        let notice = Notice::parse(message.value).ok();
                        let own = notice.filter(|notice| notice.origin == frame.sender)?;
                        Subject::parse(own.subject).ok()?.map(Said::Notice)
                    }
                    MessageKind::Goodbye => Some(Said::Goodbye),
                    _ => Said::of(frame.protocol, message),
                };
                messages.iter().filter_map(read).collect()
            }
            Content::Message(ip) => {
                let bytes = ip.udp().map_or(&[][..], |udp| udp.payload);
                // The RFC numbers its three messages as mesh frames do.
                let kind =
                    MessageKind::ALL.iter().zip(1..=3).find(|(_, it)| bytes.first() == Some(it));
                let value =
                    [&[ip.hop_limit, if ip.source.is_ipv4() { 4 } else { 6 }], bytes].concat();
                Vec::from_iter(Said::of(
                    AODV,
                    Message { kind: kind.map(|it| *it.0), value: &value },
                ))
            }
            _ => Vec::new(),
        }
    }
}

impl Said {
    pub(crate) fn of(protocol: u8, Message { kind, value }: Message<'_>) -> Option<Self> {
        match protocol {
            #[cfg(feature = "dos")]
            DOS => Self::of_dos(kind?, value),
            #[cfg(feature = "aodv")]
            AODV => Self::of_aodv(kind?, value),
            _ => None,
        }
    }

    #[cfg(feature = "dos")]
    fn of_dos(kind: MessageKind, value: &[u8]) -> Option<Self> {
        use hopwise_stack::wire::dos;
        match kind {
            MessageKind::Request => dos::Request::parse(value).ok().map(|request| {
                Self::Request(Request {
                    origin: request.id.origin,
                    number: request.id.number,
                    destination: request.destination,
                    ring: request.hop_limit,
                    is_from_origin: request.travelled.0 == 0,
                    is_for_cheaper: request.ceiling.is_some(),
                })
            }),
            MessageKind::Reply => {
                let dos::Reply { destination, hops, holder, .. } = dos::Reply::parse(value).ok()?;
                let is_paper = hops == 0 && holder.is_none();
                Some(Self::Reply(Reply { destination, origin: None, hops, is_paper }))
            }
            MessageKind::Error => {
                Some(Self::Error(vec![dos::RouteError::parse(value).ok()?.destination]))
            }
            _ => None,
        }
    }

    #[cfg(feature = "aodv")]
    fn of_aodv(kind: MessageKind, value: &[u8]) -> Option<Self> {
        use hopwise_stack::wire::aodv;
        match kind {
            MessageKind::Request => aodv::Request::parse(value).ok().map(|request| {
                Self::Request(Request {
                    origin: request.id.origin,
                    number: request.id.number,
                    destination: request.destination,
                    ring: request.hop_limit.saturating_add(request.hops),
                    is_from_origin: request.hops == 0,
                    is_for_cheaper: false,
                })
            }),
            MessageKind::Reply => {
                let aodv::Reply { destination, origin, hops, .. } =
                    aodv::Reply::parse(value).ok()?;
                Some(Self::Reply(Reply {
                    destination,
                    origin: Some(origin),
                    hops,
                    is_paper: false,
                }))
            }
            MessageKind::Error => {
                let unreachable = aodv::RouteError::parse(value).ok()?.unreachable;
                Some(Self::Error(unreachable.into_iter().map(|(address, _)| address).collect()))
            }
            _ => None,
        }
    }
}
