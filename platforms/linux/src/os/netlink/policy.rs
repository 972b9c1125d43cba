//! A routing table of one's own, and the rules that lead to it.

use std::io;
use std::net::IpAddr;

use hopwise_stack::IpNet;
use neli::consts::nl::NlmF;
use neli::consts::rtnl::Rta;
use neli::consts::socket::NlFamily;
use neli::rtnl::Rtmsg;
use neli::socket::NlSocket;
use neli::types::Buffer;
use nix::libc::{
    self, RTM_DELROUTE, RTM_DELRULE, RTM_GETROUTE, RTM_GETRULE, RTM_NEWROUTE, RTM_NEWRULE,
};

use super::{attribute, decode, encode, exchange};

// From <linux/fib_rules.h>.
const FRA_DST: u16 = 1;
const FRA_IIFNAME: u16 = 3;
const FRA_PRIORITY: u16 = 6;
const FRA_FWMARK: u16 = 10;
const FRA_SUPPRESS_PREFIXLEN: u16 = 14;
const FRA_TABLE: u16 = 15;
const FRA_FWMASK: u16 = 16;
const FRA_IP_PROTO: u16 = 22;
const FRA_SPORT_RANGE: u16 = 23;
const FR_ACT_TO_TBL: u8 = 1;
const FIB_RULE_INVERT: u32 = 2;

const RESERVED_PROTOCOL: u8 = 255;
/// Just before the main table's, so that all other rules come first. Rules that share a priority
/// apply in the order in which they were added.
const PRIORITY: u32 = 32765;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    V4,
    V6,
}

