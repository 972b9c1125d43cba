//! Finds the hosts that a relay reaches by a link which the capture does not show.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::{BootId, LinkAddress, LinkId};

use super::outcomes::MAX_SKEW;
use super::subject::Subject;
use crate::Reader;
use crate::survey::{Heard, Said, Tap, Transmission, Who, entry};

pub(super) const LINK: LinkId = LinkId::new(1);
const MAX_WATCHED: usize = 16_384;
/// Each becomes a neighbour, and the real ones need room too.
const MAX_HOSTS: usize = 128;

#[derive(Default)]
pub(super) struct Outside {
    pub(super) hosts: BTreeMap<IpAddr, Host>,
    /// The destinations that the node is seen to send packets to.
    inside: BTreeSet<IpAddr>,
}

/// A host, as a made-up neighbour on that link.
#[derive(Clone, Copy)]
pub(super) struct Host {
    pub(super) station: LinkAddress,
    pub(super) boot: BootId,
    /// Whether its packets arrive there, and whether those for it leave there.
    pub(super) is_source: bool,
    pub(super) is_destination: bool,
}

/// What the capture shows of the node's dealings with one host.
#[derive(Default)]
struct Dealings {
    first_taken_for: Option<Duration>,
    has_sent_to: bool,
    last_relayed_from: Option<Duration>,
    has_taken_from: bool,
    has_lacked_route: bool,
    has_offered_route: bool,
    was_offered_route: bool,
}

#[derive(Default)]
struct Ledger(BTreeMap<IpAddr, Dealings>);

impl Outside {
    /// A fault in the file is left for the replay to meet.
    pub(super) fn find(mut reader: Reader<'_>, mut tap: Tap<'_>, subject: &Subject) -> Self {
        let (mut ledger, mut end) = (Ledger::default(), Duration::ZERO);
        while let Ok(Some(frame)) = reader.next_frame() {
            end = tap.advance(&frame);
            tap.read(&frame, |heard| {
                if let Heard::Transmission(it) = heard {
                    ledger.note(it, subject);
                }
            });
        }
        let mut outside = Self::default();
        for (address, dealings) in ledger.0.into_iter().filter(|it| !subject.holds(it.0)) {
            let (is_source, is_destination) = (dealings.is_source(), dealings.is_destination(end));
            if (is_source || is_destination) && outside.hosts.len() < MAX_HOSTS {
                let number = outside.hosts.len() as u8;
                let station = [2, 0xff, 0xff, 0xff, 0xff, number].into();
                let boot = BootId::new(u32::MAX - u32::from(number));
                outside.hosts.insert(address, Host { station, boot, is_source, is_destination });
            }
            if dealings.has_sent_to {
                outside.inside.insert(address);
            }
        }
        outside
    }

    pub(super) fn exists(&self) -> bool {
        !self.hosts.is_empty()
    }

    pub(super) fn source(&self, address: IpAddr) -> Option<Host> {
        self.hosts.get(&address).copied().filter(|host| host.is_source)
    }

    pub(super) fn destination(&self, address: IpAddr) -> Option<Host> {
        self.hosts.get(&address).copied().filter(|host| host.is_destination)
    }

    /// Whether a search for `destination` may have been answered out of sight.
    pub(super) fn may_answer(&self, destination: IpAddr) -> bool {
        self.exists() && !self.inside.contains(&destination)
    }
}

impl Dealings {
    /// A packet at the very start may have arrived before the capture began.
    fn is_source(&self) -> bool {
        !self.has_taken_from && self.last_relayed_from.is_some_and(|at| at > MAX_SKEW)
    }

    /// A relay with no route says so or seeks one, so a silent one passes its packets on.
    fn is_destination(&self, end: Duration) -> bool {
        let has_route = !self.has_lacked_route
            || self.is_source()
            || (self.has_offered_route && !self.was_offered_route);
        let is_overdue = self.first_taken_for.is_some_and(|at| at + MAX_SKEW < end);
        !self.has_sent_to && has_route && (is_overdue || self.is_source())
    }
}

impl Ledger {
    fn note(&mut self, it: &Transmission<'_>, subject: &Subject) {
        let is_own = |who| subject.member.0.iter().any(|run| run.who == who);
        let (is_from_it, is_for_it) = (is_own(it.sender), it.receiver.is_some_and(is_own));
        if let Some(ip) = it.packet().filter(|_| !it.is_broadcast) {
            let destination = it.data().and_then(|data| data.exit).unwrap_or(ip.destination);
            if is_from_it {
                self.mark(destination, |host| host.has_sent_to = true);
                if !it.data().is_some_and(|data| is_own(Who::Boot(data.id.origin))) {
                    self.mark(ip.source, |host| host.last_relayed_from = Some(it.time));
                }
            } else if is_for_it {
                self.mark(ip.source, |host| host.has_taken_from = true);
                self.mark(destination, |host| _ = host.first_taken_for.get_or_insert(it.time));
            }
        }
        for said in it.messages() {
            match said {
                Said::Reply(reply) if is_from_it => {
                    self.mark(reply.destination, |host| host.has_offered_route = true);
                }
                Said::Reply(reply) if is_for_it => {
                    self.mark(reply.destination, |host| host.was_offered_route = true);
                }
                Said::Request(it) if is_from_it && it.is_from_origin && !it.is_for_cheaper => {
                    self.mark(it.destination, |host| host.has_lacked_route = true);
                }
                Said::Error(unreachable) if is_from_it => {
                    for destination in unreachable {
                        self.mark(destination, |host| host.has_lacked_route = true);
                    }
                }
                _ => {}
            }
        }
    }

    fn mark(&mut self, host: IpAddr, change: impl FnOnce(&mut Dealings)) {
        if let Some(dealings) = entry(&mut self.0, host, MAX_WATCHED, Dealings::default) {
            change(dealings);
        }
    }
}
