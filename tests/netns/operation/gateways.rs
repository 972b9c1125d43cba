//! A reaches the internet through B, or further away through D. The internet is E, a namespace.

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, D, E, HostId, Mesh, Network, wait_until};

use super::ip;

const SERVERS: [&str; 2] = ["203.0.113.1", "2001:db8:ffff::1"];
const BEACONS: [&str; 2] = ["203.0.113.2", "2001:db8:ffff::2"];
/// An address at E that never answers.
const BROKEN_BEACON: &str = "203.0.113.3";
const CLIENT: [&str; 4] = ["--route", "0.0.0.0/0", "--route", "::/0"];
const GATEWAY: [&str; 4] = ["--announce", "0.0.0.0/0", "--announce", "::/0"];

fn network_with_uplinks() -> Network {
    let network = Network::new(5, &[(A, B), (A, C), (C, D)]);
    let internet = &network[E];
    for address in SERVERS.iter().chain(&BEACONS).chain([&BROKEN_BEACON]) {
        internet.run(&format!("ip address add {address} dev lo"));
    }
    internet.run(&format!(
        "nft add table inet isp ; add chain inet isp outage {{ type filter hook input priority 0 ; }} ; \
         add chain inet isp broken {{ type filter hook input priority 1 ; }} ; \
         add rule inet isp broken ip daddr {BROKEN_BEACON} drop"
    ));
    for gateway in [&network[B], &network[D]] {
        let (ipv4, ipv6) =
            (format!("100.64.{}.", gateway.id.0), format!("2001:db8:{}::", gateway.id.0));
        let far = [&*port(gateway.id), &format!("{ipv4}1/24"), &format!("{ipv6}1/64")];
        gateway.cable(&["wan", &format!("{ipv4}2/24"), &format!("{ipv6}2/64")], internet, &far);
        gateway.forward();
        gateway.sysctl("ipv4/conf/wan/rp_filter", 1);
        gateway.run(&format!("ip route add default via {ipv4}1"));
        gateway.run(&format!("ip route add default via {ipv6}1"));
        gateway.run(
            "nft add table inet nat ; add chain inet nat out { type nat hook postrouting priority 100 ; } ; \
             add rule inet nat out oifname wan masquerade",
        );
    }
    network
}

fn port(gateway: HostId) -> String {
    format!("to{gateway}")
}

/// Both gateways also route their defaults into the mesh, as one config for all would have it.
fn start<'a>(network: &'a Network, checks: &[&str]) -> Mesh<'a> {
    let checks = checks.iter().flat_map(|target| ["--health-check", target]);
    let gateway: Vec<_> = GATEWAY.into_iter().chain(CLIENT).chain(checks).collect();
    let mut mesh = Mesh::empty(network);
    mesh.start_node(B, &gateway);
    mesh.start_node(C, &[]);
    mesh.start_node(D, &gateway);
    wait_until("both are gateways", || {
        active(&mesh, B) == [true; 2] && active(&mesh, D) == [true; 2]
    });
    mesh.start_node(A, &CLIENT);
    mesh
}

fn active(mesh: &Mesh, gateway: HostId) -> Vec<bool> {
    mesh.node(gateway).status().announced.iter().map(|prefix| prefix.active).collect()
}

fn wait_until_online(network: &Network, host: HostId) {
    for server in SERVERS {
        let command = format!("ping -n -c 1 -W 1 {server}");
        wait_until("the server answers", || network[host].try_run(&command).status.success());
    }
}

fn gateway_in_use(mesh: &Mesh) -> HostId {
    let exit = mesh.node(A).trace(ip(SERVERS[0])).hops.pop().expect("it has hops").address;
    [B, D].into_iter().find(|gateway| gateway.ipv4() == exit).expect("the exit is a gateway")
}

#[test]
fn clients_move_when_their_gateway_is_killed() {
    let network = network_with_uplinks();
    let mut mesh = start(&network, &[]);
    for host in [A, B, D] {
        SERVERS.iter().for_each(|server| ping(&network[host], ip(server)).assert_answered());
    }
    let first = gateway_in_use(&mesh);

    mesh.kill(first);

    wait_until_online(&network, A);
    assert_ne!(gateway_in_use(&mesh), first);
}

#[test]
fn clients_move_when_an_uplink_dies_with_its_carrier_up() {
    let network = network_with_uplinks();
    let mesh = start(&network, &[BROKEN_BEACON, BEACONS[0], BEACONS[1]]);
    wait_until_online(&network, A);
    let first = gateway_in_use(&mesh);

    network[E].run(&format!("nft add rule inet isp outage iifname {} drop", port(first)));

    wait_until("it withdraws", || active(&mesh, first) == [false; 2]);
    assert_eq!(network[first].interface("wan")["operstate"], "UP");
    mesh.wait_for_log(first, "withdrawing 0.0.0.0/0");
    wait_until_online(&network, A);
    assert_ne!(gateway_in_use(&mesh), first);
    // It is now a client too, yet its health check must not be answered through the mesh.
    wait_until_online(&network, first);
    let checks = mesh.node(first).status().health_checks;
    assert!(checks.iter().all(|check| check.answered == Some(false)), "{checks:?}");

    network[E].run("nft flush chain inet isp outage");

    wait_until("it is a gateway again", || active(&mesh, first) == [true; 2]);
    assert!(network[first].run(&format!("ip route get {}", SERVERS[0])).contains("dev wan"));
    wait_until_online(&network, A);
}

#[test]
fn each_family_is_judged_by_its_own_targets() {
    let network = network_with_uplinks();
    let mut mesh = Mesh::empty(&network);
    let checks = ["--health-check", BROKEN_BEACON, "--health-check", BEACONS[1]];
    mesh.start_node(B, &[GATEWAY, checks].concat());

    mesh.wait_for_log(B, "withdrawing 0.0.0.0/0");
    wait_until("only IPv6 is announced", || active(&mesh, B) == [false, true]);
    assert!(!mesh.process(B).log().contains("announcing 0.0.0.0/0"));
}

#[test]
fn a_route_of_the_operators_into_the_mesh_does_not_pass_the_health_check() {
    let network = network_with_uplinks();
    let mesh = start(&network, &BEACONS[..1]);

    network[B].run(&format!("ip route add {} dev hop0", BEACONS[0]));

    wait_until("B withdraws", || active(&mesh, B) == [false; 2]);
}
