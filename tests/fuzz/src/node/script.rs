//! The things that can be done to the nodes.

use std::net::IpAddr;
use std::time::Duration;

use arbitrary::{Arbitrary, Result, Unstructured};
use hopwise_sim::NodeId;
use hopwise_stack::{LinkAddress, LinkId, TransmitStatus};

use super::course::Fix;
use super::setting::LinkSetting;

pub(super) const NODES: u16 = 4;
/// Some more than there are nodes, so that searches fail and strangers speak.
const NAMES: u16 = 8;
const LINKS: u8 = 2;

#[derive(Arbitrary, Debug)]
pub(super) enum Step {
    /// Frames arrive, links report on them, and timers run.
    Run(Span),
    /// Time passes, and no node gets a turn.
    Stall(Span),
    /// The frames on their way are lost, and their links never report on them.
    Lose,
    /// A link reports on the oldest frame that is on its way, which is then lost.
    Report(Status),
    /// The first node goes out of the second's range, or comes into it.
    Move(Who, Who),
    Send {
        from: Who,
        to: Addressee,
        bytes: Size,
        count: Few,
        edits: Edits,
    },
    Trace(Who, Addressee),
    /// The prefixes of these addresses, with these lengths.
    Announce(Who, Vec<(Addressee, u8)>),
    /// A frame on its way is changed by someone who has the key.
    Tamper {
        place: u8,
        edits: Edits,
    },
    /// One of the latest frames arrives again, perhaps changed and from someone else.
    Replay {
        age: u8,
        at: Who,
        from: Option<Address>,
        to: Option<Address>,
        edits: Edits,
    },
    Forge {
        at: Who,
        link: Link,
        from: Address,
        to: Address,
        payload: Vec<u8>,
    },
    /// A node is told where it is, or that this is no longer known.
    Position(Who, Option<Fix>),
    /// All are told the same, so that whole routes have a predicted life.
    PositionAll(Fix),
    LinkUp(Who, Link, LinkSetting),
    LinkDown(Who, Link),
    /// It may come back with the addresses of another.
    Restart {
        node: Who,
        says_goodbye: bool,
        twin: Option<Who>,
    },
}

/// A node that exists.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Who(
    #[arbitrary(with = |it: &mut Unstructured| below(NODES, it))] pub(super) NodeId,
);

/// A node that may not.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Name(
    #[arbitrary(with = |it: &mut Unstructured| below(NAMES, it))] pub(super) NodeId,
);

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) enum Addressee {
    Ipv4(Name),
    Ipv6(Name),
    OutsideIpv4(u8),
    OutsideIpv6(u8),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) enum Address {
    Broadcast,
    Of(Name),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Link(u8);

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Span(u8);

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Size(u8);

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) struct Few(u8);

#[derive(Arbitrary, Clone, Copy, Debug)]
pub(super) enum Status {
    Acknowledged(u8),
    Failed(u8),
    Unknown,
}

#[derive(Arbitrary, Debug)]
pub(super) struct Edits(Vec<Edit>);

#[derive(Arbitrary, Debug)]
enum Edit {
    Set {
        place: u8,
        value: u8,
    },
    Add {
        place: u8,
        value: i8,
    },
    /// Extreme values find overflows.
    Fill {
        place: u8,
        length: Few,
        with_ones: bool,
    },
    Truncate(u8),
    Append(Vec<u8>),
}

impl Edits {
    pub(super) fn apply(&self, bytes: &mut Vec<u8>) {
        for edit in &self.0 {
            let length = bytes.len().max(1);
            let from = |place: u8| usize::from(place) % length;
            match *edit {
                Edit::Set { place, value } => {
                    bytes.iter_mut().skip(from(place)).take(1).for_each(|byte| *byte = value);
                }
                Edit::Add { place, value } => {
                    let byte = bytes.iter_mut().skip(from(place)).take(1);
                    byte.for_each(|byte| *byte = byte.wrapping_add_signed(value));
                }
                Edit::Fill { place, length, with_ones } => {
                    let run = bytes.iter_mut().skip(from(place)).take(length.get());
                    run.for_each(|byte| *byte = if with_ones { u8::MAX } else { 0 });
                }
                Edit::Truncate(length) => bytes.truncate(length.into()),
                Edit::Append(ref more) => bytes.extend(more),
            }
        }
    }
}

impl Link {
    pub(super) fn id(self) -> LinkId {
        LinkId::new(self.0 % LINKS)
    }
}

impl Span {
    /// From 64 µs to about ten minutes.
    pub(super) fn get(self) -> Duration {
        Duration::from_micros(64 << (self.0 % 24))
    }
}

impl Size {
    /// Up to more than the mesh carries.
    pub(super) fn get(self) -> usize {
        usize::from(self.0) * 6
    }
}

impl Few {
    pub(super) fn get(self) -> usize {
        1 + usize::from(self.0 % 16)
    }
}

impl From<Addressee> for IpAddr {
    fn from(addressee: Addressee) -> Self {
        match addressee {
            Addressee::Ipv4(Name(id)) => id.ipv4(),
            Addressee::Ipv6(Name(id)) => id.ipv6(),
            Addressee::OutsideIpv4(host) => [192, 0, 2, host].into(),
            Addressee::OutsideIpv6(host) => [0x2001, 0xdb8, 0, 0, 0, 0, 0, host.into()].into(),
        }
    }
}

impl From<Address> for LinkAddress {
    fn from(address: Address) -> Self {
        match address {
            Address::Broadcast => Self::Broadcast,
            Address::Of(Name(id)) => id.link_address(),
        }
    }
}

impl From<Status> for TransmitStatus {
    fn from(status: Status) -> Self {
        match status {
            Status::Acknowledged(retries) => Self::Acknowledged { retries },
            Status::Failed(retries) => Self::Failed { retries },
            Status::Unknown => Self::Unknown,
        }
    }
}

fn below(count: u16, input: &mut Unstructured<'_>) -> Result<NodeId> {
    input.int_in_range(0..=count - 1).map(NodeId)
}
