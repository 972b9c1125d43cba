//! What `hopwise sim` prints: the run's settings and its outcome.

use std::io::{self, Write};

use hopwise_sim::scenario::{LoadReport, Scenario};
use hopwise_sim::{Foresight, Outcome, PathLives};
use hopwise_stack::{Profile, Protocol, Switch};
use serde::Serialize;

use super::load;
use crate::table::{self, or_dash};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    version: u32,
    scenario: &'a str,
    protocol: Protocol,
    profile: Profile,
    switches: &'a [Switch],
    seed: u64,
    nodes: usize,
    flows: usize,
    duration_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<&'a LoadReport>,
    #[serde(flatten)]
    outcome: &'a Outcome,
}

impl<'a> Summary<'a> {
    pub(super) fn new(scenario: &'a Scenario, outcome: &'a Outcome) -> Self {
        Self {
            version: FORMAT_VERSION,
            scenario: &scenario.name,
            protocol: scenario.protocol,
            profile: scenario.profile,
            switches: &scenario.switches,
            seed: scenario.seed,
            nodes: scenario.tracks.len(),
            flows: scenario.flows.len(),
            duration_s: scenario.duration.as_secs_f64(),
            load: scenario.load.as_ref().map(|load| &load.report),
            outcome,
        }
    }

    pub(super) fn render(&self, out: &mut impl Write) -> io::Result<()> {
        self.settings(out)?;
        self.load.map_or(Ok(()), |report| load::render(report, out))?;
        measures(self.outcome, out)?;
        self.outcome.paths.map_or(Ok(()), |lives| paths(lives, out))?;
        self.outcome.foresight.map_or(Ok(()), |counts| foresight(counts, out))?;
        control(self.outcome, out)?;
        drops(self.outcome, out)?;
        tcp(self.outcome, out)
    }

    fn settings(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { protocol, profile, seed, nodes, flows, duration_s, .. } = self;
        let name = self.scenario.replace(char::is_control, " ");
        let switches: String = self.switches.iter().map(|switch| format!(", {switch}")).collect();
        writeln!(out, "scenario  {name}, seed {seed}")?;
        writeln!(out, "size      nodes {nodes}, flows {flows}, {duration_s} s")?;
        writeln!(out, "protocol  {protocol}, {profile} profile{switches}")
    }
}

fn measures(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let rounded =
        |value: Option<f64>, places: usize| or_dash(value.map(|value| format!("{value:.places$}")));
    let rows = [
        ("packets sent", outcome.sent.to_string()),
        ("delivered", outcome.delivered.to_string()),
        ("dropped", outcome.dropped.to_string()),
        ("still queued", outcome.queued.to_string()),
        ("delivery", rounded(outcome.delivery, 4)),
        ("latency, ms", rounded(outcome.latency_ms, 1)),
        ("control frames", outcome.control_frames.to_string()),
        ("control bytes", outcome.control_bytes.to_string()),
        ("control per delivered", rounded(outcome.control_per_delivered, 3)),
        ("data hops", rounded(outcome.data_hops, 2)),
        ("loop ratio", rounded(outcome.loop_ratio, 6)),
        ("table loops", outcome.table_loops.to_string()),
    ];
    section(out, ["MEASURE", "VALUE"], rows.map(|(name, value)| [name.to_owned(), value]))
}

fn paths(lives: PathLives, out: &mut impl Write) -> io::Result<()> {
    let rows = [
        ("used", lives.routes.to_string()),
        ("mean life, s", format!("{:.1}", lives.life_s)),
        ("short of the best as long, s", format!("{:.1}", lives.shortfall_s)),
        ("longest life of any path, s", format!("{:.1}", lives.longest_life_s)),
        ("hops beyond the fewest", format!("{:.2}", lives.extra_hops)),
    ];
    section(out, ["ROUTES", "VALUE"], rows.map(|(name, value)| [name.to_owned(), value]))
}

fn foresight(counts: Foresight, out: &mut impl Write) -> io::Result<()> {
    let rows = [
        ("searches with no lasting route", counts.min_life_fallbacks),
        ("preemptions", counts.preemptions),
        ("preemptions that failed", counts.preemptions_failed),
        ("lifetime probes", counts.lifetime_probes),
    ];
    let rows = rows.map(|(name, count)| [name.to_owned(), count.to_string()]);
    section(out, ["FORESIGHT", "COUNT"], rows)
}

fn control(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let sent = outcome.control.iter().filter(|(_, count)| count.messages > 0);
    let rows = sent
        .map(|(kind, count)| [kind.clone(), count.messages.to_string(), count.bytes.to_string()]);
    section(out, ["CONTROL", "MESSAGES", "BYTES"], rows)
}

fn drops(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let drops = outcome.drops.iter().filter(|(_, total)| **total > 0);
    let rows = drops.map(|(reason, total)| [reason.clone(), total.to_string()]);
    section(out, ["DROPPED", "PACKETS"], rows)
}

fn tcp(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let rows = outcome.tcp.iter().map(|flow| {
        let goodput = format!("{:.1}", flow.goodput_kbit_s);
        [flow.from.to_string(), flow.to.to_string(), flow.bytes_received.to_string(), goodput]
    });
    section(out, ["TCP FROM", "TO", "BYTES", "KBIT/S"], rows)
}

/// A table after a blank line, or nothing if it has no rows.
pub(super) fn section<const N: usize>(
    out: &mut impl Write,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    writeln!(out)?;
    table::write(out, headings, rows)
}
