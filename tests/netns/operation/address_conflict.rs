//! Two partitions merge, and each has a node at 10.42.0.1.

use hopwise_tests::hopwise::{binary, socket};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, D, Mesh, Network, wait_for};

#[test]
fn the_log_and_status_name_the_address_and_its_holders() {
    let network = Network::new(4, &[(A, B), (C, D)]);
    let mut mesh = Mesh::empty(&network);
    for host in [A, B, C] {
        mesh.start_node(host, &[]);
    }
    let mut double = network[D].command(binary());
    double.args("run --open --address 10.42.0.1/16 --link air0 --socket".split(' '));
    mesh.start_command(D, double.arg(socket(&network[D])));
    ping(&network[B], A.ipv4()).assert_answered();
    ping(&network[C], A.ipv4()).assert_answered();

    network.medium().connect(B, C);
    let _across = [Probe::start(&network[A], &network[C]), Probe::start(&network[D], &network[B])];

    for holder in [A, D] {
        let conflict = wait_for("a conflict", || mesh.node(holder).status().conflicts.pop());
        assert_eq!(conflict.address, A.ipv4());
        assert!(
            [A, D].iter().all(|&it| conflict.boot_ids.contains(&mesh.node(it).status().boot_id))
        );
        assert!(
            mesh.node(holder).ask(&["status"]).expect_success().contains("both hold 10.42.0.1")
        );
        mesh.wait_for_log(holder, "WARN  address conflict");
    }
    ping(&network[B], C.ipv4()).assert_answered();
    assert!([A, B, C, D].into_iter().all(|host| mesh.node(host).status().drops["hop_limit"] == 0));
}
