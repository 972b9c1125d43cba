//! The messages of the source-sequenced protocols, DIR and DSR come back as they were written, and
//! any that parses can be passed on over the narrowest link.

use std::fmt::Debug;
use std::net::IpAddr;

use hopwise_stack::wire::dir::{Cost, RequestId, RouteError, Step};
use hopwise_stack::wire::dsr::{CachedAnswers, Colour};
use hopwise_stack::wire::sequenced::{Computation, DistanceLabel, Label, Offer, Wanted};
use hopwise_stack::wire::{Messages, WireError, dir, dsr, sequenced};
use hopwise_stack::{BootId, MIN_LINK_MTU};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// What docs/wire.md leaves after a seal, a header with every part, and an IPv6 name.
const ROOM: usize = MIN_LINK_MTU - 37 - 27 - 17;

struct Codec<T> {
    parse: fn(&[u8]) -> Result<T, WireError>,
    write: fn(&T) -> Vec<u8>,
}

macro_rules! codec {
    ($message:ty) => {
        Codec { parse: <$message>::parse, write: <$message>::to_message }
    };
}

impl<T: Debug + PartialEq> Codec<T> {
    /// Returns the message's value.
    #[track_caller]
    fn assert_fits_and_returns(&self, message: &T) -> Vec<u8> {
        let bytes = (self.write)(message);
        assert!(bytes.len() <= ROOM, "{} bytes: {message:?}", bytes.len());
        let value = value(&bytes);
        assert_eq!((self.parse)(value).as_ref(), Ok(message));
        value.to_vec()
    }

    fn check(&self, messages: impl Strategy<Value = T>) {
        let config =
            Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let cases =
            (messages, vec(any::<(Index, u8)>(), 1..4), any::<Index>(), vec(0..8_u8, 0..99));
        let outcome = TestRunner::new(config).run(&cases, |(message, changes, cut, noise)| {
            let mut value = self.assert_fits_and_returns(&message);
            prop_assert!((self.parse)(&value[..cut.index(value.len())]).is_err());
            changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut value) = byte);
            for survivor in [value, noise].iter().flat_map(|bytes| (self.parse)(bytes)) {
                self.assert_fits_and_returns(&survivor);
            }
            Ok(())
        });
        outcome.unwrap();
    }

    /// `of_size` gives the longest message with so many items in its list.
    #[track_caller]
    fn assert_longest_fits(&self, limit: usize, of_size: impl Fn(usize) -> T) {
        self.assert_fits_and_returns(&of_size(limit));
        assert!((self.parse)(value(&(self.write)(&of_size(limit + 1)))).is_err());
    }
}

fn value(message: &[u8]) -> &[u8] {
    Messages::parse(message).unwrap().iter().next().unwrap().value
}

fn address() -> impl Strategy<Value = IpAddr> {
    prop_oneof![any::<[u8; 4]>().prop_map(IpAddr::from), any::<[u8; 16]>().prop_map(IpAddr::from)]
}

fn boot() -> impl Strategy<Value = BootId> {
    any::<u32>().prop_map(BootId::new)
}

fn cost() -> impl Strategy<Value = Cost> {
    any::<u16>().prop_map(Cost)
}

fn subject() -> impl Strategy<Value = (RequestId, IpAddr)> {
    (address(), any::<u32>(), address())
        .prop_map(|(origin, number, to)| (RequestId { origin, number }, to))
}

fn label() -> impl Strategy<Value = Label> {
    (boot(), 0..1_u64 << 48).prop_map(|(node, id)| Label { node, id })
}

fn distance_label() -> impl Strategy<Value = DistanceLabel> {
    (label(), cost()).prop_map(|(stamp, distance)| DistanceLabel { stamp, distance })
}

fn computation() -> impl Strategy<Value = Computation> {
    (address(), address(), label(), vec(label(), 0..=sequenced::MAX_TRAIL)).prop_map(
        |(origin, destination, source_label, trail)| Computation {
            origin,
            destination,
            source_label,
            trail,
        },
    )
}

