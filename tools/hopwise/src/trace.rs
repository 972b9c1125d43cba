//! `hopwise trace`: the nodes that a packet passes, and the quality of each link between them.

use std::io::{self, Write};
use std::net::IpAddr;

use anyhow::bail;
use hopwise_linux::report::{Hop, Trace};

use crate::query;
use crate::settings::values;
use crate::table::{self, or_dash};

const HEADINGS: [&str; 5] = ["HOP", "NODE", "QUALITY", "COST", "ROUND-TRIP"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A node, or a host in a prefix that a node announces
    #[arg(value_parser = values::host)]
    address: IpAddr,

    #[command(flatten)]
    query: query::Args,
}

pub(crate) fn run(Args { address, query }: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let Some(trace) = query.client().trace(*address)? else {
        bail!("no trace to {address} came back; see `hopwise events` for the search");
    };
    query.print(&trace, render, out)?;
    match (trace.reached, trace.hops.last()) {
        (true, _) => Ok(()),
        (false, Some(last)) => bail!("{} found no way on to {address}", last.address),
        (false, None) => bail!("found no route to {address}; no node has it, or announces it"),
    }
}

fn render(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    if !trace.hops.is_empty() {
        table::write(out, HEADINGS, (1..).zip(&trace.hops).map(row))
    } else if trace.reached {
        writeln!(out, "{} is reached at this node.", trace.target)
    } else {
        Ok(())
    }
}

fn row((number, hop): (u32, &Hop)) -> [String; HEADINGS.len()] {
    [
        number.to_string(),
        hop.address.to_string(),
        format!("{:.0}%", hop.quality * 100.0),
        format!("{:.2}", hop.cost),
        or_dash(hop.round_trip_ms.map(|time| format!("{time:.2}ms"))),
    ]
}
