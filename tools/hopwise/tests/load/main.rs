//! A capture as the load of a simulated mesh.

mod command;
mod corpus;
mod hosts;
mod made;
mod packets;

use std::fs;
use std::path::Path;

use hopwise_sim::input::InputError;
use hopwise_sim::scenario::{Load, Scenario, Spec};
use tempfile::TempDir;

/// A scenario with `keys`, and the capture as its load.
fn resolve(capture: &[u8], keys: &str) -> Result<Scenario, InputError> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("load.pcapng"), capture).unwrap();
    let path = folder.path().join("scenario.toml");
    fs::write(&path, format!("version = 1\nload.file = 'load.pcapng'\n{keys}")).unwrap();
    Spec::load(&path)?.resolve()
}

#[track_caller]
fn load(capture: &[u8], keys: &str) -> Load {
    let load = resolve(capture, keys).unwrap().load.unwrap();
    let report = &load.report;
    assert_eq!(report.read, report.used + report.left_out.values().sum::<u64>());
    load
}

#[track_caller]
fn assert_refused(capture: &[u8], keys: &str, cause: &str) {
    let message = resolve(capture, keys).map(drop).unwrap_err().to_string();
    assert!(message.contains(cause), "{cause:?} is not in: {message}");
}

fn hopwise(folder: &Path, arguments: &str) -> (i32, String) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_hopwise"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let printed = if output.status.success() { output.stdout } else { output.stderr };
    (output.status.code().unwrap(), String::from_utf8(printed).unwrap())
}
