//! Reads a results file, which a sweep may still be writing or may have died in.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use serde::Deserialize;

use super::{Header, Results};

/// Far above the longest, which is the one with the map.
const MAX_LINE_BYTES: u64 = 256 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Read first, since another version may have other fields.
#[derive(Deserialize)]
struct Preamble {
    format: String,
    version: u64,
}

pub(super) fn read(path: &Path) -> anyhow::Result<Results> {
    let place = |line: usize| format!("{}, line {line}", path.display());
    let mut file = BufReader::new(File::open(path).with_context(|| path.display().to_string())?);
    let header = next_line(&mut file).and_then(|line| header(&line)).with_context(|| place(1))?;
    let mut results = Results { header, runs: BTreeMap::new() };
    for number in 2.. {
        let line = next_line(&mut file).with_context(|| place(number))?;
        add_line(&mut results, &line).with_context(|| place(number))?;
        if !line.ends_with(b"\n") {
            break;
        }
    }
    Ok(results)
}

/// Whether the file begins as results do, though they may be damaged or of another version.
pub(super) fn has_header(path: &Path) -> bool {
    let first_line = || next_line(&mut BufReader::new(File::open(path).ok()?)).ok();
    // Reading a pipe or a terminal would wait for input.
    path.is_file() && first_line().is_some_and(|line| version(&line).is_some())
}

fn next_line(file: &mut impl BufRead) -> anyhow::Result<Vec<u8>> {
    let mut line = Vec::new();
    let length = file.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
    ensure!((length as u64) < MAX_LINE_BYTES, "this line is too long to be a sweep's result");
    Ok(line)
}

fn unmarked(line: &[u8]) -> &[u8] {
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}

fn version(line: &[u8]) -> Option<u64> {
    let Preamble { format, version } = serde_json::from_slice(unmarked(line)).ok()?;
    (format == Header::FORMAT).then_some(version)
}

fn header(line: &[u8]) -> anyhow::Result<Header> {
    let version = version(line).context("these are not results as `hopwise sweep` writes them")?;
    let known = Header::VERSION;
    ensure!(version == known, "this hopwise reads results of version {known}, not {version}");
    let header: Header = serde_json::from_slice(unmarked(line))?;
    header.sweep.check_size()?;
    header.sweep.references.iter().try_for_each(|reference| reference.check(&header.sweep))?;
    Ok(header)
}

fn add_line(results: &mut Results, line: &[u8]) -> anyhow::Result<()> {
    match serde_json::from_slice(line) {
        Ok(run) => results.insert(run),
        // The last line was cut short, and its run is still to do.
        Err(_) if !line.ends_with(b"\n") => Ok(()),
        Err(_) if line.trim_ascii().is_empty() => Ok(()),
        Err(error) => match header(line) {
            // Shards that `cat` joined.
            Ok(header) => results.check_same_sweep(&header),
            Err(_) => bail!("this line is damaged; delete it, and run the sweep again ({error})"),
        },
    }
}
