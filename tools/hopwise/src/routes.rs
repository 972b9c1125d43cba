//! `hopwise routes`: the destinations that a node knows, and the next hops to each.

use std::io::{self, Write};

use hopwise_linux::report::{Route, Successor};

use crate::query::Args;
use crate::table;

const HEADINGS: [&str; 7] =
    ["DESTINATION", "NEXT-HOP", "LINK", "HOPS", "COST", "IN-USE", "EXPIRES"];

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    args.print(args.client().routes()?.as_slice(), render, out)
}

fn render(routes: &[Route], out: &mut impl Write) -> io::Result<()> {
    if routes.is_empty() {
        return writeln!(
            out,
            "No routes. They are found on demand; ping another node to find one."
        );
    }
    write_table(routes, out)
}

pub(crate) fn write_table(routes: &[Route], out: &mut impl Write) -> io::Result<()> {
    let rows = routes.iter().flat_map(|route| route.successors.iter().map(|each| row(route, each)));
    table::write(out, HEADINGS, rows)
}

fn row(route: &Route, successor: &Successor) -> [String; HEADINGS.len()] {
    [
        route.destination.to_string(),
        successor.address.map_or_else(|| successor.link_address.clone(), |ip| ip.to_string()),
        successor.link.clone(),
        successor.hops.to_string(),
        format!("{:.2}", successor.cost),
        if successor.in_use { "yes" } else { "no" }.to_owned(),
        format!("{:.1}s", successor.expires_in_s),
    ]
}
