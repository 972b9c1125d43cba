//! The results file of a sweep in progress. Whenever the sweep dies, the file can be resumed.

use std::fs::{self, File, TryLockError};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use super::{Results, Run, write_line};
use crate::sweep::Sweep;

/// What to do about stored runs that the sweep, as it is now, would not give.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stale {
    Refuse,
    Discard,
}

pub struct Journal {
    path: PathBuf,
    /// Locked, and at its end.
    file: File,
    pub(crate) results: Results,
}

impl Journal {
    pub fn open(path: &Path, sweep: &Sweep, stale: Stale) -> anyhow::Result<Self> {
        let name = || path.display().to_string();
        let file = claim(path).with_context(name)?;
        let mut results = Results::empty(sweep);
        if file.metadata()?.len() > 0 {
            keep_fresh(Results::load(path)?, &mut results, sweep, stale).with_context(name)?;
        }
        let mut journal = Self { path: path.canonicalize()?, file, results };
        journal.rewrite().with_context(name)?;
        Ok(journal)
    }

    pub(crate) fn record(&mut self, run: Run) -> anyhow::Result<()> {
        write_line(&mut self.file, &run).with_context(|| self.path.display().to_string())?;
        self.results.insert(run)
    }

    /// Leaves the runs in order, so that the file is the same however it came about.
    pub(crate) fn close(mut self) -> anyhow::Result<Results> {
        self.rewrite().with_context(|| self.path.display().to_string())?;
        Ok(self.results)
    }

    /// Writes beside the file and then replaces it, so there is always a whole one.
    fn rewrite(&mut self) -> anyhow::Result<()> {
        let draft_path = self.path.with_added_extension("draft");
        let draft = claim(&draft_path)?;
        draft.set_len(0)?;
        let mut out = BufWriter::new(&draft);
        self.results.write(&mut out)?;
        out.flush()?;
        drop(out);
        draft.set_permissions(self.file.metadata()?.permissions())?;
        draft.sync_all()?;
        fs::rename(draft_path, &self.path)?;
        self.file = draft;
        Ok(())
    }
}

fn claim(path: &Path) -> anyhow::Result<File> {
    ensure!(!path.exists() || path.is_file(), "results need an ordinary file");
    let file = File::options().create(true).append(true).open(path)?;
    // Any other error is a file system without locks, as some clusters have.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another sweep is writing this file; give each an --output of its own");
    }
    Ok(file)
}

/// Runs are matched by name and inputs, so a sweep can grow and keep what it has.
fn keep_fresh(
    stored: Results,
    kept: &mut Results,
    sweep: &Sweep,
    stale: Stale,
) -> anyhow::Result<()> {
    for run in stored.runs.into_values() {
        let fault = match sweep.design.find(&run.name) {
            Some(cell) if sweep.inputs[&cell] == run.inputs => {
                kept.insert(run)?;
                continue;
            }
            Some(_) => "had other settings or input files than it has now",
            None => "is not part of this sweep",
        };
        ensure!(
            stale == Stale::Discard,
            "the stored run `{}` {fault}; choose another --output, or add --discard-stale",
            run.name
        );
    }
    Ok(())
}
