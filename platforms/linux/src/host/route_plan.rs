//! The routes and rules by which the host's traffic for `--route` prefixes enters the mesh.
//!
//! The routes have a table of their own, so that they replace none of the host's, and so that the
//! node's own marked sockets can skip them. The rules make the two tables act as one, in which the
//! longest prefix wins.

use std::collections::BTreeSet;
use std::net::{IpAddr, SocketAddr};

use hopwise_stack::IpNet;

use crate::link::Links;
use crate::os::netlink::policy::{Family, Route, Rule};
use crate::{SOCKET_MARK, Settings};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct RoutePlan {
    into_mesh: BTreeSet<IpNet>,
    /// What the node announces leaves the mesh here, and must not go back in.
    announced: BTreeSet<IpNet>,
    udp_ports: BTreeSet<u16>,
    /// The devices of `tun:` links, whose datagrams the kernel forwards with no mark.
    tunnel_devices: BTreeSet<String>,
    health_targets: BTreeSet<IpAddr>,
}

impl RoutePlan {
    /// While a gateway's default route is withdrawn, it uses the other gateways as any node does.
    pub(crate) fn new(settings: &Settings, links: &Links, announced_now: &[IpNet]) -> Self {
        let routed = settings.routed.iter().filter(|prefix| !announced_now.contains(prefix));
        let named = |kind| {
            let reports = links.iter().map(|link| link.report(&[]));
            reports.filter(move |link| link.kind == kind).map(|link| link.name)
        };
        let listeners =
            named("udp").filter_map(|name| name.strip_prefix("udp:")?.parse::<SocketAddr>().ok());
        Self {
            into_mesh: routed.copied().collect(),
            announced: announced_now.iter().copied().collect(),
            udp_ports: listeners.map(|at| at.port()).filter(|&port| port != 0).collect(),
            tunnel_devices: named("tun").collect(),
            health_targets: settings.health_targets.iter().copied().collect(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.into_mesh.is_empty()
    }

    /// `tun` is the host interface's index, unless that is down.
    pub(super) fn routes(&self, family: Family, tun: Option<u32>) -> Vec<Route> {
        let is_routed = |prefix: &&IpNet| self.prefixes(family).any(|wide| wide.contains(*prefix));
        let exceptions = self.announced.iter().filter(is_routed);
        let exceptions = exceptions.map(|&prefix| Route { prefix, through: None });
        let routes = self.prefixes(family).map(|prefix| Route { prefix, through: tun });
        routes.filter(|_| tun.is_some()).chain(exceptions).collect()
    }

    pub(super) fn rules(&self, family: Family) -> Vec<Rule<'_>> {
        let lengths: BTreeSet<u8> = self.prefixes(family).map(|each| each.prefix_len()).collect();
        if lengths.is_empty() {
            return Vec::new();
        }
        // The host's own route wins a tie, except that its default route gives way to the mesh's.
        let by_length = lengths.into_iter().rev().flat_map(|shortest| {
            let own = Rule::Own { shortest, unless_marked: SOCKET_MARK };
            [Rule::Main { shortest: shortest.max(1) }, own]
        });
        let tunnels = self.tunnel_devices.iter().map(|name| Rule::MainFromInterface(name));
        tunnels.chain(self.rules_for_answers(family)).chain(by_length).collect()
    }

    /// What answers a marked socket has no mark, so a strict reverse-path filter would take it only
    /// from the mesh.
    fn rules_for_answers(&self, family: Family) -> Vec<Rule<'_>> {
        let ports = self.udp_ports.iter().copied().map(Rule::MainFromPort);
        let targets = self.health_targets.iter().filter(|&&target| Family::of(target) == family);
        let mut rules: Vec<_> = ports.chain(targets.copied().map(Rule::MainForPing)).collect();
        if !rules.is_empty() {
            rules.push(Rule::RevealPorts);
        }
        rules
    }

    fn prefixes(&self, family: Family) -> impl Iterator<Item = IpNet> {
        self.into_mesh.iter().copied().filter(move |prefix| Family::of(prefix.addr()) == family)
    }
}
