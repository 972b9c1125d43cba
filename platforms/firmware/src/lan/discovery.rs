//! A router's part in IPv6 neighbour discovery (RFC 4861).

use alloc::vec;
use core::net::Ipv6Addr;
use core::time::Duration;

use hopwise_stack::IpNet;
use smoltcp::phy::{ChecksumCapabilities, Device};
use smoltcp::wire::{
    EthernetAddress, EthernetProtocol, IPV6_HEADER_LEN, IPV6_LINK_LOCAL_ALL_NODES, Icmpv6Message,
    Icmpv6Packet, Icmpv6Repr, IpProtocol, Ipv6Packet, Ipv6Repr, NdiscNeighborFlags,
    NdiscPrefixInfoFlags, NdiscPrefixInformation, NdiscRepr, NdiscRouterFlags, RawHardwareAddress,
};

use super::{Lan, Wire};

/// Shows that no router has passed a message on.
const HOP_LIMIT: u8 = 255;
const MIN_DELAY_BETWEEN_RAS: Duration = Duration::from_secs(3);
const ADVERTISEMENT_INTERVAL: Duration = Duration::from_secs(600);
const ROUTER_LIFETIME: Duration = Duration::from_secs(1800);
const PREFIX_LIFETIME: Duration = Duration::from_secs(86_400);

impl Lan {
    /// Returns whether the packet belongs to neighbour discovery.
    pub(super) fn receive_discovery(
        &mut self,
        wire: &mut Wire<'_, impl Device>,
        from: EthernetAddress,
        bytes: &[u8],
    ) -> bool {
        let Ok(ip) = Ipv6Packet::new_checked(bytes) else { return false };
        let is_discovery = ip.next_header() == IpProtocol::Icmpv6
            && ip.payload().first().is_some_and(|&kind| Icmpv6Message::from(kind).is_ndisc());
        if !is_discovery {
            return false;
        }
        let (source, checks) = (ip.src_addr(), ChecksumCapabilities::default());
        let message = Icmpv6Packet::new_checked(ip.payload())
            .and_then(|icmp| Icmpv6Repr::parse(&source, &ip.dst_addr(), &icmp, &checks));
        match message {
            Ok(Icmpv6Repr::Ndisc(message))
                if ip.hop_limit() == HOP_LIMIT && !source.is_multicast() =>
            {
                self.act_on(wire, from, source, message);
            }
            _ => wire.drops.malformed += 1,
        }
        true
    }

    fn act_on(
        &mut self,
        wire: &mut Wire<'_, impl Device>,
        from: EthernetAddress,
        source: Ipv6Addr,
        message: NdiscRepr<'_>,
    ) {
        match message {
            NdiscRepr::NeighborSolicit { target_addr, .. } if self.is_own(target_addr.into()) => {
                let mut flags = NdiscNeighborFlags::ROUTER | NdiscNeighborFlags::OVERRIDE;
                // A host that checks whether the address is free has none to be answered at.
                let to = if source.is_unspecified() {
                    group(IPV6_LINK_LOCAL_ALL_NODES)
                } else {
                    flags |= NdiscNeighborFlags::SOLICITED;
                    (from, source)
                };
                let lladdr = Some(wire.port.mac.into());
                send(
                    wire,
                    target_addr,
                    to,
                    NdiscRepr::NeighborAdvert { flags, target_addr, lladdr },
                );
                self.learn(wire, source.into(), from);
            }
            NdiscRepr::NeighborAdvert { target_addr, lladdr, .. }
                if self.hosts.is_sought_or_known(target_addr.into()) =>
            {
                self.learn(wire, target_addr.into(), lladdr.and_then(as_mac).unwrap_or(from));
            }
            NdiscRepr::RouterSolicit { .. } => {
                let soonest = self.last_advertised.map(|at| at + MIN_DELAY_BETWEEN_RAS);
                self.advertise_at = self.advertise_at.map(|at| soonest.unwrap_or(at));
            }
            _ => {}
        }
    }

    pub(super) fn solicit(&self, wire: &mut Wire<'_, impl Device>, host: Ipv6Addr) {
        let [.., high, low] = host.segments();
        let solicited_node = Ipv6Addr::new(0xff02, 0, 0, 0, 0, 1, 0xff00 | high, low);
        let lladdr = Some(wire.port.mac.into());
        let message = NdiscRepr::NeighborSolicit { target_addr: host, lladdr };
        send(wire, self.link_local, group(solicited_node), message);
    }

    /// Offers the gateway as the default router, and a /64 for hosts to take addresses from.
    pub(super) fn advertise_router(&mut self, wire: &mut Wire<'_, impl Device>) {
        self.last_advertised = Some(wire.now);
        self.advertise_at = Some(wire.now + ADVERTISEMENT_INTERVAL);
        let Some(IpNet::V6(own)) = self.addresses.iter().find(|own| own.addr().is_ipv6()) else {
            return;
        };
        let mut flags = NdiscPrefixInfoFlags::ON_LINK;
        flags.set(NdiscPrefixInfoFlags::ADDRCONF, own.prefix_len() == 64);
        let message = NdiscRepr::RouterAdvert {
            hop_limit: 64,
            flags: NdiscRouterFlags::empty(),
            router_lifetime: ROUTER_LIFETIME.into(),
            reachable_time: Duration::ZERO.into(),
            retrans_time: Duration::ZERO.into(),
            lladdr: Some(wire.port.mac.into()),
            mtu: None,
            prefix_info: Some(NdiscPrefixInformation {
                prefix_len: own.prefix_len(),
                flags,
                valid_lifetime: PREFIX_LIFETIME.into(),
                preferred_lifetime: ROUTER_LIFETIME.into(),
                prefix: own.network(),
            }),
        };
        send(wire, self.link_local, group(IPV6_LINK_LOCAL_ALL_NODES), message);
    }
}

/// By RFC 4291's modified EUI-64.
pub(super) fn link_local(EthernetAddress([a, b, c, d, e, f]): EthernetAddress) -> Ipv6Addr {
    [0xfe, 0x80, 0, 0, 0, 0, 0, 0, a ^ 2, b, c, 0xff, 0xfe, d, e, f].into()
}

/// A multicast address, with its link address (RFC 2464).
fn group(address: Ipv6Addr) -> (EthernetAddress, Ipv6Addr) {
    let [.., a, b, c, d] = address.octets();
    (EthernetAddress([0x33, 0x33, a, b, c, d]), address)
}

fn as_mac(address: RawHardwareAddress) -> Option<EthernetAddress> {
    address.as_bytes().try_into().ok().map(EthernetAddress)
}

fn send(
    wire: &mut Wire<'_, impl Device>,
    src_addr: Ipv6Addr,
    (mac, dst_addr): (EthernetAddress, Ipv6Addr),
    message: NdiscRepr<'_>,
) {
    let message = Icmpv6Repr::Ndisc(message);
    let (next_header, payload_len) = (IpProtocol::Icmpv6, message.buffer_len());
    let mut bytes = vec![0; IPV6_HEADER_LEN + payload_len];
    let mut ip = Ipv6Packet::new_unchecked(&mut bytes[..]);
    Ipv6Repr { src_addr, dst_addr, next_header, payload_len, hop_limit: HOP_LIMIT }.emit(&mut ip);
    let mut icmp = Icmpv6Packet::new_unchecked(ip.payload_mut());
    message.emit(&src_addr, &dst_addr, &mut icmp, &ChecksumCapabilities::default());
    wire.send(mac, EthernetProtocol::Ipv6, &bytes);
}
