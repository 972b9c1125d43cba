//! A folder to work in, with a tiny sweep in it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const HOPWISE: &str = env!("CARGO_BIN_EXE_hopwise");
pub(crate) const FAILURE: i32 = 1;
pub(crate) const WRONG_USAGE: i32 = 2;

pub(crate) const FIELD: &str = "\
version = 1
duration = 20
movement = { nodes = 8, width = 600, height = 200 }
traffic = { sources = 3 }
";

/// Two variants at two pause times with three seeds: twelve runs.
pub(crate) const TINY: &str = r#"version = 1
seeds = 3

[[scenario]]
file = "field.toml"

[[variant]]
name = "dos"
protocol = "dos"

[[variant]]
name = "aodv"
protocol = "aodv"

[axis]
key = "movement.pause"
values = [0, 10]
"#;

pub(crate) struct Desk(TempDir);

pub(crate) struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub(crate) fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("field.toml", FIELD);
        desk.write("tiny.toml", TINY);
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The lines of a results file, less its header.
    pub(crate) fn runs(&self, name: &str) -> Vec<Value> {
        self.read(name).lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// A program that works, and keeps its own files, in this folder.
    pub(crate) fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.0).env("HOME", self.0.path());
        command.env_remove("RUST_LOG");
        command
    }

    #[track_caller]
    pub(crate) fn hopwise(&self, arguments: &str) -> Printed {
        expect_status(&mut self.command(HOPWISE, arguments), 0)
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.hopwise(&format!("{arguments} --json")).stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, arguments: &str, status: i32, phrases: &[&str]) {
        let printed = expect_status(&mut self.command(HOPWISE, arguments), status);
        for phrase in phrases {
            assert_contains(&printed.stderr, phrase);
        }
        assert_eq!(printed.stdout, "");
    }

    /// Says `SKIP` if it is not.
    pub(crate) fn is_installed(&self, program: &str) -> bool {
        let is_installed = self.command(program, "--version").output().is_ok();
        if !is_installed {
            println!("SKIP: {program} is not on the PATH");
        }
        is_installed
    }
}

#[track_caller]
pub(crate) fn expect_status(command: &mut Command, status: i32) -> Printed {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    Printed { stdout, stderr }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in: {text:.2000}");
}
