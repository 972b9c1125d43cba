//! The node that the stack stands in for: its ids, its settings, and whom it can hear.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use hopwise_stack::tape::Origin;
use hopwise_stack::{
    BootId, Config, Instant, LinkAddress, LinkConfig, LinkId, Medium, Node, Profile, Protocol,
    Switch,
};

use super::outside::{self, Outside};
use crate::replay::{Address, Options, ReplayError};
use crate::survey::{Member, Survey, Tally, Who};

pub(super) const LINK: LinkId = LinkId::new(0);
/// No packet is split, so each has one outcome.
const MTU: usize = 2048;
/// The capture has already been through the real link's limits.
const DEPTH: usize = 1024;
/// RFC 2544's range, for nodes that never give their address.
const STAND_IN_ADDRESSES: Ipv4Addr = Ipv4Addr::new(198, 18, 0, 1);
const MAX_NODES_NAMED: usize = 20;

pub(super) struct Subject {
    pub(super) member: Member,
    pub(super) config: Config,
    pub(super) stations: Vec<LinkAddress>,
    pub(super) is_recorder: bool,
    /// Only a start record gives it. Of several links, the shortest.
    pub(super) range_m: Option<u32>,
    /// The stations that it hears, where the capture holds others' frames too.
    pub(super) earshot: Option<BTreeSet<LinkAddress>>,
    /// The mesh address at each station, and whether that is a stand-in.
    pub(super) names: BTreeMap<LinkAddress, (IpAddr, bool)>,
    pub(super) outside: Outside,
}

impl Subject {
    pub(super) fn choose(survey: &Survey, options: &Options) -> Result<Self, ReplayError> {
        let recorder = survey.recorder.as_ref();
        let is_recorder = |member: &Member| recorder.is_some_and(|origin| is_from(member, origin));
        let is_named = |member: &&Member| match options.node {
            Some(Address::Ip(address)) => member.addresses().contains(&address),
            Some(Address::Link(station)) => member.stations().contains(&station),
            None => true,
        };
        let rank = |it: &&Member| (is_recorder(it), it.protocol().is_some(), it.frames());
        let Some(member) = survey.members.iter().rev().filter(is_named).max_by_key(rank) else {
            let is_all_unreadable = survey.members.iter().all(|it| it.protocol().is_none());
            return Err(match options.node {
                Some(node) if !is_all_unreadable => {
                    ReplayError::NoSuchNode { node, nodes: roll(&survey.members) }
                }
                _ => unreadable(&survey.summary.tally),
            });
        };

        let mut names = BTreeMap::new();
        for (other, number) in survey.members.iter().zip(STAND_IN_ADDRESSES.to_bits()..) {
            let shown = other.name();
            let name = (shown.unwrap_or(Ipv4Addr::from(number).into()), shown.is_none());
            names.extend(other.stations().into_iter().map(|station| (station, name)));
        }
        let (stations, is_recorder) = (member.stations(), is_recorder(member));
        let mut config = configure(survey, member, names[&stations[0]].0)?;
        let recorded = recorder.filter(|_| is_recorder);
        config = recorded.map_or(config, |origin| origin.config.clone());
        let links = recorded.iter().flat_map(|origin| &origin.links);
        let range_m = links.filter_map(|(_, link)| link.range_m).min();
        config.profile = options.profile.unwrap_or(config.profile);
        let earshot = earshot(survey, member).filter(|_| !is_recorder);
        Ok(Self {
            member: member.clone(),
            config,
            stations,
            is_recorder,
            range_m,
            earshot,
            names,
            outside: Outside::default(),
        })
    }

