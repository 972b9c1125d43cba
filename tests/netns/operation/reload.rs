//! SIGHUP puts a changed config in force, or none of it, and traffic never notices.

use std::fs;

use hopwise_tests::hopwise::{TUN, binary, key_file, keygen};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Host, Mesh, Network};

use super::ip;

/// Three lines. Each test adds its own, from line 4.
const START: &str = "version = 1\naddress = '10.42.0.2/16'\nsocket = 'hopwise.sock'\n";

fn configure(host: &Host, settings: &str) {
    fs::write(host.file("hopwise.toml"), format!("{START}{settings}")).unwrap();
}

/// B runs from a config, and the others from flags.
fn start<'a>(network: &'a Network, settings: &str) -> Mesh<'a> {
    let mut mesh = Mesh::empty(network);
    configure(&network[B], settings);
    let mut command = network[B].command(binary());
    mesh.start_command(B, command.args(["run", "--config"]).arg(network[B].file("hopwise.toml")));
    mesh.start_node(A, &["--route", "192.168.7.0/24"]);
    mesh.start_node(C, &[]);
    mesh
}

#[test]
fn a_relay_keeps_its_routes_and_its_traffic() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    let mut mesh = start(&network, "open = true\nlink = 'air0'");
    network[B].run("ip address add 192.168.7.1/24 dev lo");
    let boot_id = mesh.node(B).status().boot_id;
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(50);

    let more = "announce = '192.168.7.0/24'\nroute = '172.16.0.0/12'";
    configure(&network[B], &format!("open = true\nlink = 'air0'\n{more}"));
    mesh.reload(B).unwrap();
    assert!(!mesh.node(B).successors(C.ipv4()).is_empty());
    assert!(network[B].run("ip route get 172.16.0.1").contains(TUN));
    ping(&network[A], ip("192.168.7.1")).assert_answered();

    configure(&network[B], "open = true\nlink = 'air0'");
    mesh.reload(B).unwrap();
    assert!(!network[B].try_run("ip route get 172.16.0.1").status.success());
    assert!(!ping(&network[A], ip("192.168.7.1")).is_answered());

    probe.finish().assert_exactly_once();
    assert_eq!(mesh.node(B).status().boot_id, boot_id);
}

#[test]
fn links_are_added_and_removed() {
    let network = Network::line_of_media(&[1500, 1500]);
    let mut mesh = start(&network, "open = true\nlink = 'air0'");
    let probe = Probe::start(&network[A], &network[B]);
    probe.wait_for_more(20);

    configure(&network[B], "open = true\nlink = ['air0', 'air1']");
    mesh.reload(B).unwrap();
    ping(&network[A], C.ipv4()).assert_answered();

    configure(&network[B], "open = true\nlink = 'air0'");
    mesh.reload(B).unwrap();
    assert_eq!(mesh.node(B).link().name, "air0");
    assert!(!ping(&network[B], C.ipv4()).is_answered());
    probe.finish().assert_exactly_once();
}

#[test]
fn a_bad_config_is_named_and_changes_nothing() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    let mut mesh = start(&network, "open = true\nlink = 'air0'");
    key_file(&network[B], &[&keygen()]);
    let probe = Probe::start(&network[A], &network[C]);

    for (rest, message) in [
        ("open = true\nlink = air0", "hopwise.toml, line 6: this is not TOML"),
        ("open = true\nlink = [\n'air0',\n'air0']", "line 8: link air0 is given twice"),
        ("open = true\nlink = 'air0'\ntun = 'hop1'", "line 7: a change of `tun` needs a restart"),
        ("key-file = 'mesh.key'\nlink = 'air0'", "a change of `open` needs a restart"),
        ("open = true\nlink = ['air0', 'lo']", "lo is a loopback interface"),
    ] {
        configure(&network[B], &format!("route = '172.16.0.0/12'\n{rest}"));
        let error = mesh.reload(B).unwrap_err();
        assert!(error.contains(message), "{error}");
        assert!(mesh.process(B).log().contains(message));
        assert!(mesh.node(B).ask(&["status"]).expect_success().contains(message));
        assert!(mesh.node(B).status().routed.is_empty());
        probe.wait_for_more(20);
    }

    configure(&network[B], "open = true\nlink = 'air0'");
    mesh.reload(B).unwrap();
    probe.finish().assert_exactly_once();
}
