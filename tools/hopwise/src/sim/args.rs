//! The flags of `hopwise sim`. Most stand for one key of a scenario.

use std::path::PathBuf;

use clap::error::ErrorKind;
use hopwise_sim::input::InputError;
use hopwise_sim::scenario::{Scenario, Spec};
use hopwise_sim::{Captures, NodeId};
use hopwise_stack::{Profile, Protocol, Switch};
use toml::Value;

use super::captures;
use crate::settings::values::one_of;

const EXAMPLES: &str = "Examples:
  hopwise sim --preset patent-50-10 --protocol aodv --set movement.pause=300
  hopwise sim --movement city.ns_movements --flows flows.csv --duration 900 --json
  hopwise sim --load office.pcap --load-host 192.0.2.7=3";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// A scenario file; flags win over it. Without one, 20 nodes move about for 100 s
    #[arg(value_name = "SCENARIO.toml")]
    scenario: Option<PathBuf>,

    /// A built-in scenario, in place of a file
    #[arg(long, value_name = "NAME", conflicts_with = "scenario")]
    preset: Option<String>,

    /// List the built-in scenarios
    #[arg(long, exclusive = true)]
    pub(super) list_presets: bool,

    /// The routing protocol
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(Protocol::ALL, Protocol::name))]
    protocol: Option<Protocol>,

    /// The protocol as we would deploy it, or as its paper has it
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(Profile::ALL, Profile::name))]
    profile: Option<Profile>,

    /// A change to that profile, in place of the scenario's. Repeatable
    #[arg(long = "switch", value_name = "NAME", ignore_case = true, value_parser = one_of(Switch::ALL, Switch::name))]
    switches: Vec<Switch>,

    /// The nodes and their movement, from setdest, BonnMotion, SUMO or ns-3
    #[arg(long, value_name = "FILE")]
    movement: Option<String>,

    /// The traffic, as CSV with the columns src,dst,start_s,stop_s,rate_pps,bytes
    #[arg(long, value_name = "FILE")]
    flows: Option<String>,

    /// The traffic, as a capture whose unicast IP packets are played between the nodes
    #[arg(long, value_name = "FILE")]
    load: Option<String>,

    /// The node that stands for a host or a prefix of that capture, as in 192.0.2.7=3. Repeatable
    #[arg(long = "load-host", value_name = "HOST=NODE")]
    load_hosts: Vec<String>,

    /// The time to simulate. By default, until 5 s after the listed flows and the load end
    #[arg(long, value_name = "SECONDS")]
    duration: Option<f64>,

    /// How far a frame can be received, 275 by default
    #[arg(long, value_name = "METRES")]
    range: Option<f64>,

    /// How far a frame makes the medium busy, twice the range by default
    #[arg(long, value_name = "METRES")]
    sense_range: Option<f64>,

    /// Whether RTS and CTS go before each unicast frame, on by default
    #[arg(long, value_name = "on|off", ignore_case = true, value_parser = ["on", "off"], hide_possible_values = true)]
    rts: Option<String>,

    /// How far off the nodes' GPS fixes are, as a root mean square. It gives DOS positions too
    #[arg(long, value_name = "METRES")]
    gps_error: Option<f64>,

    /// Measure how long each route lasts, beside the longest-lived path
    #[arg(long)]
    observe_paths: bool,

    /// Decides every random choice, 1 by default
    #[arg(long, value_name = "N")]
    seed: Option<i64>,

    /// Any key of a scenario, as in movement.pause=300. Repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parse_setting)]
    settings: Vec<(String, Value)>,

    /// Record a node's run as pcapng, for `hopwise replay`
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,

    /// The node to record, 0 by default. Repeatable; each then has its number added to FILE
    #[arg(long = "capture-node", value_name = "N", requires = "capture")]
    capture_nodes: Vec<u16>,

    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
}

impl Args {
    pub(super) fn spec(&self) -> Result<Spec, InputError> {
        let mut spec = match (&self.scenario, &self.preset) {
            (Some(path), _) => Spec::load(path)?,
            (_, Some(name)) => Spec::preset(name)?,
            _ => Spec::default(),
        };
        let settings = self.settings.iter().map(|(key, value)| (key.as_str(), value.clone()));
        for (key, value) in settings.chain(self.flags()) {
            spec.set(key, value)?;
        }
        Ok(spec)
    }

    pub(super) fn captures(&self, scenario: &Scenario) -> anyhow::Result<Captures> {
        let last = scenario.tracks.len() - 1;
        if let Some(node) = self.capture_nodes.iter().find(|&&node| usize::from(node) > last) {
            let cause = format!("there is no node {node} to capture; give one from 0 to {last}\n");
            return Err(clap::Error::raw(ErrorKind::ValueValidation, cause).into());
        }
        let nodes = Vec::from_iter(self.capture_nodes.iter().map(|&node| (NodeId(node), node)));
        Ok(captures::create(self.capture.as_deref(), &nodes)?)
    }

    /// The flags that were given, as keys and values.
    fn flags(&self) -> impl Iterator<Item = (&str, Value)> {
        let switches: Vec<_> = self.switches.iter().map(|switch| switch.name()).collect();
        let flags = [
            ("protocol", self.protocol.map(Protocol::name).map(Value::from)),
            ("profile", self.profile.map(Profile::name).map(Value::from)),
            ("switches", (!switches.is_empty()).then(|| switches.into())),
            ("movement.file", self.movement.as_deref().map(Value::from)),
            ("traffic.file", self.flows.as_deref().map(Value::from)),
            ("load.file", self.load.as_deref().map(Value::from)),
            ("load.hosts", (!self.load_hosts.is_empty()).then(|| self.load_hosts.clone().into())),
            ("duration", self.duration.map(Value::from)),
            ("radio.range", self.range.map(Value::from)),
            ("radio.sense_range", self.sense_range.map(Value::from)),
            ("radio.rts", self.rts.as_deref().map(Value::from)),
            ("positions.error", self.gps_error.map(Value::from)),
            ("observe_paths", self.observe_paths.then_some(true.into())),
            ("seed", self.seed.map(Value::from)),
        ];
        flags.into_iter().filter_map(|(key, value)| Some((key, value?)))
    }
}

/// A value that is not TOML is text, so that names and paths need no quotes.
fn parse_setting(setting: &str) -> Result<(String, Value), &'static str> {
    let (key, value) =
        setting.split_once('=').ok_or("give a key and a value, as in movement.pause=300")?;
    let value = value.trim();
    Ok((key.trim().to_owned(), value.parse().unwrap_or_else(|_| value.into())))
}
