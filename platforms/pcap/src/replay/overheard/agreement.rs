//! Notices where the stack sends a destination's packets another way than the real node did.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::{Instant, LinkAddress, Node, Profile};

use crate::survey::entry;

const MAX_DESTINATIONS: usize = 16_384;
/// The two never move at the same instant, so a difference must outlast one pause.
const PAUSE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Agreement(BTreeMap<IpAddr, Watch>);

#[derive(Default)]
struct Watch {
    next: Instant,
    /// The real node's hop, while the stack differs, and whether that has been told.
    difference: Option<(LinkAddress, bool)>,
}

impl Agreement {
    /// Takes one of the real node's packets, and says once when its hop is not the stack's.
    pub(super) fn has_ended(
        &mut self,
        node: &Node,
        now: Instant,
        destination: IpAddr,
        hop: LinkAddress,
    ) -> bool {
        let watch = entry(&mut self.0, destination, MAX_DESTINATIONS, Watch::default);
        let Some(watch) = watch.filter(|watch| watch.next <= now) else { return false };
        watch.next = now + PAUSE;
        // The paper profile spreads packets over its successors.
        let is_paper = node.config().profile == Profile::Paper;
        let successors = node.route(now, destination).map(|it| it.successors).unwrap_or_default();
        // A stack that has had no packet to send has made no choice.
        let takes_any = is_paper || !successors.iter().any(|it| it.in_use);
        let agrees =
            successors.iter().any(|it| it.neighbour.address == hop && (it.in_use || takes_any));
        let earlier = watch.difference.filter(|&(other, _)| other == hop);
        watch.difference = (!agrees).then_some((hop, earlier.is_some()));
        !agrees && earlier == Some((hop, false))
    }
}
