//! The kernel's own mesh routers, 802.11s and batman-adv: the peers in benchmarks on radios.
//!
//! Both send every frame at 6 Mbit/s, as hopwise does. Neither is left to wait for ARP, or charged
//! for IPv6's autoconfiguration.

use std::time::Duration;

use crate::{Host, HostId, Network, RADIO};

const CHANNEL: &str = "2412 NOHT";
const RATES: &str = "basic-rates 6 mcast-rate 6";
const BATMAN: &str = "bat0";
/// batman-adv's interface has its link address as if from a medium with this number.
const BATMAN_MEDIUM: u8 = 15;

/// Starts 802.11s on every host. `settings` are more words for `iw mesh join`.
pub fn start_80211s(network: &Network, settings: &str) {
    for host in network.hosts() {
        bring_up(host, "mp");
        host.run(&format!("iw dev {RADIO} mesh join lab freq {CHANNEL} {RATES} {settings}"));
        fix_rate(host);
    }
    give_addresses(network, RADIO, |host| network.air().address(host).to_string());
}

/// Starts batman-adv's default algorithm on every host, over an IBSS like hopwise's.
pub fn start_batman(network: &Network, originator_interval: Duration) {
    let mac = |host: HostId| host.mac(BATMAN_MEDIUM).to_string();
    for host in network.hosts() {
        bring_up(host, "ibss");
        host.run(&format!(
            "iw dev {RADIO} ibss join lab {CHANNEL} fixed-freq 02:11:11:11:11:11 \
             beacon-interval 4000 {RATES}"
        ));
        fix_rate(host);
        host.run(&format!("ip link add {BATMAN} address {} type batadv", mac(host.id)));
        host.run(&format!("batctl orig_interval {}", originator_interval.as_millis()));
        // Only a node that is bridged to a LAN needs these announcements.
        host.run("batctl bridge_loop_avoidance 0");
        host.run(&format!("ip link set {RADIO} master {BATMAN}"));
        host.run(&format!("ip link set {BATMAN} up"));
    }
    give_addresses(network, BATMAN, mac);
}

fn bring_up(host: &Host, mode: &str) {
    host.sysctl("ipv6/conf/all/disable_ipv6", 1);
    host.run(&format!("iw dev {RADIO} set type {mode}"));
    // batman-adv's header needs the room.
    host.run(&format!("ip link set {RADIO} mtu 1560 up"));
}

fn fix_rate(host: &Host) {
    host.run(&format!("iw dev {RADIO} set bitrates legacy-2.4 6"));
}

/// Only the two ends of a network talk, so only they get addresses.
fn give_addresses(network: &Network, interface: &str, mac: impl Fn(HostId) -> String) {
    let [first, .., last] = network.hosts() else { panic!("a network has two ends") };
    for (host, other) in [(first, last.id), (last, first.id)] {
        host.run(&format!("ip address add {}/16 dev {interface}", host.id.ipv4()));
        host.run(&format!(
            "ip neighbour replace {} lladdr {} dev {interface}",
            other.ipv4(),
            mac(other)
        ));
    }
}
