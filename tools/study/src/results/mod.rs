//! Finished runs, and the file that holds them: JSON Lines, a header and then a line for each.

mod journal;
mod read;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use hopwise_sim::Outcome;
use serde::{Deserialize, Serialize};

pub use self::journal::{Journal, Stale};
use crate::design::{CellName, Design};
use crate::film::Film;
use crate::fingerprint;
use crate::selection::RunId;
use crate::sweep::Sweep;

#[derive(PartialEq, Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
    /// A fingerprint of every cell's inputs.
    inputs: String,
    sweep: Design,
}

impl Header {
    const FORMAT: &str = "hopwise-results";
    const VERSION: u64 = 1;
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Run {
    #[serde(flatten)]
    pub name: CellName,
    pub seed: u32,
    /// Fingerprints of the cell's inputs, and of the program.
    pub inputs: String,
    pub build: String,
    pub outcome: Outcome,
    #[serde(rename = "map", skip_serializing_if = "Option::is_none")]
    pub film: Option<Film>,
}

/// Runs of one sweep. They are kept in order, so nothing depends on which of them ended first.
pub struct Results {
    header: Header,
    pub(crate) runs: BTreeMap<RunId, Run>,
}

impl Results {
    fn empty(sweep: &Sweep) -> Self {
        let header = Header {
            format: Header::FORMAT.to_owned(),
            version: Header::VERSION,
            inputs: fingerprint::of(&sweep.inputs.values()),
            sweep: sweep.design.clone(),
        };
        Self { header, runs: BTreeMap::new() }
    }

    pub fn load(path: &Path) -> anyhow::Result<Self> {
        read::read(path)
    }

    /// Whether this is a results file, of any sweep.
    pub fn are_in(path: &Path) -> bool {
        read::has_header(path)
    }

    /// Whether these hold every run of `other`, with the same inputs and outcome.
    pub fn include(&self, other: &Self) -> bool {
        other.runs.values().all(|run| {
            let id = self.design().find(&run.name).map(|cell| RunId { seed: run.seed, cell });
            let ours = id.and_then(|id| self.runs.get(&id));
            ours.is_some_and(|ours| ours.inputs == run.inputs && ours.outcome == run.outcome)
        })
    }

    /// Adds the runs in another file of the same sweep.
    pub fn merge(&mut self, path: &Path) -> anyhow::Result<()> {
        let other = Self::load(path)?;
        let absorb = || {
            self.check_same_sweep(&other.header)?;
            other.runs.into_values().try_for_each(|run| self.insert(run))
        };
        absorb().with_context(|| path.display().to_string())
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_line(out, &self.header)?;
        self.runs.values().try_for_each(|run| write_line(out, run))
    }

    pub(crate) fn design(&self) -> &Design {
        &self.header.sweep
    }

    pub(crate) fn builds(&self) -> BTreeSet<&str> {
        self.runs.values().map(|run| run.build.as_str()).collect()
    }

    fn check_same_sweep(&self, other: &Header) -> anyhow::Result<()> {
        ensure!(
            self.header.sweep == other.sweep,
            "these results are of another sweep, or other settings, than the ones before"
        );
        ensure!(
            self.header.inputs == other.inputs,
            "these results had other inputs than the ones before: a scenario or its files changed"
        );
        Ok(())
    }

    /// A run may come twice, as when shards overlap, but it counts once.
    fn insert(&mut self, run: Run) -> anyhow::Result<()> {
        let cell = self.design().find(&run.name);
        let cell = cell.with_context(|| format!("the sweep has no `{}`", run.name))?;
        match self.runs.entry(RunId { seed: run.seed, cell }) {
            Entry::Vacant(place) => {
                place.insert(run);
            }
            Entry::Occupied(mut known) => {
                let known = known.get_mut();
                ensure!(
                    known.outcome == run.outcome,
                    "`{}`, seed {}, has two different outcomes, from builds {} and {}",
                    run.name,
                    run.seed,
                    known.build,
                    run.build
                );
                known.film = known.film.take().or(run.film);
            }
        }
        Ok(())
    }
}

/// In one write, so that a kill is unlikely to leave half of it.
fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    out.write_all(&line)
}
