//! The lab's medium does what the other scenarios rely on, as the kernel alone sees it.

use hopwise_tests::{A, Attempt, B, C, Host, HostId, Network, Quirk, RADIO, Recording, wait_until};

const FRAMES: usize = 40;
/// What the injected frames ask for: three retries.
const MOST_ATTEMPTS: usize = 4;

#[test]
fn the_kernel_is_told_of_every_retry() {
    let network = Network::of_radios(2, &[(A, B)]);
    let recording = ping_over_ibss_with_loss(&network);

    let attempts =
        recording.matching(|attempt| attempt.sender == A && attempt.addressee() == Some(B));
    let retries = attempts.iter().filter(|attempt| attempt.is_retry()).count();
    assert!(retries > FRAMES / 4, "only {retries} retries");
    assert_eq!(station_counter(&network[A], "tx retries"), retries);
}

#[test]
fn a_radio_can_hide_its_retries() {
    let network = Network::of_radios(2, &[(A, B)]);
    network.air().set_quirk(A, Quirk::ZeroRetries);
    let recording = ping_over_ibss_with_loss(&network);

    assert!(!recording.matching(|attempt| attempt.sender == A && attempt.is_retry()).is_empty());
    assert_eq!(station_counter(&network[A], "tx retries"), 0);
}

#[test]
fn a_passive_monitor_hears_and_only_an_active_one_acknowledges() {
    let network = monitors(["active", "none", "active"]);

    let to_passive = inject(&network, B, 1);
    assert_eq!(to_passive.len(), MOST_ATTEMPTS);
    assert!(to_passive.iter().all(|attempt| attempt.has_arrived() && !attempt.is_acknowledged));

    let [to_active] = &inject(&network, C, 1)[..] else { panic!("one attempt is enough") };
    assert_eq!((to_active.acknowledged_by, &to_active.heard_by[..]), (Some(C), &[B, C][..]));
}

#[test]
fn a_radio_on_another_channel_hears_nothing() {
    let network = monitors(["active"; 3]);
    network[B].run(&format!("iw dev {RADIO} set channel 6"));

    let attempts = inject(&network, B, 1);

    assert_eq!(attempts.len(), MOST_ATTEMPTS);
    assert!(attempts.iter().all(|attempt| attempt.heard_by == [C]));
}

#[test]
fn a_lost_acknowledgement_brings_the_frame_again_as_a_retry() {
    let network = monitors(["active"; 3]);
    network.air().change_range(|range| range.set_loss_percent(B, A, 100));

    let attempts = inject(&network, B, 1);

    assert!(attempts.iter().all(|attempt| attempt.acknowledged_by == Some(B)));
    assert_eq!(
        attempts.iter().map(Attempt::is_retry).collect::<Vec<_>>(),
        [false, true, true, true]
    );
}

#[test]
fn frames_take_their_airtime_one_after_another() {
    let network = monitors(["active"; 3]);

    let attempts = inject(&network, B, FRAMES);

    // 1,028 bytes and an acknowledgement, at 6 Mbit/s.
    let (frame_us, acknowledgement_us) = (1396, 44);
    let airtime_us = |host| network.air().usage(host).airtime.as_micros() as usize;
    assert_eq!([A, B, C].map(airtime_us), [FRAMES * frame_us, FRAMES * acknowledgement_us, 0]);
    for pair in attempts.windows(2) {
        assert!((pair[1].at - pair[0].at).as_micros() as usize > frame_us + acknowledgement_us);
    }
}

/// Three monitors with these flags, of which B and C hear A.
fn monitors(flags: [&str; 3]) -> Network {
    let network = Network::of_radios(3, &[(A, B), (A, C)]);
    for (host, flags) in network.hosts().iter().zip(flags) {
        host.run(&format!("iw dev {RADIO} set monitor {flags}"));
        host.run(&format!("ip link set {RADIO} up"));
        host.run(&format!("iw dev {RADIO} set channel 1"));
    }
    network
}

/// Has A send frames of 1,024 bytes, and returns the attempts that they took.
fn inject(network: &Network, to: HostId, count: usize) -> Vec<Attempt> {
    let air = network.air();
    let radiotap = [0, 0, 13, 0, 0x04, 0x80, 0x02, 0, 12, 0, 0, 0, 3];
    let [to, from] = [to, A].map(|host| air.address(host).octets());
    let frame = [&radiotap[..], &[0x08, 0, 0, 0], &to, &from, &from, &[0; 1002]].concat();
    let recording = air.record();
    (0..count).for_each(|_| network[A].inject(RADIO, &frame));
    wait_until("every frame has its status", || {
        recording.matching(|attempt| !attempt.is_retry()).len() == count
            && air.usage(A).frames_held == 0
    });
    recording.matching(|_| true)
}

fn ping_over_ibss_with_loss(network: &Network) -> Recording {
    let recording = network.air().record();
    for host in network.hosts() {
        host.run(&format!("iw dev {RADIO} set type ibss"));
        host.run(&format!("ip address add {}/16 dev {RADIO}", host.id.ipv4()));
        host.run(&format!("ip link set {RADIO} up"));
        host.run(&format!("iw dev {RADIO} ibss join lab 2412 fixed-freq 02:11:11:11:11:11"));
    }
    let ping = |count| network[A].try_run(&format!("ping -c {count} -i 0.01 -W 1 {}", B.ipv4()));
    wait_until("the two have met", || ping(1).status.success());
    network.air().change_range(|range| range.set_loss_percent(A, B, 50));
    ping(FRAMES).expect_success();
    network.air().change_range(|range| range.connect(A, B));
    wait_until("every frame has its status", || network.air().usage(A).frames_held == 0);
    recording
}

fn station_counter(host: &Host, name: &str) -> usize {
    let dump = host.run(&format!("iw dev {RADIO} station dump"));
    let value = dump.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(':'));
    value.and_then(|value| value.trim().parse().ok()).unwrap_or_else(|| panic!("{name}: {dump}"))
}
