//! How much of a packet is left for a frame, on `udp` and `tun` links.

use std::net::SocketAddr;

use hopwise_stack::{LinkConfig, MIN_LINK_MTU};
use smoltcp::wire::{IPV4_HEADER_LEN, IPV6_HEADER_LEN, UDP_HEADER_LEN};

use super::spec::UdpOptions;

/// Few paths carry more, whatever the first hop does.
const USUAL_PATH_MTU: usize = 1500;

/// The payload that fits a packet of `path_mtu` bytes to or from `address`.
pub(super) fn room(address: SocketAddr, path_mtu: usize) -> usize {
    let ip_header = if address.is_ipv4() { IPV4_HEADER_LEN } else { IPV6_HEADER_LEN };
    path_mtu.saturating_sub(ip_header + UDP_HEADER_LEN)
}

/// What the stack is told, given the room on the narrowest path known. Only where that is less than
/// the stack can do with are datagrams fragmented.
pub(super) fn link_config(
    options: &UdpOptions,
    own: SocketAddr,
    narrowest: Option<usize>,
) -> LinkConfig {
    let ceiling = options.mtu.unwrap_or(room(own, USUAL_PATH_MTU));
    let mtu = narrowest.map_or(ceiling, |room| room.clamp(MIN_LINK_MTU, ceiling));
    let mut config = LinkConfig::ethernet(own.into(), mtu);
    config.keepalive = options.keepalive;
    config
}
