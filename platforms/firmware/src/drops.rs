//! What the gateway drops outside the stack, which counts its own.

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Drops {
    /// A port had no room for a frame.
    pub(crate) port_full: u64,
    /// A frame arrived while the heap was nearly full.
    pub(crate) low_memory: u64,
    /// A frame or packet could not be parsed.
    pub(crate) malformed: u64,
    /// A packet's TTL or hop limit ran out.
    pub(crate) ttl_expired: u64,
    /// A packet had an address that no router passes on.
    pub(crate) not_routable: u64,
    /// A packet from the LAN had a source outside it.
    pub(crate) foreign_source: u64,
    /// A LAN host did not give its link address, or too many packets were waiting for one.
    pub(crate) unresolved: u64,
}
