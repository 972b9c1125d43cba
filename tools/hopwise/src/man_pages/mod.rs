//! `hopwise man-pages`: the man pages, from the definition of the command line.

mod command;
mod config;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::CommandFactory;

use crate::Cli;

/// What each page has at its foot.
const SOURCE: &str = concat!("hopwise ", env!("CARGO_PKG_VERSION"));

const AFTER_HELP: &str = "\
Example:
  hopwise man-pages ~/.local/share/man";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// Where to put the folders man1 and man5
    folder: PathBuf,
}

pub(crate) fn run(Args { folder }: &Args) -> anyhow::Result<()> {
    let mut hopwise = Cli::command().disable_help_subcommand(true);
    hopwise.build();
    for command in hopwise.get_subcommands().chain([&hopwise]) {
        save(folder, command::page_name(command), 1, &command::page(command)?)?;
    }
    save(folder, config::PAGE_NAME, 5, config::page().as_bytes())
}

fn save(folder: &Path, name: &str, section: u8, body: &[u8]) -> anyhow::Result<()> {
    let folder = folder.join(format!("man{section}"));
    let file = folder.join(format!("{name}.{section}"));
    // Flags and paths must not be hyphenated.
    let title = format!(".TH {} {section} \"\" \"{SOURCE}\"\n.nh\n.ad l\n", name.to_uppercase());
    fs::create_dir_all(&folder)
        .and_then(|()| fs::write(&file, [title.as_bytes(), body].concat()))
        .with_context(|| format!("cannot write {}", file.display()))
}
