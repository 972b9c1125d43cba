//! Who gets a copy of each broadcast, on a link that can only send to one address at a time.

use std::time::Duration;

use hopwise_stack::{Instant, LinkAddress, LinkId, Node};

use super::spec::Endpoint;

/// As long as the stack itself remembers a silent neighbour.
const MEMORY: Duration = Duration::from_secs(300);

#[derive(Default)]
pub(super) struct Audience {
    former_neighbours: Vec<LinkAddress>,
    remembered_until: Instant,
    list: Vec<LinkAddress>,
}

impl Audience {
    /// The stack forgets a link's neighbours when that goes down. Those that are not given as peers
    /// would then be out of reach until they spoke again.
    pub(super) fn remember(&mut self, node: &Node, link: LinkId, now: Instant) {
        if node.neighbours_on(link).next().is_some() {
            self.former_neighbours = node.neighbours_on(link).collect();
            self.remembered_until = now + MEMORY;
        }
    }

    pub(super) fn list(
        &mut self,
        peers: &[Endpoint],
        node: &Node,
        link: LinkId,
        now: Instant,
    ) -> &[LinkAddress] {
        self.list.clear();
        self.list.extend(peers.iter().map(|peer| LinkAddress::from(peer.socket)));
        self.list.extend(node.neighbours_on(link));
        if now < self.remembered_until {
            self.list.extend(&self.former_neighbours);
        }
        self.list.sort_unstable();
        self.list.dedup();
        &self.list
    }
}
