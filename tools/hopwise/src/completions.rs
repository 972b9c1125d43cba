//! `hopwise completions`: a shell's completion script, from the definition of the command line.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;

const AFTER_HELP: &str = "\
Example:
  hopwise completions fish > ~/.config/fish/completions/hopwise.fish";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    // The generator panics if it cannot write, as into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "hopwise", &mut script);
    Ok(out.write_all(&script)?)
}
