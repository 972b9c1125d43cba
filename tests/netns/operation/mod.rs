//! What an operator does with a node: keys, configs, gateways, rights and monitoring.

mod address_conflict;
mod capture;
mod deploying;
mod gateways;
mod host_routes;
mod keys;
mod lan;
mod metrics;
mod netjson;
mod reload;
mod rights;
mod stalled_client;
mod strangers;
mod trace;
mod wall_clock;

use std::net::IpAddr;

fn ip(text: &str) -> IpAddr {
    text.parse().expect("it is an address")
}