fn path() -> impl Strategy<Value = Vec<Step>> {
    let step =
        (label(), cost(), cost()).prop_map(|(Label { node, id }, link_cost, max_feasible)| Step {
            node,
            link_cost,
            max_feasible,
            stamp: id,
        });
    vec(step, 0..=dir::MAX_HOPS)
}

/// Names of either family, which share any number of their leading bytes.
fn route() -> impl Strategy<Value = Vec<IpAddr>> {
    vec((any::<bool>(), 0..16_usize, 0..2_u8), 1..=13).prop_map(|names| {
        let name = |((is_ipv4, place, byte), last): ((bool, usize, u8), u8)| {
            let mut bytes = [7; 16];
            (bytes[place], bytes[15]) = (byte, last);
            if is_ipv4 { [bytes[12], bytes[13], bytes[14], last].into() } else { bytes.into() }
        };
        names.into_iter().zip(0..).map(name).collect()
    })
}

fn colour() -> impl Strategy<Value = Option<Colour>> {
    option::of(select(vec![Colour::Black, Colour::White]))
}

#[test]
fn source_sequenced_messages_survive_the_wire() {
    let wanted = prop_oneof![
        Just(Wanted::DestinationOnly),
        vec(label(), 0..=sequenced::MAX_COMMON_LABELS).prop_map(Wanted::Labels),
        distance_label().prop_map(Wanted::FresherThan),
    ];
    codec!(sequenced::Request).check((any::<u8>(), computation(), wanted).prop_map(
        |(hop_limit, computation, wanted)| sequenced::Request { hop_limit, computation, wanted },
    ));
    let offer = prop_oneof![
        Just(Offer::None),
        label().prop_map(Offer::Label),
        distance_label().prop_map(Offer::Distance),
    ];
    codec!(sequenced::Reply).check((any::<(bool, u8)>(), cost(), computation(), offer).prop_map(
        |((is_from_destination, hops), cost, computation, offer)| sequenced::Reply {
            is_from_destination,
            hops,
            cost,
            computation,
            offer,
        },
    ));
}

#[test]
fn dir_s_messages_survive_the_wire() {
    let ahead = vec(boot(), 0..=dir::MAX_HOPS);
    codec!(dir::Request).check((subject(), any::<u8>(), path(), ahead).prop_map(
        |((id, destination), hop_limit, path, mut ahead)| {
            ahead.truncate(dir::MAX_HOPS + 1 - path.len());
            dir::Request { id, destination, hop_limit, path, ahead }
        },
    ));
    codec!(dir::Reply).check((subject(), boot(), any::<u8>(), cost(), cost(), path()).prop_map(
        |((id, destination), holder, hops, distance, feasible, path)| dir::Reply {
            id,
            destination,
            holder,
            hops,
            distance,
            feasible,
            path,
        },
    ));
    let parts = (option::of([boot(), boot()]), vec(address(), 0..=RouteError::MAX_DESTINATIONS));
    codec!(RouteError).check(
        parts.prop_map(|(broken_link, destinations)| RouteError { broken_link, destinations }),
    );
}

#[test]
fn dsr_s_messages_survive_the_wire() {
    let answers = select(vec![CachedAnswers::Matching, CachedAnswers::Any, CachedAnswers::None]);
    let link = option::of((address(), address()).prop_map(<[_; 2]>::from));
    codec!(dsr::Request).check(
        (subject(), any::<u8>(), colour(), answers, link, route()).prop_map(
            |((id, destination), hop_limit, colour, cached_answers, broken_link, route)| {
                dsr::Request {
                    id,
                    destination,
                    hop_limit,
                    colour,
                    cached_answers,
                    broken_link,
                    route,
                }
            },
        ),
    );
    let dirty_ms = prop_oneof![Just(0), any::<u32>()];
    codec!(dsr::Reply).check((subject(), colour(), dirty_ms, route()).prop_map(
        |((id, destination), colour, dirty_ms, route)| dsr::Reply {
            id,
            destination,
            colour,
            dirty_ms,
            route,
        },
    ));
    codec!(dsr::RouteError).check(
        (address(), route())
            .prop_map(|(unreachable, route)| dsr::RouteError { unreachable, route }),
    );
}

