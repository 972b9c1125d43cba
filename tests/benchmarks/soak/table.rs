//! The routers' figures, side by side.

use std::io::{self, Write};

use tabwriter::TabWriter;

use super::figures::{CROSSING, Figures, Share};
use crate::contender::Contender;
use crate::results::milliseconds;

pub(super) fn write(columns: &[(Contender, Figures)], out: impl Write) -> io::Result<()> {
    let mut table = TabWriter::new(out).padding(3);
    let names: Vec<_> = columns.iter().map(|(contender, _)| contender.to_string()).collect();
    writeln!(table, "\n\t{}", names.join("\t"))?;
    let mut row = |name: &str, cell: &dyn Fn(&Figures) -> String| {
        let cells: Vec<_> = columns.iter().map(|(_, figures)| cell(figures)).collect();
        writeln!(table, "{name}\t{}", cells.join("\t"))
    };
    row("crashes", &|it| it.crashes.to_string())?;
    row("packets out of hops", &|it| it.out_of_hops.to_string())?;
    row("duplicates at a node that stayed up", &|it| it.duplicates.to_string())?;
    row("delivered, of those owed", &|it| delivery(&it.owed))?;
    row("  of those with a path when sent", &|it| delivery(&it.with_path_when_sent))?;
    row("  of all", &|it| delivery(&it.all))?;
    for (name, fraction) in [("median", 0.5), ("99th percentile", 0.99), ("longest", 1.0)] {
        row(&format!("delay, {name}, ms"), &|it| {
            format!("{:.1}", milliseconds(it.delay(fraction)))
        })?;
    }
    row("memory growth in the second half", &|it| percent(it.memory_growth()))?;
    row("  of the daemon that grew most", &|it| percent(it.worst_memory_growth))?;

    writeln!(table, "\nMean memory of the daemons never killed, at each tenth of the run, MB:")?;
    for (contender, figures) in columns {
        let readings = figures.memory.iter().map(|bytes| format!("{:.2}", bytes / 1e6));
        writeln!(table, "{contender}\t{}", readings.collect::<Vec<_>>().join(" "))?;
    }
    writeln!(
        table,
        "\nA packet is owed if both its ends run, with a path of running nodes and whole links\n\
         between them, from when it is sent until {CROSSING:?} later."
    )?;
    table.flush()
}

fn delivery(share: &Share) -> String {
    format!("{:.3}% ({} of {} lost)", share.delivered() * 100.0, share.lost, share.sent)
}

fn percent(fraction: f64) -> String {
    format!("{:+.1}%", fraction * 100.0)
}
