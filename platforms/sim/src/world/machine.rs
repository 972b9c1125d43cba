//! One run of one node: all that it loses when it stops.

use std::collections::VecDeque;

use fastrand::Rng;
use hopwise_stack::{BootId, Config, FrameId, Instant, LinkConfig, LinkId, Node};

use super::cargo::Cargo;
use super::tcp::TcpHost;
use crate::scenario::Scenario;
use crate::{Captures, NodeId, datagram, radio};

pub(super) const LINK: LinkId = LinkId::new(0);

/// A frame that the radio has yet to report on.
pub(super) struct Pending {
    pub(super) id: Option<FrameId>,
    pub(super) cargo: Cargo,
}

pub(super) struct Machine {
    pub(super) stack: Node,
    /// Oldest first, as the radio has them.
    pub(super) pending: VecDeque<Pending>,
    /// Only the ends of TCP flows run smoltcp.
    pub(super) tcp: Option<Box<TcpHost>>,
}

impl Machine {
    pub(super) fn start(
        now: Instant,
        node: NodeId,
        scenario: &Scenario,
        random: &mut Rng,
        captures: &mut Captures,
    ) -> Self {
        // Flows are IPv4, and plain-IP framing allows nothing else.
        let ipv4 = node.addresses().into_iter().filter(|address| address.addr().is_ipv4());
        let mut config = Config::new(ipv4.collect());
        config.protocol = scenario.protocol;
        config.profile = scenario.profile;
        config.switches.clone_from(&scenario.switches);
        // Drops and loops are counted from events, so none may be lost.
        config.limits.events = u32::MAX as usize;
        let mut stack = Node::new(config, BootId::new(random.u32(..)), random.u64(..))
            .expect("the scenario's protocol has its switches");
        captures.start(node, &mut stack, now);

        let mut link = LinkConfig::radio(node.link_address(), radio::MTU);
        // The radio takes its next frame in no time, so none need wait in it.
        link.depth = 1;
        link.range_m = Some(scenario.radio.range_m as u32);
        stack.handle_link_up(now, LINK, link).expect("the link is valid");
        Self { stack, pending: VecDeque::new(), tcp: None }
    }

    /// The serial numbers of the CBR packets in its stack and in its radio.
    pub(super) fn held(&self) -> impl Iterator<Item = u32> {
        let in_radio = self.pending.iter().filter_map(|frame| frame.cargo.serial());
        self.stack.held_packets().filter_map(datagram::unchecked_serial).chain(in_radio)
    }

    pub(super) fn poll_at(&mut self, now: Instant) -> Option<Instant> {
        let stack = self.stack.poll_at();
        let Some(tcp) = &mut self.tcp else { return stack };
        stack.into_iter().chain(tcp.poll_at(now)).min()
    }
}
