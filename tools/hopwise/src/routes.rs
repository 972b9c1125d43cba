//! `hopwise routes`: the destinations that a node knows, and the next hops to each.

use std::io::{self, Write};

use hopwise_linux::report::{Route, Successor};

use crate::query::Args;
use crate::table::{self, or_dash};

const HEADINGS: [&str; 9] =
    ["DESTINATION", "NEXT-HOP", "LINK", "HOPS", "COST", "IN-USE", "EXPIRES", "LIFE", "PATH"];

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
    let hops =
        || routes.iter().flat_map(|route| route.successors.iter().map(move |it| (route, it)));
    // Only a protocol with source routes fills the last column.
    let has_paths = hops().any(|(_, successor)| !successor.path.is_empty());
    let has_lives = hops().any(|(_, successor)| successor.predicted_life_s.is_some());
    let hidden = [(!has_paths).then_some("PATH"), (!has_lives).then_some("LIFE")];
    let rows = hops().map(|(route, successor)| row(route, successor));
    table::write_except(out, HEADINGS, &Vec::from_iter(hidden.into_iter().flatten()), rows)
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
        or_dash(successor.predicted_life_s.map(|life| format!("{life:.1}s"))),
        Vec::from_iter(successor.path.iter().map(ToString::to_string)).join(","),
    ]
}
