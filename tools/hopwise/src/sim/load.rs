//! The tables that say how a capture became a run's load.

use std::io::{self, Write};

use hopwise_sim::scenario::LoadReport;

use super::summary::section;

const HOSTS_SHOWN: usize = 20;

pub(super) fn render(report: &LoadReport, out: &mut impl Write) -> io::Result<()> {
    let row = |words: String, count: &u64| [words, count.to_string()];
    let mut rows = vec![row("read".into(), &report.read)];
    rows.extend(report.left_out.iter().map(|(why, count)| row(format!("left out: {why}"), count)));
    rows.push(row("used".into(), &report.used));
    rows.extend(report.adjusted.iter().map(|(how, count)| row(how.to_string(), count)));
    rows.push(row("played".into(), &report.packets));
    section(out, ["LOAD", "PACKETS"], rows)?;
    if let Some(place) = &report.cut_short {
        writeln!(out, "The capture is {place}.")?;
    }

    let hosts = report.hosts.iter().take(HOSTS_SHOWN);
    let rows = hosts.map(|host| [host.address.to_string(), host.node.to_string()]);
    section(out, ["HOST", "NODE"], rows)?;
    match report.hosts.len().saturating_sub(HOSTS_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "and {more} more, which --json lists"),
    }
}
