//! Which frames a link takes.

use hopwise_stack::{Config, ETHERTYPE, Switch};
use nix::libc::{self, BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, sock_filter};

use super::vlan;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    Mesh,
    PlainIp,
}

impl Framing {
    pub(super) fn of(node: &Config) -> Self {
        if node.switches.contains(&Switch::PlainIp) { Self::PlainIp } else { Self::Mesh }
    }

    fn ethertypes(self) -> [u16; 2] {
        match self {
            Self::Mesh => [ETHERTYPE; 2],
            Self::PlainIp => [libc::ETH_P_IP as u16, libc::ETH_P_ARP as u16],
        }
    }

    pub(super) fn takes(self, ethertype: u16) -> bool {
        self.ethertypes().contains(&ethertype)
    }

    /// A socket filter that passes these frames, unless they belong to a VLAN.
    ///
    /// Binding to the EtherType would not do: such a socket gets the frames of every VLAN, with no
    /// trace of their tags, and on a bridge's port only what the bridge lets through.
    pub(super) fn filter(self) -> [sock_filter; 9] {
        let [one, other] = self.ethertypes().map(u32::from);
        [
            load(libc::SKF_AD_PROTOCOL),
            skip(BPF_JEQ, one, 1, 0),
            skip(BPF_JEQ, other, 0, 5),
            load(libc::SKF_AD_VLAN_TAG_PRESENT),
            skip(BPF_JEQ, 0, 2, 0),
            load(libc::SKF_AD_VLAN_TAG),
            skip(BPF_JSET, vlan::ID_MASK.into(), 1, 0),
            keep_bytes(u32::MAX),
            keep_bytes(0),
        ]
    }
}

/// Loads one of the things that the kernel knows about a frame.
fn load(fact: libc::c_int) -> sock_filter {
    let k = (libc::SKF_AD_OFF + fact).cast_unsigned();
    sock_filter { code: (BPF_LD | BPF_ABS) as u16, jt: 0, jf: 0, k }
}

fn skip(test: u32, against: u32, if_true: u8, if_false: u8) -> sock_filter {
    sock_filter { code: (BPF_JMP | test) as u16, jt: if_true, jf: if_false, k: against }
}

fn keep_bytes(count: u32) -> sock_filter {
    sock_filter { code: BPF_RET as u16, jt: 0, jf: 0, k: count }
}
