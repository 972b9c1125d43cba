//! `hopwise events`: what has happened at a node.

use std::io::{self, Write};

use hopwise_linux::report::Event;

use crate::query;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    query: query::Args,

    /// Go on printing events as they happen
    #[arg(long, short)]
    follow: bool,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let client = args.query.client();
    let events = if args.follow { client.follow_events()? } else { client.recent_events()? };
    for event in events {
        args.query.print(&event?, render, out)?;
        out.flush()?;
    }
    Ok(())
}

fn render(event: &Event, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{:9.3}  {}", event.time_s, event.text)
}
