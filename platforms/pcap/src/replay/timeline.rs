//! Puts what a node decides into words, and leaves out what was not asked for.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::tape::Mark;
use hopwise_stack::{EventKind, LinkAddress, LinkId, NeighbourId, RemovalCause};
use serde::Serialize;

use super::{Address, Print, ReplayError};
use crate::time::seconds;

/// One happening. Serialised, this is JSON that users' scripts read.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// From the capture's first frame.
    pub time_s: f64,
    /// The number of the latest frame.
    pub frame: u64,
    /// A kind of `hopwise events`, or one of replay's own.
    pub kind: &'static str,
    /// For people.
    pub text: String,
    /// The node that a route or a packet is for.
    pub destination: Option<IpAddr>,
    /// The mesh address of the neighbour concerned.
    pub neighbour: Option<IpAddr>,
    /// The name of the link concerned.
    pub link: Option<String>,
    /// The neighbour's address there.
    pub link_address: Option<String>,
    /// Why something was dropped.
    pub reason: Option<&'static str>,
    /// The frame that brought a dropped packet.
    pub packet_frame: Option<u64>,
    /// A link's quality, from 0 to 1.
    pub quality: Option<f32>,
}

impl Line {
    pub(super) fn new(kind: &'static str, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), ..Self::default() }
    }
}

pub(super) struct Timeline<'a> {
    print: Print<'a>,
    addresses: &'a [Address],
    /// The place in the capture that lines are given.
    pub(super) time: Duration,
    pub(super) frame: u64,
    pub(super) link_names: BTreeMap<LinkId, String>,
    pub(super) neighbour_names: BTreeMap<(LinkId, LinkAddress), IpAddr>,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(addresses: &'a [Address], print: Print<'a>) -> Self {
        let (link_names, neighbour_names) = Default::default();
        Self { print, addresses, time: Duration::ZERO, frame: 0, link_names, neighbour_names }
    }

    /// Prints a line, whichever addresses were asked for.
    pub(super) fn say(&mut self, line: Line) -> Result<(), ReplayError> {
        let line = Line { time_s: seconds(self.time), frame: self.frame, ..line };
        (self.print)(&line).map_err(ReplayError::Print)
    }

    /// Prints a line if it concerns an address that was asked for.
    pub(super) fn offer(&mut self, line: Line) -> Result<(), ReplayError> {
        let is_wanted =
            self.wants([line.destination, line.neighbour], line.link_address.as_deref());
        if is_wanted { self.say(line) } else { Ok(()) }
    }

    pub(super) fn wants(&self, ips: [Option<IpAddr>; 2], link_address: Option<&str>) -> bool {
        self.addresses.is_empty()
            || self.addresses.iter().any(|address| match address {
                Address::Ip(ip) => ips.contains(&Some(*ip)),
                Address::Link(station) => link_address == Some(&station.to_string()),
            })
    }

    pub(super) fn describe(&self, event: &EventKind) -> Line {
        let mut line = Line::new(event.name(), event.to_string());
        line.destination = event.destination();
        line.reason = event.reason().map(|reason| reason.name());
        if let EventKind::PacketDropped { mark: Mark(frame @ 1..), .. } = *event {
            line.text += &format!(", which came in frame {frame}");
            line.packet_frame = Some(frame);
        }
        if let EventKind::SuccessorRemoved { cause: RemovalCause::Ended, .. } = event {
            line.text += ": positions say that it is about to break";
        }
        let station = match *event {
            EventKind::FrameDropped { link, from, .. } => Some((link, from)),
            _ => event.neighbour().map(station),
        };
        let Some(station @ (_, address)) = station else { return line };
        line.text = line.text.replace(&address.to_string(), &self.name(station));
        self.about(station, line)
    }

    /// Fills in the fields for the neighbour that a line concerns.
    pub(super) fn about(
        &self,
        station @ (link, address): (LinkId, LinkAddress),
        line: Line,
    ) -> Line {
        let neighbour = self.neighbour_names.get(&station).copied();
        let (link, link_address) = (Some(self.link_name(link)), Some(address.to_string()));
        Line { neighbour, link, link_address, ..line }
    }

    /// A neighbour's mesh address where that is known, and its link where there is a choice.
    pub(super) fn name(&self, station @ (link, address): (LinkId, LinkAddress)) -> String {
        let name = self.neighbour_names.get(&station);
        let name = name.map_or_else(|| address.to_string(), IpAddr::to_string);
        match self.link_names.len() {
            0 | 1 => name,
            _ => format!("{name} on {}", self.link_name(link)),
        }
    }

    pub(super) fn link_name(&self, link: LinkId) -> String {
        self.link_names.get(&link).map_or_else(|| link.index().to_string(), |name| printable(name))
    }
}

pub(super) fn station(neighbour: NeighbourId) -> (LinkId, LinkAddress) {
    (neighbour.link, neighbour.address)
}

/// Text from a file must not move a terminal's cursor.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
