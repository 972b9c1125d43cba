//! The status page. docs/porting.md lists its fields.

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use hopwise_stack::{Counters, IpNet, NeighbourState, TableReport};
use serde::{Serialize, Serializer};

use crate::drops::Drops;
use crate::router::Router;
use crate::{Board, Memory};

/// Fields may be added within a version.
const VERSION: u8 = 1;

#[derive(Serialize)]
struct Status<'a> {
    version: u8,
    addresses: &'a [IpNet],
    lan: &'a [IpNet],
    boot_id: u32,
    uptime_ms: u64,
    turns: u64,
    free_heap: Option<usize>,
    memory: Option<Memory>,
    frames_received: u64,
    frames_sent: u64,
    packets_originated: u64,
    packets_forwarded: u64,
    packets_delivered: u64,
    #[serde(serialize_with = "drops_by_reason")]
    drops: &'a Counters,
    gateway_drops: &'a Drops,
}

#[derive(Serialize)]
struct Neighbours {
    neighbours: Vec<Neighbour>,
}

#[derive(Serialize)]
struct Tables {
    #[serde(serialize_with = "tables_by_name")]
    tables: Vec<TableReport>,
    lan_hosts: Option<Table>,
}

#[derive(Serialize)]
struct Neighbour {
    address: Option<IpAddr>,
    port: usize,
    state: NeighbourState,
}

#[derive(Serialize)]
pub(crate) struct Table {
    pub(crate) entries: usize,
    pub(crate) limit: usize,
    pub(crate) evictions: u64,
}

/// One object, in pieces: a busy heap may have no gap for all of it.
#[inline(never)]
pub(crate) fn json(router: &Router<impl Board>) -> Vec<Vec<u8>> {
    let (node, counters) = (&router.node, router.node.counters());
    let neighbours = node.neighbours(router.now).into_iter().map(|neighbour| Neighbour {
        address: neighbour.node_address,
        port: neighbour.id.link.index(),
        state: neighbour.state,
    });
    let status = Status {
        version: VERSION,
        addresses: &node.config().addresses,
        lan: router.lan.as_ref().map_or(&[], |lan| lan.addresses()),
        boot_id: node.boot_id().get(),
        uptime_ms: router.now.as_micros() / 1000,
        turns: router.turns,
        free_heap: router.board.free_heap(),
        memory: router.board.memory(),
        frames_received: counters.frames_received,
        frames_sent: counters.frames_sent,
        packets_originated: counters.packets_originated,
        packets_forwarded: counters.packets_forwarded,
        packets_delivered: counters.packets_delivered,
        drops: counters,
        gateway_drops: &router.drops,
    };
    let neighbours = Neighbours { neighbours: neighbours.collect() };
    let tables =
        Tables { tables: node.tables(), lan_hosts: router.lan.as_ref().map(|lan| lan.report()) };
    vec![fields(b'{', &status), fields(b',', &neighbours), fields(b',', &tables), vec![b'}']]
}

/// An object without its braces, after `opening`.
fn fields(opening: u8, object: &impl Serialize) -> Vec<u8> {
    let mut json = serde_json::to_vec(object).expect("every map has strings for keys");
    json[0] = opening;
    json.pop();
    json
}

fn drops_by_reason<S: Serializer>(counters: &Counters, out: S) -> Result<S::Ok, S::Error> {
    let drops = counters.drops().filter(|&(_, count)| count > 0);
    out.collect_map(drops.map(|(reason, count)| (reason.name(), count)))
}

fn tables_by_name<S: Serializer>(tables: &[TableReport], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(tables.iter().map(
        |&TableReport { name, entries, limit, evictions, .. }| {
            (name, Table { entries, limit, evictions })
        },
    ))
}
