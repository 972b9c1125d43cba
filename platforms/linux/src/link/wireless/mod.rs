//! The two ways to use an 802.11 radio, and what they share.

mod driver_queue;
mod keeper;
mod monitor;
mod radiotap_socket;
mod retries;
mod timing;
mod wifi;

use hopwise_stack::{Feedback, LinkConfig};

use crate::radio::Rate;
pub(super) use driver_queue::DriverQueue;
pub(super) use keeper::Keeper;
pub(super) use monitor::MonitorPort;
pub(super) use wifi::WifiPort;

/// IEEE 802's second local experimental EtherType, for frames that other nodes are to ignore.
const IGNORED_ETHERTYPE: u16 = 0x88B6;

/// What the stack is told of either kind.
pub(super) fn link_config(mac: [u8; 6], mtu: usize, rate: Rate) -> LinkConfig {
    let mut config = LinkConfig::radio(mac.into(), mtu);
    config.feedback = Feedback::Checked;
    config.depth = timing::depth(rate);
    config.jitter = timing::jitter(rate);
    config
}
