//! What is measured on radios, and how.

use std::thread::sleep;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use hopwise_tests::traffic::{Echo, Ping, Probe, ping};
use hopwise_tests::{A, B, D, DIAMOND, HostId, Network, Process, Range, THREE_HOPS, Usage};

use super::router::Router;
use crate::results::{Sample, milliseconds};

/// A frame that fails takes the channel for 12 ms, so a quicker flow would swamp it at a break.
const INTERVAL: Duration = Duration::from_millis(20);
const LOSSY_TIME: Duration = Duration::from_secs(10);
/// Long enough for an on-demand route to expire.
const WINDING_DOWN: Duration = Duration::from_secs(20);
const IDLE_WATCH: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Measure {
    /// Time to the first packet, from a cold start and from rest; and idle airtime
    Start,
    /// Outage and packets lost when a hop in use is cut
    Break,
    /// Delivery on a lossy diamond
    Lossy,
}

impl Measure {
    pub(super) fn take(self, router: Router) -> Vec<Sample> {
        match self {
            Self::Start => start_and_rest(router),
            Self::Break => [cut(router, "first", A), cut(router, "second", D)].concat(),
            Self::Lossy => [
                lossy(router, "all hops lose 40%", |range, _| lose(range, &DIAMOND, 40)),
                lossy(router, "path in use loses 60%", |range, relay| {
                    lose(range, &[(A, relay), (relay, D)], 60);
                }),
            ]
            .concat(),
        }
    }
}

/// Runs a router once, so that no measurement includes loading the kernel's modules.
pub(super) fn warm_up(router: Router) {
    let network = Network::of_radios(2, &[(A, B)]);
    let echo = Echo::start(&network[A], &network[B]);
    let _processes = router.start(&network);
    echo.first_answer();
}

fn start_and_rest(router: Router) -> Vec<Sample> {
    let network = Network::of_radios(4, &THREE_HOPS);
    let echo = Echo::start(&network[A], &network[D]);
    let started = Instant::now();
    let _processes = router.start(&network);
    let cold_start = echo.first_answer() - started;
    sleep(WINDING_DOWN);

    let (all, beacons) = airtime_during(&network, || sleep(IDLE_WATCH));
    let node_seconds = network.hosts().len() as f64 * IDLE_WATCH.as_secs_f64();
    let share = |airtime: Duration| airtime.as_micros() as f64 / node_seconds;

    let from_rest = match ping(&network[A], D.ipv4()) {
        Ping::Answered(time) => milliseconds(time),
        Ping::Unreachable | Ping::Silence => f64::INFINITY,
    };
    vec![
        ("cold start to first answer, ms".into(), milliseconds(cold_start)),
        ("first ping from rest, ms".into(), from_rest),
        ("idle airtime per node: beacons, µs/s".into(), share(beacons)),
        ("idle airtime per node: routing, µs/s".into(), share(all - beacons)),
    ]
}

fn cut(router: Router, hop: &str, end: HostId) -> Vec<Sample> {
    let (network, _processes) = settled_diamond(router);
    let (probe, relay) = flow(&network);

    network.air().change_range(|range| range.cut(relay, end));
    probe.wait_for_more(50);
    let delivery = probe.finish();
    vec![
        (format!("{hop} hop cut: outage, ms"), milliseconds(delivery.longest_gap)),
        (format!("{hop} hop cut: lost"), delivery.lost as f64),
    ]
}

fn lossy(router: Router, name: &str, spoil: impl FnOnce(&mut Range, HostId)) -> Vec<Sample> {
    let (network, _processes) = settled_diamond(router);
    let (warm_up, relay) = flow(&network);
    drop(warm_up);

    network.air().change_range(|range| spoil(range, relay));
    let probe = Probe::start_every(INTERVAL, &network[A], &network[D]);
    let (airtime, _) = airtime_during(&network, || sleep(LOSSY_TIME));
    let delivery = probe.finish();
    let delivered = (delivery.sent - delivery.lost) as f64;
    vec![
        (format!("{name}: lost, %"), 100.0 * delivery.lost as f64 / delivery.sent as f64),
        (format!("{name}: airtime per delivery, ms"), milliseconds(airtime) / delivered),
    ]
}

/// Has these hops lose a share of attempts and acknowledgements, in both directions.
fn lose(range: &mut Range, hops: &[(HostId, HostId)], percent: u8) {
    for &(one, other) in hops {
        range.set_loss_percent(one, other, percent);
        range.set_loss_percent(other, one, percent);
    }
}

fn settled_diamond(router: Router) -> (Network, Vec<Process>) {
    let network = Network::of_radios(4, &DIAMOND);
    let processes = router.start(&network);
    sleep(router.settling_time());
    (network, processes)
}

/// Starts a flow from A to D, and returns it with the relay that it takes.
fn flow(network: &Network) -> (Probe, HostId) {
    let recording = network.air().record();
    let probe = Probe::start_every(INTERVAL, &network[A], &network[D]);
    probe.wait_for_more(10);
    let relay = network.air().next_hop(A);
    let at_other_rates = recording.matching(|attempt| attempt.mbits != 6.0);
    assert!(at_other_rates.is_empty(), "the rates differ: {at_other_rates:02x?}");
    (probe, relay)
}

/// All radios' airtime while `action` runs, and the part of it that is beacons.
fn airtime_during(network: &Network, action: impl FnOnce()) -> (Duration, Duration) {
    let total = |part: fn(Usage) -> Duration| -> Duration {
        network.hosts().iter().map(|host| part(network.air().usage(host.id))).sum()
    };
    let totals = || (total(|usage| usage.airtime), total(|usage| usage.beacon_airtime));
    let before = totals();
    action();
    let after = totals();
    (after.0 - before.0, after.1 - before.1)
}
