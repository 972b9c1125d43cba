//! Steps that many of these scenarios take.

use hopwise_tests::hopwise::TUN;
use hopwise_tests::traffic::{Download, ping_sized};
use hopwise_tests::{Host, HostId, Mesh, Network, wait_until};
use serde_json::Value;

/// Starts a node on each of these hosts, with the links given. Spaces separate them.
pub(super) fn start<'a>(network: &'a Network, nodes: &[(HostId, &str)]) -> Mesh<'a> {
    let mut mesh = Mesh::empty(network);
    for &(host, links) in nodes {
        start_node(&mut mesh, host, links);
    }
    mesh
}

pub(super) fn start_node(mesh: &mut Mesh<'_>, host: HostId, links: &str) {
    let flags: Vec<_> = links.split(' ').flat_map(|link| ["--link", link]).collect();
    mesh.start_node(host, &flags);
}

/// What `status` says of one link.
pub(super) fn link(mesh: &Mesh<'_>, host: HostId, name: &str) -> Value {
    let status = mesh.node(host).ask(&["status", "--json"]).expect_success();
    let status: Value = serde_json::from_str(&status).unwrap();
    let mut links = status["links"].as_array().unwrap().iter();
    links.find(|link| link["name"] == name).expect("the node has that link").clone()
}

#[track_caller]
pub(super) fn wait_for_state(mesh: &Mesh<'_>, host: HostId, name: &str, state: &str) {
    wait_until(&format!("{name} is {state} at {host}"), || {
        link(mesh, host, name)["state"] == state
    });
}

#[track_caller]
pub(super) fn wait_for_log(mesh: &Mesh<'_>, host: HostId, words: &str) {
    wait_until(&format!("{host} logs {words:?}"), || mesh.process(host).log().contains(words));
}

/// Pings until one is answered, for when the first may be lost to a change.
#[track_caller]
pub(super) fn wait_for_answer(from: &Host, to: HostId) {
    let ping = format!("ping -n -c 1 -W 1 {}", to.ipv4());
    wait_until(&format!("{to} answers {}", from.id), || from.try_run(&ping).status.success());
}

/// Full-size pings and bulk TCP, over IPv4 and IPv6.
#[track_caller]
pub(super) fn assert_full_size_packets_cross(from: &Host, to: &Host) {
    for address in to.id.addresses() {
        ping_sized(from, address, from.mtu(TUN)).assert_answered();

        let download = Download::start(from, to, address);
        download.wait_for_more(1_000_000);
        download.assert_intact();
    }
}
