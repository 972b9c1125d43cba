//! A shared medium, like a radio channel: who hears whom, and how well.

use crate::{Host, HostId, Namespace, Sniffer, wait_for, wait_until};

const BRIDGE: &str = "air";
/// A smaller link has no IPv6, nor any setting for it.
const IPV6_MIN_MTU: u16 = 1280;

/// Only in the bridge's forward hook is a loss silent. At the sender's egress `send` would fail,
/// and at the receiver's ingress a packet socket would still see the frame.
const RULES: &str = "
    add table bridge air ;
    add set bridge air hears { type ifname . ifname ; } ;
    add chain bridge air loss { type filter hook forward priority 0 ; } ;
    add chain bridge air range { type filter hook forward priority 1 ; policy drop ; } ;
    add rule bridge air range iifname . oifname @hears accept";

/// A bridge in a namespace of its own, which gives each frame to every host in range of its sender.
pub struct Medium {
    number: u8,
    mtu: u16,
    namespace: Namespace,
}

impl Medium {
    pub(crate) fn create(number: u8, mtu: u16) -> Self {
        let namespace = Namespace::create();
        namespace.sysctl("ipv6/conf/default/disable_ipv6", 1);
        namespace.run(&format!("ip link add {BRIDGE} up type bridge mcast_snooping 0"));
        namespace.run(&format!("nft {RULES}"));
        Self { number, mtu, namespace }
    }

    /// Gives `host` an interface on this medium: `air0` for medium 0. It hears nobody yet.
    pub(crate) fn attach(&self, host: &mut Host) {
        let (link, port) = (format!("air{}", self.number), port(host.id));
        let (mac, mtu, inside) = (host.id.mac(self.number), self.mtu, host.path());
        self.namespace.run(&format!(
            "ip link add {port} up mtu {mtu} master {BRIDGE} \
             type veth peer name {link} address {mac} mtu {mtu} netns {inside}"
        ));
        // A bridge that learns would keep unicast frames from bystanders.
        self.namespace.run(&format!("bridge link set dev {port} learning off"));
        // The kernel's autoconfiguration would put frames of its own on the medium.
        if mtu >= IPV6_MIN_MTU {
            host.sysctl(&format!("ipv6/conf/{link}/disable_ipv6"), 1);
        }
        host.run(&format!("ip link set {link} up"));
        wait_until("the new link carries frames", || {
            host.run(&format!("ip link show {link}")).contains("state UP")
                && self
                    .namespace
                    .run(&format!("ip -details link show {port}"))
                    .contains("state forwarding")
        });
        host.links.push(link);
    }

    /// Lets `listener` hear `sender`, in that direction only.
    pub fn let_hear(&self, listener: HostId, sender: HostId) {
        let pair = hearing(listener, sender);
        self.namespace.run(&format!("nft add element bridge air hears {{ {pair} }}"));
    }

    /// Puts two hosts in range of each other.
    pub fn connect(&self, one: HostId, other: HostId) {
        self.let_hear(one, other);
        self.let_hear(other, one);
    }

    /// Puts two hosts out of range, both ways at once. Their carriers stay up.
    pub fn cut(&self, one: HostId, other: HostId) {
        let (there, back) = (hearing(other, one), hearing(one, other));
        self.namespace.run(&format!("nft delete element bridge air hears {{ {there}, {back} }}"));
    }

    /// Loses this share of frames, drawn afresh for each frame and each listener.
    pub fn set_loss_percent(&self, percent: u8) {
        self.namespace.run(&format!(
            "nft flush chain bridge air loss ; \
             add rule bridge air loss numgen random mod 100 < {percent} drop"
        ));
    }

    /// Loses every frame that is longer, and no other.
    pub fn lose_frames_over(&self, bytes: u16) {
        self.namespace.run(&format!(
            "nft flush chain bridge air loss ; add rule bridge air loss meta length > {bytes} drop"
        ));
    }

    /// Starts recording every frame that is sent, whether or not anyone hears it.
    pub fn sniff(&self) -> Sniffer {
        Sniffer::start(&self.namespace, BRIDGE)
    }

    /// The neighbour that `sender` is sending to, judged by the frames that it sends from now on.
    /// This holds for any router, and needs traffic to be flowing.
    #[track_caller]
    pub fn next_hop(&self, sender: HostId) -> HostId {
        let sniffer = self.sniff();
        usual_addressee(|| {
            let frames = sniffer.frames();
            let sent = frames.iter().filter(|frame| frame.sender() == Some(sender));
            sent.filter_map(|frame| frame.addressee()).collect()
        })
    }
}

/// Waits until one host is among the growing list of `addressees` often enough to be no accident.
#[track_caller]
pub(crate) fn usual_addressee(addressees: impl Fn() -> Vec<HostId>) -> HostId {
    const CONVINCING: usize = 20;
    wait_for("a run of frames to one neighbour", || {
        let addressees = addressees();
        let is_usual =
            |host: &HostId| addressees.iter().filter(|to| *to == host).count() >= CONVINCING;
        addressees.iter().copied().find(is_usual)
    })
}

fn port(host: HostId) -> String {
    format!("port{}", host.0)
}

/// An element of the set `hears`: the port where a frame comes in, and the one where it may leave.
fn hearing(listener: HostId, sender: HostId) -> String {
    format!("{} . {}", port(sender), port(listener))
}
