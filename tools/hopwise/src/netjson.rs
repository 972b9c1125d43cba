//! `hopwise netjson`: a node's neighbours and routes, for tools that draw and monitor meshes.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::net::IpAddr;
use std::path::PathBuf;

use hopwise_linux::report::{Neighbour, Prefix, Route, Status, Successor};
use hopwise_linux::{Client, DEFAULT_SOCKET};
use hopwise_stack::IpNet;
use serde_json::{Value, json};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The one object to print, in place of a NetworkCollection of both
    object: Option<Object>,

    /// The node's control socket
    #[arg(long, value_name = "PATH", default_value = DEFAULT_SOCKET)]
    socket: PathBuf,

    /// Accepted as elsewhere; the output is always JSON
    #[arg(long, hide = true)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Object {
    /// A NetworkGraph of the node and its neighbours
    Graph,
    /// Its NetworkRoutes
    Routes,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let client = Client::new(&args.socket);
    let status = client.status()?;
    let graph = || anyhow::Ok(network_graph(&status, &client.neighbours()?));
    let routes = || anyhow::Ok(network_routes(&status, &client.routes()?, &client.prefixes()?));
    let object = match args.object {
        Some(Object::Graph) => graph()?,
        Some(Object::Routes) => routes()?,
        None => json!({ "type": "NetworkCollection", "collection": [graph()?, routes()?] }),
    };
    Ok(writeln!(out, "{object}")?)
}

fn network_graph(status: &Status, neighbours: &[Neighbour]) -> Value {
    let own = own_addresses(status);
    // A graph has one edge between two nodes, so the cheapest link stands for all.
    let mut cheapest = BTreeMap::<IpAddr, &Neighbour>::new();
    for neighbour in neighbours.iter().filter(|neighbour| neighbour.state != "dead") {
        let Some(address) = neighbour.address.filter(|other| !own.contains(other)) else {
            continue;
        };
        if cheapest.get(&address).is_none_or(|best| neighbour.cost < best.cost) {
            cheapest.insert(address, neighbour);
        }
    }
    let link = |(address, neighbour): (&IpAddr, &&Neighbour)| {
        json!({
            "source": own.first(),
            "target": address,
            "cost": rounded(neighbour.cost),
            "properties": {
                "link": neighbour.link,
                "state": neighbour.state,
                "quality": rounded(neighbour.quality),
            },
        })
    };
    let this_node = json!({ "id": own.first(), "local_addresses": own.get(1..) });
    let others = cheapest.keys().map(|address| json!({ "id": address }));

    let mut graph = heading("NetworkGraph", status);
    graph["nodes"] = [this_node].into_iter().chain(others).collect();
    graph["links"] = cheapest.iter().map(link).collect();
    graph
}

fn network_routes(status: &Status, routes: &[Route], prefixes: &[Prefix]) -> Value {
    let next_hops: BTreeMap<IpAddr, &Successor> =
        routes.iter().filter_map(|route| Some((route.destination, next_hop(route)?))).collect();
    let to_nodes = next_hops.iter().map(|(&node, &next)| (IpNet::from(node).to_string(), next));
    let to_prefixes =
        prefixes.iter().filter_map(|each| Some((each.prefix.clone(), *next_hops.get(&each.exit)?)));
    let mut listed = BTreeSet::new();
    let entries = to_nodes.chain(to_prefixes).filter(|(to, _)| listed.insert(to.clone()));

    let mut table = heading("NetworkRoutes", status);
    table["routes"] = entries
        .map(|(destination, next)| {
            json!({
                "destination": destination,
                "next": next.address,
                "device": next.link,
                "cost": rounded(next.cost),
            })
        })
        .collect();
    table
}

/// The successor in use, or else the cheapest. NetJSON has no room for one with no address.
fn next_hop(route: &Route) -> Option<&Successor> {
    let mut named = route.successors.iter().filter(|successor| successor.address.is_some());
    named.clone().find(|successor| successor.in_use).or_else(|| named.next())
}

fn heading(kind: &str, status: &Status) -> Value {
    json!({
        "type": kind,
        "protocol": "hopwise",
        "version": status.version,
        "metric": "cost",
        "router_id": own_addresses(status).first(),
    })
}

fn own_addresses(status: &Status) -> Vec<IpAddr> {
    status.addresses.iter().filter_map(|own| Some(own.parse::<IpNet>().ok()?.addr())).collect()
}

/// Widened as it is, 1.1 would print as 1.100000023841858.
fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e3).round() / 1e3
}
