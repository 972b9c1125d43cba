//! Keys, made and stored as a user would.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::binary;
use crate::{Host, Outcome};

/// A new key, with the end of its line.
pub fn keygen() -> String {
    Outcome::of(Command::new(binary()).arg("keygen")).expect_success()
}

/// Writes the host's key file, in place of any earlier one, and returns its path.
pub fn key_file(host: &Host, keys: &[&str]) -> String {
    let path = host.file("mesh.key");
    fs::write(&path, keys.concat()).expect("write the keys");
    fs::set_permissions(&path, Permissions::from_mode(0o600)).expect("hide the keys");
    path.display().to_string()
}
