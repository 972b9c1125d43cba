//! Many daemons under traffic for a long time, while links are cut and nodes are killed.

mod diagnosis;
mod figures;
mod fleet;
mod plan;
mod table;
mod timeline;
mod topology;
mod trial;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};

use crate::contender::Contender;
use figures::Figures;
use plan::Plan;
use trial::Trial;

#[derive(Args)]
pub(crate) struct Options {
    /// How many daemons to run
    #[arg(long, default_value_t = 50, value_parser = value_parser!(u8).range(4..=250))]
    nodes: u8,
    /// How long each router runs
    #[arg(long, default_value_t = 600, value_parser = value_parser!(u64).range(10..=86_400))]
    seconds: u64,
    /// Decides the topology, the faults and the traffic
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The routers to run, one after another
    #[arg(long = "router", value_name = "NAME", value_delimiter = ',')]
    #[arg(default_value = "hopwise,babeld-fast,babeld")]
    routers: Vec<Router>,
    /// Append each node's log to a file in this folder
    #[arg(long, value_name = "FOLDER")]
    logs: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Router {
    /// With keys
    Hopwise,
    HopwiseOpen,
    /// With a hello every 0.1 s
    BabeldFast,
    Babeld,
}

/// Fails if hopwise misses a target.
pub(crate) fn run(options: &Options, mut out: impl Write) -> io::Result<ExitCode> {
    let plan = Plan::draw(options.nodes, Duration::from_secs(options.seconds), options.seed);
    writeln!(out, "Seed {}: {plan}", options.seed)?;
    let links: Vec<_> =
        plan.links.iter().map(|(one, other)| format!("{}–{}", one.0, other.0)).collect();
    writeln!(out, "Links: {}", links.join(" "))?;

    let mut columns = Vec::new();
    for &router in &options.routers {
        let trial = Trial::run(router.into(), &plan, options.logs.as_deref());
        diagnosis::write(&trial, &mut out)?;
        columns.push((trial.contender, Figures::of(&trial)));
    }
    table::write(&columns, &mut out)?;

    let mut code = ExitCode::SUCCESS;
    for (contender, figures) in columns.iter().filter(|(contender, _)| contender.is_hopwise()) {
        writeln!(out)?;
        for (target, is_met) in figures.targets() {
            writeln!(out, "{contender}: {target}: {}", if is_met { "met" } else { "MISSED" })?;
            if !is_met {
                code = ExitCode::FAILURE;
            }
        }
    }
    Ok(code)
}

impl From<Router> for Contender {
    fn from(router: Router) -> Self {
        match router {
            Router::Hopwise => Self::HopwiseWithKeys,
            Router::HopwiseOpen => Self::Hopwise,
            Router::BabeldFast => Self::FAST_BABELD,
            Router::Babeld => Self::BABELD,
        }
    }
}
