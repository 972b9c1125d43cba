//! A neighbour from another kind of mesh gets nowhere, and the log says why, once.

use std::time::Instant;

use hopwise_tests::hopwise::{key_file, keygen};
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, Mesh, Network, wait_until};

const FRAMES: u64 = 5;

/// Runs a node on A, and checks what it makes of the frames that `disturb` has B send.
fn assert_shut_out<T>(
    network: &Network,
    flags: &[&str],
    disturb: impl FnOnce(&mut Mesh) -> T,
    (reason, advice): (&str, &str),
) {
    let mut mesh = Mesh::empty(network);
    mesh.start_node(A, flags);
    let since = Instant::now();
    let _disturbance = disturb(&mut mesh);

    wait_until("A drops B's frames", || mesh.node(A).status().drops[reason] >= FRAMES);
    mesh.wait_for_log(A, advice);

    let log = mesh.process(A).log();
    let lines: Vec<_> = log.lines().filter(|line| line.contains(reason)).collect();
    assert!(lines.len() as u64 <= 1 + since.elapsed().as_secs() / 10, "one line in 10 s");
    assert!(lines[0].contains("WARN") && lines[0].contains(&B.mac(0).to_string()));
    assert!(mesh.node(A).neighbours().is_empty() && mesh.node(A).routes().is_empty());
    assert_eq!(mesh.node(A).status().counters["packets_delivered"], 0);
}

fn assert_node_shut_out(network: &Network, own: &[&str], theirs: &[&str], cause: (&str, &str)) {
    let disturb = |mesh: &mut Mesh| {
        mesh.start_node(B, theirs);
        Probe::start(&network[B], &network[A])
    };
    assert_shut_out(network, own, disturb, cause);
}

fn pair() -> Network {
    Network::new(2, &[(A, B)])
}

#[test]
fn with_the_wrong_key() {
    // These have different key ids, as 255 of 256 pairs do. With the same id the reason is `forged`.
    const KEYS: [&str; 2] = [
        "hopwise-key-1:ERERERERERERERERERERERERERERERERERERERERERG8SSDY",
        "hopwise-key-1:IiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiIiKI_bkG",
    ];
    let network = pair();
    let (own, theirs) = (key_file(&network[A], &KEYS[..1]), key_file(&network[B], &KEYS[1..]));
    let cause = ("wrong_key", "a key that this node lacks");
    assert_node_shut_out(&network, &["--key-file", &own], &["--key-file", &theirs], cause);
}

#[test]
fn with_no_key() {
    let network = pair();
    let own = key_file(&network[A], &[&keygen()]);
    assert_node_shut_out(&network, &["--key-file", &own], &[], ("unsealed", "has no key"));
}

#[test]
fn with_a_key_on_an_open_mesh() {
    let network = pair();
    let theirs = key_file(&network[B], &[&keygen()]);
    assert_node_shut_out(&network, &[], &["--key-file", &theirs], ("sealed", "has a key"));
}

#[test]
fn with_another_protocol() {
    let cause = ("wrong_protocol", "another --protocol");
    assert_node_shut_out(&pair(), &[], &["--protocol", "aodv"], cause);
}

#[test]
fn with_another_wire_version() {
    const VERSION_2: [u8; 11] = [0x88, 0xb5, 0x20, 0, 9, 1, 0, 0, 0, 0, 7];
    let network = pair();
    let frame = [&[0xff; 6][..], &B.mac(0).octets(), &VERSION_2].concat();
    let disturb = |_: &mut Mesh| (0..FRAMES).for_each(|_| network[B].inject("air0", &frame));
    assert_shut_out(&network, &[], disturb, ("wrong_version", "another wire version"));
}
