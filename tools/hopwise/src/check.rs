//! `hopwise check`: what a config would make of a node, or what is wrong with it.

use std::io::Write;
use std::path::PathBuf;

use hopwise_linux::Setting;
use log::warn;

use crate::settings::{Options, Sources};
use crate::table;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config. Its key files and plan are read too
    #[arg(value_name = "FILE")]
    config: PathBuf,

    #[command(flatten, next_help_heading = "Flags that the node will be given besides")]
    flags: Options,
}

pub(crate) fn run(Args { config, flags }: Args, out: &mut impl Write) -> anyhow::Result<()> {
    let settings = Sources { flags, config: Some(config) }.load(None)?.settings;
    settings.warning().inspect(|warning| warn!("{warning}"));
    let rows = Setting::ALL.iter().map(|&setting| [setting.to_string(), settings.show(setting)]);
    Ok(table::write(out, ["SETTING", "VALUE"], rows.filter(|[_, value]| !value.is_empty()))?)
}