const IPV6: IpAddr = IpAddr::V6(std::net::Ipv6Addr::LOCALHOST);
const ID: RequestId = RequestId { origin: IPV6, number: 1 };
const BOOT: BootId = BootId::new(1);

#[test]
fn the_longest_source_sequenced_messages_fit_the_smallest_sealed_frame() {
    let label = Label { node: BOOT, id: 1 };
    let computation = |labels| Computation {
        origin: IPV6,
        destination: IPV6,
        source_label: label,
        trail: vec![label; labels],
    };
    let request = |trail, wanted| sequenced::Request {
        hop_limit: 1,
        computation: computation(trail),
        wanted: Wanted::Labels(vec![label; wanted]),
    };
    let (trail, wanted) = (sequenced::MAX_TRAIL, sequenced::MAX_COMMON_LABELS);
    codec!(sequenced::Request).assert_longest_fits(trail, |trail| request(trail, wanted));
    codec!(sequenced::Request).assert_longest_fits(wanted, |wanted| request(trail, wanted));
    codec!(sequenced::Reply).assert_longest_fits(trail, |trail| sequenced::Reply {
        is_from_destination: true,
        hops: 1,
        cost: Cost(1),
        computation: computation(trail),
        offer: Offer::Distance(DistanceLabel { stamp: label, distance: Cost(1) }),
    });
}

#[test]
fn the_longest_messages_of_dir_fit_the_smallest_sealed_frame() {
    let step = Step { node: BOOT, link_cost: Cost(1), max_feasible: Cost(1), stamp: 1 };
    let request = |steps, ahead| dir::Request {
        id: ID,
        destination: IPV6,
        hop_limit: 1,
        path: vec![step; steps],
        ahead: vec![BOOT; ahead],
    };
    codec!(dir::Request).assert_longest_fits(dir::MAX_HOPS, |steps| request(steps, 1));
    codec!(dir::Request).assert_longest_fits(1, |ahead| request(dir::MAX_HOPS, ahead));
    codec!(dir::Reply).assert_longest_fits(dir::MAX_HOPS, |steps| dir::Reply {
        id: ID,
        destination: IPV6,
        holder: BOOT,
        hops: 1,
        distance: Cost(1),
        feasible: Cost(1),
        path: vec![step; steps],
    });
    codec!(RouteError).assert_longest_fits(RouteError::MAX_DESTINATIONS, |count| RouteError {
        broken_link: Some([BOOT; 2]),
        destinations: vec![IPV6; count],
    });
}

#[test]
fn the_longest_messages_of_dsr_fit_the_smallest_sealed_frame() {
    // Thirteen names of seventeen bytes, and one that makes up the rest.
    let route = |bytes: usize| {
        let mut names = Vec::from_iter((1..=13).map(|byte| [byte; 16]));
        let mut last = [13; 16];
        last[17 - (bytes - 13 * 17)] = 0;
        names.push(last);
        Vec::from_iter(names.into_iter().map(IpAddr::from))
    };
    let (id, destination, colour, limit) = (ID, IPV6, None, dsr::MAX_ROUTE_BYTES);
    let (cached_answers, broken_link) = (CachedAnswers::Any, Some([IPV6; 2]));
    codec!(dsr::Request).assert_longest_fits(limit, |bytes| dsr::Request {
        id,
        destination,
        hop_limit: 1,
        colour,
        cached_answers,
        broken_link,
        route: route(bytes),
    });
    codec!(dsr::Reply).assert_longest_fits(limit, |bytes| dsr::Reply {
        id,
        destination,
        colour,
        dirty_ms: 1,
        route: route(bytes),
    });
    codec!(dsr::RouteError).assert_longest_fits(limit, |bytes| dsr::RouteError {
        unreachable: IPV6,
        route: route(bytes),
    });
}
