//! Which of the machine's addresses each sender wrote to.
//!
//! Left to itself, the kernel answers from the address that suits the route back. The sender's NAT
//! or firewall would drop such an answer, and its node would take it for another neighbour's.

use std::collections::{BTreeMap, BTreeSet};

use hopwise_stack::LinkAddress;

use super::socket::Path;

const MAX_STRANGERS: usize = 1024;

/// Strangers are noted too, because a node must answer one to learn whether it is a member.
#[derive(Default)]
pub(super) struct ReturnPaths {
    paths: BTreeMap<LinkAddress, Path>,
    /// How many have been added since the strangers were last cleared out.
    added: usize,
}

impl ReturnPaths {
    pub(super) fn note(&mut self, path: Path, neighbours: impl Iterator<Item = LinkAddress>) {
        if self.added == MAX_STRANGERS {
            let neighbours: BTreeSet<_> = neighbours.collect();
            self.paths.retain(|sender, _| neighbours.contains(sender));
            self.added = 0;
        }
        self.added += usize::from(self.paths.insert(path.peer.into(), path).is_none());
    }

    pub(super) fn get(&self, to: LinkAddress) -> Option<Path> {
        self.paths.get(&to).copied()
    }

    pub(super) fn forget(&mut self, to: LinkAddress) {
        self.paths.remove(&to);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strangers_take_bounded_room_and_push_no_neighbour_out() {
        let path = |port| Path::to(([192, 0, 2, 1], port).into());
        let neighbour = path(1).peer.into();
        let mut paths = ReturnPaths::default();
        for port in 1..10_000 {
            paths.note(path(port), [neighbour].into_iter());
            assert!(paths.get(neighbour).is_some() && paths.get(path(port).peer.into()).is_some());
            assert!(paths.paths.len() <= MAX_STRANGERS + 1);
        }
    }
}
