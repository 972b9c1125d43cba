//! All of a node's links, found by the id that the stack knows them by.

use std::ops::{Index, IndexMut};

use hopwise_stack::{Instant, LinkId, Node, Switch};

use super::{Framing, Link, LinkSpec, State};
use crate::Error;

pub(crate) struct Links(Vec<Link>);

impl Links {
    /// Opens the links and gives them to the stack. Some interfaces may be missing, but not all.
    pub(crate) fn open(specs: Vec<LinkSpec>, node: &mut Node, now: Instant) -> Result<Self, Error> {
        let is_plain = node.config().switches.contains(&Switch::PlainIp);
        let framing = if is_plain { Framing::PlainIp } else { Framing::Mesh };
        let mut links = (0..=u8::MAX)
            .zip(specs)
            .map(|(id, spec)| Link::open(LinkId::new(id), spec, framing))
            .collect::<Result<Vec<_>, _>>()?;
        if links.iter().all(|link| link.state == State::Missing) {
            return Err(Error::NoInterface {
                wanted: links.iter().map(|link| link.name().to_string()).collect(),
                present: pnet_datalink::interfaces().into_iter().map(|found| found.name).collect(),
            });
        }
        for link in &mut links {
            link.announce(node, now);
        }
        Ok(Self(links))
    }

    /// Catches up with whatever has happened to the interfaces.
    pub(crate) fn refresh(&mut self, node: &mut Node, now: Instant) {
        for link in &mut self.0 {
            link.refresh(node, now);
        }
    }

    /// When a radio's status is next overdue.
    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.iter().filter_map(Link::poll_at).min()
    }

    pub(crate) fn handle_timeout(&mut self, node: &mut Node, now: Instant) {
        for link in &mut self.0 {
            link.handle_timeout(node, now);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Link> {
        self.0.iter()
    }

    /// Links that are down count too, so that a loose cable does not resize the host's packets.
    pub(crate) fn packet_room(&self, node: &Node) -> Option<usize> {
        self.iter()
            .filter_map(|link| link.state.mtu())
            .min()
            .map(|mtu| mtu.saturating_sub(node.header_bytes()))
    }
}

impl Index<LinkId> for Links {
    type Output = Link;

    fn index(&self, id: LinkId) -> &Link {
        &self.0[id.index()]
    }
}

impl IndexMut<LinkId> for Links {
    fn index_mut(&mut self, id: LinkId) -> &mut Link {
        &mut self.0[id.index()]
    }
}
