//! What routing messages say, in terms that all protocols share.

use std::net::IpAddr;

use hopwise_stack::MessageKind;
use hopwise_stack::wire::{Body, Frame, Message, Notice, Subject, dir, dsr, sequenced};

use super::transmission::{Content, Transmission};
use crate::family::Family;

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
    /// The hop limit that it left its origin with. Once relayed, a DOS or a source-sequenced
    /// request tells only what is left.
    pub(crate) ring: u8,
    pub(crate) is_from_origin: bool,
    /// Whether the origin has a route, and wants a cheaper one.
    pub(crate) is_for_cheaper: bool,
    /// Whether it asks for a minimum life.
    pub(crate) is_for_lasting: bool,
    /// Whether it is known to follow no other request of its search.
    pub(crate) is_opening: bool,
    /// Whether it only checks the life of a route in use.
    pub(crate) is_probe: bool,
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

impl Request {
    fn new(id: dir::RequestId, destination: IpAddr, ring: u8, is_from_origin: bool) -> Self {
        Self {
            origin: id.origin,
            number: id.number,
            destination,
            ring,
            is_from_origin,
            is_for_cheaper: false,
            is_for_lasting: false,
            is_opening: false,
            is_probe: false,
        }
    }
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
            Content::Frame(frame @ Frame { body: Body::Control { name, messages }, .. }) => {
                let read = |message: Message<'_>| match message.kind? {
                    MessageKind::Notice => {
                        let notice = Notice::parse(message.value).ok();
                        let own = notice.filter(|notice| notice.origin == frame.sender)?;
                        Subject::parse(own.subject).ok()?.map(Said::Notice)
                    }
                    MessageKind::Goodbye => Some(Said::Goodbye),
                    _ => Said::of(Family::with_number(frame.protocol)?, name, message),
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
                    Family::Aodv,
                    ip.source,
                    Message { kind: kind.map(|it| *it.0), value: &value },
                ))
            }
            _ => Vec::new(),
        }
    }
}

impl Said {
    pub(crate) fn of(family: Family, sender: IpAddr, message: Message<'_>) -> Option<Self> {
        let (kind, value) = (message.kind?, message.value);
        match (family, kind) {
            #[cfg(feature = "dos")]
            (Family::Dos, _) => Self::of_dos(kind, value),
            #[cfg(feature = "aodv")]
            (Family::Aodv, _) => Self::of_aodv(kind, value),
            (Family::Sequenced | Family::Dir, MessageKind::Error) => {
                Some(Self::Error(dir::RouteError::parse(value).ok()?.destinations))
            }
            (Family::Sequenced, MessageKind::Request) => {
                let request = sequenced::Request::parse(value).ok()?;
                let it = request.computation;
                let is_from_origin = it.trail.last() == Some(&it.source_label);
                Some(Self::request(it.id(), it.destination, request.hop_limit, is_from_origin))
            }
            (Family::Sequenced, MessageKind::Reply) => {
                let sequenced::Reply { computation: it, hops, .. } =
                    sequenced::Reply::parse(value).ok()?;
                Some(Self::reply(it.origin, it.destination, hops))
            }
            (Family::Dir, MessageKind::Request) => {
                let it = dir::Request::parse(value).ok()?;
                Self::travelled(it.id, it.destination, it.hop_limit, it.path.len())
            }
            (Family::Dir, MessageKind::Reply) => {
                let it = dir::Reply::parse(value).ok()?;
                Some(Self::reply(it.id.origin, it.destination, it.hops))
            }
            (Family::Dsr, _) => Self::of_dsr(sender, kind, value),
            _ => None,
        }
    }

    fn request(id: dir::RequestId, destination: IpAddr, ring: u8, is_from_origin: bool) -> Self {
        Self::Request(Request::new(id, destination, ring, is_from_origin))
    }

    /// A request that tells how many nodes have sent it.
    fn travelled(id: dir::RequestId, to: IpAddr, hop_limit: u8, senders: usize) -> Option<Self> {
        let hops = u8::try_from(senders.checked_sub(1)?).ok()?;
        Some(Self::request(id, to, hop_limit.saturating_add(hops), hops == 0))
    }

    fn reply(origin: IpAddr, destination: IpAddr, hops: u8) -> Self {
        Self::Reply(Reply { destination, origin: Some(origin), hops, is_paper: false })
    }

    fn of_dsr(sender: IpAddr, kind: MessageKind, value: &[u8]) -> Option<Self> {
        match kind {
            MessageKind::Request => {
                let it = dsr::Request::parse(value).ok()?;
                Self::travelled(it.id, it.destination, it.hop_limit, it.route.len())
            }
            MessageKind::Reply => {
                let it = dsr::Reply::parse(value).ok()?;
                let hops = it.route.iter().rev().position(|&name| name == sender)?;
                Some(Self::reply(it.id.origin, it.destination, hops as u8))
            }
            // Those who pass it on may still reach that node.
            MessageKind::Error => {
                let it = dsr::RouteError::parse(value).ok()?;
                (it.route.last() == Some(&sender)).then(|| Self::Error(vec![it.unreachable]))
            }
            _ => None,
        }
    }

    #[cfg(feature = "dos")]
    fn of_dos(kind: MessageKind, value: &[u8]) -> Option<Self> {
        use hopwise_stack::wire::dos;
        match kind {
            MessageKind::Request => dos::Request::parse(value).ok().map(|request| {
                let forecast = dos::forecast(Message { kind: Some(kind), value }).ok().flatten();
                let is_for_lasting = forecast.is_some_and(|it| !it.min_life.is_zero());
                Self::Request(Request {
                    is_for_cheaper: request.ceiling.is_some(),
                    is_for_lasting,
                    // DOS asks for a minimum life once in a search, and once in a preemption.
                    is_opening: is_for_lasting,
                    ..Request::new(
                        request.id,
                        request.destination,
                        request.hop_limit,
                        request.travelled.0 == 0,
                    )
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
            MessageKind::Request => {
                let it = aodv::Request::parse(value).ok()?;
                let forecast = aodv::forecast(Message { kind: Some(kind), value }).ok().flatten();
                let ring = it.hop_limit.saturating_add(it.hops);
                Some(Self::Request(Request {
                    is_probe: forecast.is_some() && it.destination_only,
                    is_for_lasting: forecast.is_some_and(|it| !it.min_life.is_zero()),
                    ..Request::new(it.id, it.destination, ring, it.hops == 0)
                }))
            }
            MessageKind::Reply => {
                let it = aodv::Reply::parse(value).ok()?;
                Some(Self::reply(it.origin, it.destination, it.hops))
            }
            MessageKind::Error => {
                let unreachable = aodv::RouteError::parse(value).ok()?.unreachable;
                Some(Self::Error(unreachable.into_iter().map(|(address, _)| address).collect()))
            }
            _ => None,
        }
    }
}
