//! A node describes itself in NetJSON, with the members that the format's schemas require.

use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Mesh, Network};
use serde::Deserialize;

use super::ip;

#[derive(Deserialize)]
#[serde(tag = "type")]
enum Object {
    #[serde(rename = "NetworkCollection")]
    Collection { collection: Vec<Object> },
    #[serde(rename = "NetworkGraph")]
    Graph {
        #[serde(flatten)]
        heading: Heading,
        nodes: Vec<Node>,
        links: Vec<Link>,
    },
    #[serde(rename = "NetworkRoutes")]
    Routes {
        #[serde(flatten)]
        heading: Heading,
        routes: Vec<Route>,
    },
}

#[derive(Deserialize)]
struct Heading {
    protocol: String,
    version: String,
    metric: String,
    router_id: String,
}

#[derive(Deserialize)]
struct Node {
    id: String,
}

#[derive(Deserialize)]
struct Link {
    source: String,
    target: String,
    cost: f64,
}

#[derive(Deserialize)]
struct Route {
    destination: String,
    next: String,
    device: String,
    cost: f64,
}

#[test]
fn the_graph_has_the_neighbours_and_the_routes_have_nodes_and_prefixes() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    network[C].run("ip address add 192.168.3.1/32 dev lo");
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--route", "192.168.3.0/24"]);
    mesh.start_node(B, &[]);
    mesh.start_node(C, &["--announce", "192.168.3.0/24"]);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(20);
    ping(&network[A], ip("192.168.3.1")).assert_answered();
    let ask =
        |words: &[&str]| serde_json::from_str(&mesh.node(A).ask(words).expect_success()).unwrap();

    let Object::Graph { heading, nodes, links } = ask(&["netjson", "graph"]) else { panic!() };
    assert_eq!([heading.protocol, heading.metric], ["hopwise", "cost"]);
    assert_eq!(heading.version, env!("CARGO_PKG_VERSION"));
    assert!(nodes.iter().map(|node| &node.id).eq(["10.42.0.1", "10.42.0.2"]));
    let [Link { source, target, cost }] = &links[..] else { panic!("A has one neighbour") };
    assert_eq!((&**source, &**target, *cost >= 1.0), ("10.42.0.1", "10.42.0.2", true));

    let Object::Routes { heading, routes } = ask(&["netjson", "routes"]) else { panic!() };
    assert_eq!(heading.router_id, "10.42.0.1");
    for destination in ["10.42.0.3/32", "192.168.3.0/24"] {
        let route =
            routes.iter().find(|route| route.destination == destination).expect(destination);
        assert_eq!((&*route.next, &*route.device, route.cost >= 2.0), ("10.42.0.2", "air0", true));
    }

    let Object::Collection { collection } = ask(&["netjson"]) else { panic!() };
    assert!(matches!(collection[..], [Object::Graph { .. }, Object::Routes { .. }]));
}
