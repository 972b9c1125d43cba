//! An operator, or a script, asks a node what it knows.

use hopwise_tests::hopwise::{Control, NeighbourState, TUN, socket};
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, Mesh, Network, wait_for};

/// Asks B, the first relay of three hops, while traffic flows from A to D.
fn ask_a_busy_relay(questions: impl FnOnce(Control)) {
    let network = Network::three_hops();
    let mesh = Mesh::start(&network);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    questions(mesh.node(B));
}

#[track_caller]
fn assert_table_shows(node: &Control, command: &str, expected: &[&str]) {
    let table = node.ask(&[command]).expect_success();
    assert!(!table.starts_with(['{', '[']), "this is JSON: {table}");
    for text in expected {
        assert!(table.contains(text), "{text:?} is not in:\n{table}");
    }
}

#[test]
fn status_shows_the_node_its_links_and_its_counters() {
    ask_a_busy_relay(|relay| {
        let status = relay.status();
        assert_eq!(status.addresses, ["10.42.0.2/16", "fd42::2/64"]);
        assert_eq!([status.protocol, status.profile], ["dos", "default"]);
        assert_eq!(status.tun.as_deref(), Some(TUN));
        let [link] = &status.links[..] else { panic!("B has one link: {:?}", status.links) };
        assert_eq!([&link.name, &link.kind], ["air0", "ethernet"]);
        assert_eq!((link.up, link.mtu), (true, Some(1500)));
        for counter in ["frames_received", "frames_sent", "packets_forwarded"] {
            assert!(status.counters[counter] >= 100, "{:?}", status.counters);
        }

        assert_table_shows(&relay, "status", &["10.42.0.2/16", "dos", "air0", TUN]);
    });
}

#[test]
fn neighbours_shows_who_is_in_range_and_how_well() {
    ask_a_busy_relay(|relay| {
        let next = wait_for("C is up", || {
            relay.neighbour(C).filter(|next| next.state == NeighbourState::Up)
        });
        assert_eq!(next.address, Some(C.ipv4()));
        assert_eq!(next.link, "air0");
        assert!(next.quality > 0.0 && next.quality <= 1.0, "{next:?}");
        assert!(next.cost > 0.0 && next.round_trip_ms.is_some(), "{next:?}");
        assert!(relay.neighbour(A).is_some());
        assert!(relay.neighbour(D).is_none());

        assert_table_shows(&relay, "neighbours", &["10.42.0.3", "air0", &next.link_address]);
    });
}

#[test]
fn routes_shows_the_successor_in_use() {
    ask_a_busy_relay(|relay| {
        let successor = wait_for("a successor toward D is in use", || {
            relay.successors(D.ipv4()).into_iter().find(|successor| successor.in_use)
        });
        assert_eq!(successor.address, Some(C.ipv4()));
        assert_eq!(successor.link_address, C.mac(0).to_string());
        assert_eq!(successor.hops, 2);

        assert_table_shows(&relay, "routes", &["10.42.0.4", "10.42.0.3"]);
    });
}

#[test]
fn events_tells_what_happened_in_order() {
    ask_a_busy_relay(|relay| {
        let events = relay.events();
        assert!(events.is_sorted_by_key(|event| event.time_s), "{events:?}");
        let about_d = events.iter().find(|event| event.text.contains("10.42.0.4"));
        let about_d = about_d.unwrap_or_else(|| panic!("nothing about D in {events:?}"));

        assert_table_shows(&relay, "events", &[&about_d.text]);
    });
}

#[test]
fn asking_where_no_node_runs_fails_and_names_the_socket() {
    let network = Network::new(1, &[]);

    let answer = Control(&network[A]).ask(&["status"]);

    assert_eq!(answer.status.code(), Some(1), "{answer}");
    assert!(answer.stderr.contains(&*socket(&network[A]).to_string_lossy()), "{answer}");
    assert_eq!(answer.stdout, "");
}
