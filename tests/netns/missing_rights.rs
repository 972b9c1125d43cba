//! A node that lacks a right says which, and how to get it.

use hopwise_tests::hopwise::{TUN, binary, run_arguments, socket};
use hopwise_tests::{A, Network, Process};

#[test]
fn without_the_right_to_raw_sockets() {
    run_without("net_raw", "CAP_NET_RAW");
}

#[test]
fn without_the_right_to_create_interfaces() {
    run_without("net_admin", "CAP_NET_ADMIN");
}

fn run_without(capability: &str, its_name: &str) {
    let network = Network::new(1, &[]);
    let host = &network[A];
    let mut command = host.command("setpriv");
    command.arg(format!("--bounding-set=-{capability}")).arg("--inh-caps=-all");
    let mut node = Process::spawn("hopwise", command.arg(binary()).args(run_arguments(host)));

    assert_eq!(node.wait().code(), Some(1));

    let message = node.log();
    assert!(message.to_uppercase().contains(its_name), "it does not name the right");
    assert!(message.contains("setcap") || message.contains("sudo"), "it gives no remedy");
    assert!(!socket(host).exists());
    assert!(!host.run("ip link").contains(TUN));
}
