//! `hopwise prefixes`: what other nodes announce.

use std::io::{self, Write};

use hopwise_linux::report::Prefix;

use crate::query::Args;
use crate::table;

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    args.print(args.client().prefixes()?.as_slice(), render, out)
}

fn render(prefixes: &[Prefix], out: &mut impl Write) -> io::Result<()> {
    if prefixes.is_empty() {
        return writeln!(
            out,
            "No prefixes. They are found on demand; ping a host in one to find it."
        );
    }
    let row =
        |each: &Prefix| [each.prefix.clone(), each.exit.to_string(), format!("{:.2}", each.cost)];
    table::write(out, ["PREFIX", "EXIT", "COST"], prefixes.iter().map(row))
}