impl Family {
    pub(crate) fn of(address: IpAddr) -> Self {
        if address.is_ipv4() { Self::V4 } else { Self::V6 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Route {
    pub(crate) prefix: IpNet,
    /// The interface's index. With none, the lookup goes on at the next rule.
    pub(crate) through: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule<'a> {
    /// The main table decides for what arrives on an interface.
    MainFromInterface(&'a str),
    /// The main table decides for what this host sends from a UDP port.
    MainFromPort(u16),
    /// The main table decides for this host's ICMP to an address.
    MainForPing(IpAddr),
    /// Matches no real packet. The reverse-path filter sees a packet's protocol and ports only if
    /// some rule asks for them without being limited to this host, as the two above are.
    RevealPorts,
    /// The main table decides, if its route is this long or longer.
    Main { shortest: u8 },
    /// Our table decides, if its route is this long or longer and the packet lacks the mark.
    Own { shortest: u8, unless_marked: u32 },
}

/// One family's half of a numbered table.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub(crate) family: Family,
    pub(crate) number: u32,
}

impl Table {
    /// Adds and removes routes until the table holds those `wanted`.
    pub(crate) fn set_routes(self, wanted: &[Route]) -> io::Result<()> {
        let mut missing = wanted.to_vec();
        for message in self.dump(RTM_GETROUTE, &[(libc::RTA_TABLE, &self.number.to_ne_bytes())])? {
            let route: Rtmsg = decode(message.as_ref())?;
            if number(&route, libc::RTA_TABLE) != Some(self.number) {
                continue;
            }
            match missing.iter().position(|&one| Some(one) == self.read_route(&route)) {
                Some(place) => drop(missing.swap_remove(place)),
                None => change(RTM_DELROUTE, NlmF::empty(), message.as_ref().to_vec())?,
            }
        }
        missing.into_iter().try_for_each(|route| self.add_route(route))
    }

    fn read_route(self, route: &Rtmsg) -> Option<Route> {
        let attributes = route.rtattrs().get_attr_handle();
        // A default route names no destination.
        let address = match self.family {
            Family::V4 => attributes.get_attr_payload_as(Rta::Dst).unwrap_or([0_u8; 4]).into(),
            Family::V6 => attributes.get_attr_payload_as(Rta::Dst).unwrap_or([0_u8; 16]).into(),
        };
        let is_throw = u8::from(route.rtm_type()) == libc::RTN_THROW;
        Some(Route {
            prefix: IpNet::new(address, *route.rtm_dst_len()).ok()?,
            through: number(route, libc::RTA_OIF).filter(|_| !is_throw),
        })
    }

    fn add_route(self, Route { prefix, through }: Route) -> io::Result<()> {
        let kind = if through.is_some() { libc::RTN_UNICAST } else { libc::RTN_THROW };
        let mut message = self.header(prefix.prefix_len(), libc::RTPROT_STATIC, kind, 0);
        append(&mut message, libc::RTA_TABLE, &self.number.to_ne_bytes())?;
        append(&mut message, libc::RTA_DST, &octets(prefix.addr()))?;
        if let Some(index) = through {
            append(&mut message, libc::RTA_OIF, &index.to_ne_bytes())?;
        }
        change(RTM_NEWROUTE, NlmF::CREATE | NlmF::REPLACE, message)
    }

    /// The rules that were added for this table, by this process or an earlier one.
    pub(crate) fn rules(self) -> io::Result<InstalledRules> {
        let is_ours = |message: &Buffer| {
            decode::<Rtmsg>(message.as_ref()).is_ok_and(|rule| {
                let names_us = |kind| number(&rule, kind) == Some(self.number);
                number(&rule, FRA_PRIORITY) == Some(PRIORITY)
                    && (names_us(FRA_TABLE) || names_us(FRA_FWMARK))
            })
        };
        Ok(InstalledRules(self.dump(RTM_GETRULE, &[])?.into_iter().filter(is_ours).collect()))
    }

    pub(crate) fn add_rule(self, rule: Rule) -> io::Result<()> {
        let (length, flags) = match rule {
            Rule::MainForPing(address) => (IpNet::from(address).prefix_len(), 0),
            Rule::Own { .. } => (0, FIB_RULE_INVERT),
            _ => (0, 0),
        };
        let mut message = self.header(length, 0, FR_ACT_TO_TBL, flags);
        for (kind, value) in self.attributes_of(rule) {
            append(&mut message, kind, &value)?;
        }
        change(RTM_NEWRULE, NlmF::CREATE, message)
    }

    fn attributes_of(self, rule: Rule) -> Vec<(u16, Vec<u8>)> {
        let word = |value: u32| value.to_ne_bytes().to_vec();
        let from_this_host = |protocol: libc::c_int| {
            [(FRA_IIFNAME, b"lo\0".to_vec()), (FRA_IP_PROTO, vec![protocol as u8])]
        };
        let mut attributes = vec![(FRA_PRIORITY, word(PRIORITY))];
        match rule {
            Rule::MainFromInterface(name) => {
                attributes.push((FRA_IIFNAME, format!("{name}\0").into_bytes()));
            }
            Rule::MainFromPort(port) => {
                attributes.extend(from_this_host(libc::IPPROTO_UDP));
                attributes.push((FRA_SPORT_RANGE, port.to_ne_bytes().repeat(2)));
            }
            Rule::MainForPing(address) => {
                let icmp =
                    if address.is_ipv4() { libc::IPPROTO_ICMP } else { libc::IPPROTO_ICMPV6 };
                attributes.extend(from_this_host(icmp));
                attributes.push((FRA_DST, octets(address)));
            }
            Rule::RevealPorts => attributes.push((FRA_IP_PROTO, vec![RESERVED_PROTOCOL])),
            Rule::Main { shortest } | Rule::Own { shortest, .. } => {
                let too_short = shortest.checked_sub(1).map(|length| word(length.into()));
                attributes.extend(too_short.map(|length| (FRA_SUPPRESS_PREFIXLEN, length)));
            }
        }
        let (table, mark, mask) = match rule {
            Rule::Own { unless_marked, .. } => (self.number, unless_marked, u32::MAX),
            // Under an empty mask a mark matches every packet, and only says whose rule this is.
            _ => (libc::RT_TABLE_MAIN.into(), self.number, 0),
        };
        attributes.extend([(FRA_TABLE, word(table)), (FRA_FWMARK, word(mark))]);
        attributes.push((FRA_FWMASK, word(mask)));
        attributes
    }

    /// A `struct rtmsg`, or a `struct fib_rule_hdr`, which has the same shape.
    fn header(self, prefix_length: u8, protocol: u8, kind: u8, flags: u32) -> Vec<u8> {
        let family = if self.family == Family::V4 { libc::AF_INET } else { libc::AF_INET6 };
        [&[family as u8, prefix_length, 0, 0, 0, protocol, 0, kind][..], &flags.to_ne_bytes()]
            .concat()
    }

    fn dump(self, kind: u16, filter: &[(u16, &[u8])]) -> io::Result<Vec<Buffer>> {
        let mut query = self.header(0, 0, 0, 0);
        filter.iter().try_for_each(|&(kind, value)| append(&mut query, kind, value))?;
        let socket = NlSocket::new(NlFamily::Route)?;
        // Kernels before 4.20 cannot filter, and send every table.
        let _ = socket.enable_strict_checking(true);
        match exchange(&socket, kind, NlmF::DUMP, query) {
            // The kernel has no such table, no such family, or no rules at all.
            Err(error)
                if is_any_of(&error, [libc::ENOENT, libc::EAFNOSUPPORT, libc::EOPNOTSUPP]) =>
            {
                Ok(Vec::new())
            }
            outcome => outcome,
        }
    }
}

/// Rules as the kernel listed them, oldest first.
pub(crate) struct InstalledRules(Vec<Buffer>);

impl InstalledRules {
    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    /// The kernel removes the first rule that matches, so copies that were added since stay.
    pub(crate) fn remove(self) -> io::Result<()> {
        self.0
            .iter()
            .try_for_each(|rule| change(RTM_DELRULE, NlmF::empty(), rule.as_ref().to_vec()))
    }
}

fn change(kind: u16, flags: NlmF, message: Vec<u8>) -> io::Result<()> {
    match exchange(&NlSocket::new(NlFamily::Route)?, kind, flags, message) {
        // Someone else has removed it first.
        Err(error) if flags.is_empty() && is_any_of(&error, [libc::ENOENT, libc::ESRCH]) => Ok(()),
        outcome => outcome.map(drop),
    }
}

fn append(message: &mut Vec<u8>, kind: u16, value: &[u8]) -> io::Result<()> {
    message.extend(encode(&attribute(Rta::from(kind), value)?)?);
    Ok(())
}

fn number(message: &Rtmsg, kind: u16) -> Option<u32> {
    message.rtattrs().get_attr_handle().get_attr_payload_as(Rta::from(kind)).ok()
}

fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    }
}

fn is_any_of<const N: usize>(error: &io::Error, codes: [i32; N]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
