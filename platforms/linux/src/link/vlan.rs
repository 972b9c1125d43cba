//! IEEE 802.1Q tags. One with VLAN id 0 only gives a priority, and its frame is ours. Any other puts
//! the frame on another network, which a link reaches by naming that VLAN's interface.

pub(super) const TAG_BYTES: usize = 4;
pub(super) const ID_MASK: u16 = 0x0fff;
const TAGGED: u16 = 0x8100;

/// The EtherType and payload behind a priority tag, or those given if there is none.
pub(super) fn strip_priority_tag(ethertype: u16, payload: &[u8]) -> (u16, &[u8]) {
    match (ethertype, payload) {
        (TAGGED, &[a, b, c, d, ref inner @ ..]) if u16::from_be_bytes([a, b]) & ID_MASK == 0 => {
            (u16::from_be_bytes([c, d]), inner)
        }
        _ => (ethertype, payload),
    }
}
