//! `hopwise keygen`: a new key for a mesh.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;

use anyhow::Context;

use crate::key_file::{self, Secret};

pub(crate) fn run(out: &mut impl Write) -> anyhow::Result<()> {
    let mut secret = Secret::default();
    getrandom::fill(&mut secret).context("cannot get random numbers from the kernel")?;
    // Where this fails, as on FAT, the node warns when it reads the file.
    let _ = make_new_file_private();
    Ok(writeln!(out, "{}", key_file::encode(&secret))?)
}

/// The shell creates the file of `keygen > mesh.key` for everyone to read.
fn make_new_file_private() -> io::Result<()> {
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let found = output.metadata()?;
    if found.is_file() && found.len() == 0 {
        output.set_permissions(Permissions::from_mode(0o600))?;
    }
    Ok(())
}
