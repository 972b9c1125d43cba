//! How soon a mesh works, how soon it works again, and what it costs in between.

use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use hopwise_tests::traffic::{Echo, Ping, Probe, iperf3, ping};
use hopwise_tests::{A, D, Network, Process, wait_until};

use crate::contender::Contender;
use crate::results::{Results, Sample, milliseconds};

const CONTENDERS: [Contender; 4] =
    [Contender::Hopwise, Contender::HopwiseWithKeys, Contender::FAST_BABELD, Contender::BABELD];

/// A mesh counts as idle this long after its last packet.
const WINDING_DOWN: Duration = Duration::from_secs(20);
/// One full cycle of babeld's defaults, which send an update with every fourth hello.
const IDLE_WATCH: Duration = Duration::from_secs(16);

#[derive(Clone, Copy)]
enum Hop {
    First,
    Second,
}

pub(crate) fn run(rounds: u32) -> Results<Contender> {
    let mut results = Results::default();
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for contender in CONTENDERS.into_iter().filter(|contender| contender.is_hopwise()) {
            results.record(contender, very_first_ping(contender));
        }
        let mut in_turn = |experiment: fn(Contender) -> Vec<Sample>| {
            for contender in CONTENDERS {
                results.record(contender, experiment(contender));
            }
        };
        in_turn(cold_start_and_memory);
        in_turn(|contender| silent_cut(contender, Hop::First));
        in_turn(|contender| silent_cut(contender, Hop::Second));
    }
    eprintln!("idle meshes, all rounds at once");
    record_idle(&mut results, rounds);
    results
}

fn very_first_ping(contender: Contender) -> Vec<Sample> {
    let network = Network::three_hops();
    let start_node = |host| {
        let node = contender.spawn_on(host);
        wait_until("the node is ready", || contender.is_ready(host));
        node
    };
    let _nodes: Vec<_> = network.hosts().iter().map(start_node).collect();
    let lost = |count| ("very first ping once ready: lost".into(), count);
    match ping(&network[A], D.ipv4()) {
        Ping::Answered(time) => {
            vec![
                lost(0.0),
                ("very first ping once ready: round trip, ms".into(), milliseconds(time)),
            ]
        }
        Ping::Unreachable | Ping::Silence => vec![lost(1.0)],
    }
}

fn cold_start_and_memory(contender: Contender) -> Vec<Sample> {
    let network = Network::three_hops();
    let (routers, cold_start) = start(contender, &network);
    iperf3(&network[A], &network[D], D.ipv4(), 2);
    let relay = &routers[1];
    vec![
        ("cold start to first answer, ms".into(), milliseconds(cold_start)),
        ("relay memory after iperf3, MB".into(), megabytes(relay.resident_bytes())),
        ("relay memory at its peak, MB".into(), megabytes(relay.peak_resident_bytes())),
    ]
}

fn silent_cut(contender: Contender, hop: Hop) -> Vec<Sample> {
    let network = Network::diamond();
    let _routers = start(contender, &network);
    sleep(contender.settling_time());

    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(200);
    let relay = network.medium().next_hop(A);
    let (name, end) = match hop {
        Hop::First => ("first", A),
        Hop::Second => ("second", D),
    };
    network.medium().cut(relay, end);
    probe.wait_for_more(200);
    let delivery = probe.finish();
    vec![
        (format!("{name} hop cut: outage, ms"), milliseconds(delivery.longest_gap)),
        (format!("{name} hop cut: lost"), delivery.lost as f64),
        (format!("{name} hop cut: duplicated"), delivery.duplicated as f64),
    ]
}

/// Idle meshes leave the processor alone, so they can all be watched at the same time.
fn record_idle(results: &mut Results<Contender>, rounds: u32) {
    thread::scope(|scope| {
        let watch = |contender| (contender, scope.spawn(move || idle(contender)));
        let watchers: Vec<_> = (0..rounds).flat_map(|_| CONTENDERS.map(watch)).collect();
        for (contender, watcher) in watchers {
            results.record(contender, watcher.join().expect("watch an idle mesh"));
        }
    });
}

fn idle(contender: Contender) -> Vec<Sample> {
    let network = Network::three_hops();
    let _routers = start(contender, &network);
    let sniffer = network.medium().sniff();
    let last_packet = Instant::now();
    ping(&network[A], D.ipv4()).assert_answered();
    sleep(WINDING_DOWN + IDLE_WATCH);

    let frames = sniffer.frames();
    let watch = last_packet + WINDING_DOWN..last_packet + WINDING_DOWN + IDLE_WATCH;
    let idle_frames = frames.iter().filter(|frame| watch.contains(&frame.at));
    let idle_bytes: usize = idle_frames.map(|frame| frame.bytes.len()).sum();
    let node_seconds = network.hosts().len() as f64 * IDLE_WATCH.as_secs_f64();
    let last_frame = frames.last().expect("the ping was seen").at;
    // A mesh that still talks when it counts as idle has no last frame.
    let until_silent =
        if idle_bytes == 0 { (last_frame - last_packet).as_secs_f64() } else { f64::INFINITY };
    vec![
        ("last packet to last frame, s".into(), until_silent),
        ("idle bytes/s per node".into(), idle_bytes as f64 / node_seconds),
    ]
}

/// Starts the routers, and returns them with the time until D first answered A.
fn start(contender: Contender, network: &Network) -> (Vec<Process>, Duration) {
    contender.prepare(network);
    let echo = Echo::start(&network[A], &network[D]);
    let started = Instant::now();
    let routers = contender.spawn(network);
    (routers, echo.first_answer() - started)
}

fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / 1e6
}