    pub(super) fn boot_id(&self, run: usize) -> BootId {
        match self.member.0[run].who {
            Who::Boot(boot) => boot,
            // No frame will show it. 0 stands for all other nodes.
            Who::Station(_) => BootId::new(1),
        }
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = IpAddr> {
        self.config.addresses.iter().map(|own| own.addr())
    }

    pub(super) fn address_like(&self, other: IpAddr) -> Option<IpAddr> {
        self.addresses().find(|own| own.is_ipv4() == other.is_ipv4())
    }

    /// Where positions are optional, only a course of its own shows that the real node had them.
    pub(super) fn uses_positions(&self) -> bool {
        let Config { protocol, profile, .. } = self.config;
        protocol.needs_positions()
            || (protocol.heeds_positions(profile)
                && self.member.0.iter().any(|run| run.shows_course))
    }

    pub(super) fn holds(&self, address: IpAddr) -> bool {
        self.addresses().any(|own| own == address)
    }

    /// The stack for one of its runs. It is open, since a seal would ask for fresh frames.
    pub(super) fn build(&self, run: usize, now: Instant) -> Result<Node, ReplayError> {
        let mut link = LinkConfig::radio(self.stations[0], MTU);
        (link.depth, link.jitter) = (DEPTH, Duration::ZERO);
        if !self.member.0[run].is_on_radio {
            link.medium = Medium::Wire;
        }
        let mut prefixes = self.member.0[run].prefixes.clone();
        prefixes.retain(|&prefix| self.config.check_announced(&[prefix]).is_ok());
        let node = Node::new(self.config.clone(), self.boot_id(run), 0).and_then(|mut node| {
            let mut ranged = link;
            ranged.range_m = self.range_m;
            node.handle_link_up(now, LINK, ranged)?;
            if self.outside.exists() {
                node.handle_link_up(now, outside::LINK, link)?;
            }
            node.set_announced(now, &prefixes).map(|()| node)
        });
        node.map_err(|cause| cannot_be(&self.member, cause))
    }
}

fn is_from(member: &Member, origin: &Origin) -> bool {
    member.0.iter().any(|run| run.who == Who::Boot(origin.boot))
        || (member.is_plain()
            && member.name() == origin.config.addresses.first().map(|it| it.addr()))
}

/// Those that it showed. In a family where it showed none, the one that its packets suggest.
fn addresses_of(member: &Member) -> Vec<IpAddr> {
    let mut addresses = member.addresses();
    let sinks = member.0.iter().filter_map(|run| run.sink).filter(|_| member.name().is_none());
    for guess in member.all(|run| &run.sources).into_iter().chain(sinks) {
        if !addresses.iter().any(|known| known.is_ipv4() == guess.is_ipv4()) {
            addresses.push(guess);
        }
    }
    addresses.retain(|&it| !(it.is_unspecified() || it.is_multicast()));
    addresses
}

fn configure(survey: &Survey, member: &Member, name: IpAddr) -> Result<Config, ReplayError> {
    let addresses = Some(addresses_of(member)).filter(|all| !all.is_empty()).unwrap_or(vec![name]);
    let mut config =
        Config::new(addresses.into_iter().map(|it| survey.ranges.around(it)).collect());
    let number = member.protocol().ok_or_else(|| unreadable(&survey.summary.tally))?;
    config.protocol = Protocol::with_number(number)
        .ok_or_else(|| cannot_be(member, format!("its protocol, {number}, is unknown")))?;
    // The paper profile has the RFC's own constants.
    let all_runs = || survey.members.iter().flat_map(|other| &other.0);
    if member.is_plain() || all_runs().any(|run| run.is_paper) {
        config.profile = Profile::Paper;
    }
    if member.is_plain() {
        config.switches.extend([Switch::PlainIp, Switch::NoStartWait]);
    }
    if member.0.iter().any(|run| run.says_hello) {
        config.switches.push(Switch::Hellos);
    }
    Ok(config)
}

/// Those that it exchanged a frame with, unless all of the capture may have been within its range.
/// Whatever the others offered it, it never used, or there would have been an exchange.
fn earshot(survey: &Survey, member: &Member) -> Option<BTreeSet<LinkAddress>> {
    let own = member.stations();
    let partner = |&(from, to)| match (own.contains(&from), own.contains(&to)) {
        (true, _) => Some(to),
        (_, is_for_it) => is_for_it.then_some(from),
    };
    let partners = BTreeSet::from_iter(survey.pairs.iter().filter_map(partner));
    let is_stranger = |station| !partners.contains(station) && !own.contains(station);
    let has_strangers = survey.pairs.iter().any(|(from, _)| is_stranger(from));
    let is_capturer = member.0.iter().any(|run| run.is_capturer);
    (has_strangers && !is_capturer && !partners.is_empty()).then_some(partners)
}

fn roll(members: &[Member]) -> String {
    let mut names = Vec::from_iter(members.iter().take(MAX_NODES_NAMED).map(Member::label));
    if members.len() > MAX_NODES_NAMED {
        names.push(format!("and {} more", members.len() - MAX_NODES_NAMED));
    }
    names.join(", ")
}

fn unreadable(tally: &Tally) -> ReplayError {
    match tally.unopened + tally.forged {
        0 if tally.cut > 0 => ReplayError::Snapped { frames: tally.cut },
        0 => ReplayError::CannotBe {
            node: "that node".to_owned(),
            cause: "it sent nothing that shows its protocol".to_owned(),
        },
        frames => ReplayError::Sealed { frames },
    }
}

fn cannot_be(member: &Member, cause: impl ToString) -> ReplayError {
    ReplayError::CannotBe { node: member.label(), cause: cause.to_string() }
}
