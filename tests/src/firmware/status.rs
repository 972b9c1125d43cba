//! A board's status page. A field that is renamed or changes its type fails to parse.

#![expect(missing_docs, reason = "the fields are those of the page")]

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

use serde::Deserialize;

use crate::{Host, wait_for};

#[derive(Debug, Deserialize)]
pub struct Status {
    pub version: u8,
    pub addresses: Vec<String>,
    pub lan: Vec<String>,
    pub boot_id: u32,
    pub uptime_ms: u64,
    pub turns: u64,
    pub free_heap: usize,
    pub memory: Memory,
    pub frames_received: u64,
    pub frames_sent: u64,
    pub packets_originated: u64,
    pub packets_forwarded: u64,
    pub packets_delivered: u64,
    pub drops: BTreeMap<String, u64>,
    pub gateway_drops: BTreeMap<String, u64>,
    pub neighbours: Vec<Neighbour>,
    pub tables: BTreeMap<String, Table>,
    pub lan_hosts: Option<Table>,
}

#[derive(Debug, Deserialize)]
pub struct Memory {
    pub heap_size: usize,
    pub heap_peak: usize,
    pub stack_size: usize,
    pub stack_peak: usize,
}

#[derive(Debug, Deserialize)]
pub struct Neighbour {
    pub address: Option<IpAddr>,
    pub port: usize,
    pub state: String,
}

#[derive(Debug, Deserialize)]
pub struct Table {
    pub entries: usize,
    pub limit: usize,
    pub evictions: u64,
}

impl Status {
    /// The stack's drops for one reason.
    pub fn dropped(&self, reason: &str) -> u64 {
        self.drops.get(reason).copied().unwrap_or(0)
    }
}

/// Has curl on `client` fetch the page of the board at `address`, trying until it is served.
#[track_caller]
pub fn status(client: &Host, address: IpAddr) -> Status {
    let server = SocketAddr::new(address, 80);
    let curl = format!("curl --disable --noproxy * --silent --fail --max-time 15 http://{server}/");
    let page = wait_for("the board serves its status", || {
        Some(client.try_run(&curl)).filter(|curl| curl.status.success())
    });
    serde_json::from_str(&page.stdout).unwrap_or_else(|error| panic!("{error} in {page}"))
}
