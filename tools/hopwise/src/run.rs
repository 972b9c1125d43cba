//! `hopwise run`: be a node of the mesh.

use std::fs::File;
use std::path::PathBuf;

use hopwise_linux::Daemon;
use log::warn;

use crate::service_manager;
use crate::settings::{Loaded, Options, Sources};

const AFTER_HELP: &str = "\
A node needs an address, a link, and either a key or --open. SIGHUP reloads its files.

Example:
  hopwise keygen > mesh.key
  hopwise run --address 10.42.0.1/16 --link eth0 --key-file mesh.key";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// A TOML file of these same settings; flags win
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    flags: Options,
}

pub(crate) fn run(Args { config, flags }: Args) -> anyhow::Result<()> {
    let sources = Sources { flags, config };
    let Loaded { settings, files } = sources.load(None)?;
    let first = settings.clone();
    let daemon = Daemon::start(settings, move || Ok(sources.load(Some(&first))?.settings))?;
    // The node has given up its rights by now, root's right to read any file among them.
    for file in files {
        if let Err(cause) = File::open(&file) {
            let file = file.display();
            warn!("a reload will not be able to read {file}: {cause}; give it to the node's user");
        }
    }
    service_manager::tell_ready();
    Ok(daemon.run()?)
}
