//! Short hashes that tell whether two runs had the same inputs, or the same program.
//!
//! They guard against accidents, not forgery.

use std::fmt::Debug;
use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Write};

use fnv::FnvHasher;

#[derive(Default)]
struct Digest(FnvHasher);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `Debug` shows every field that is set, so one that is added later cannot be forgotten here.
pub(crate) fn of(value: &impl Debug) -> String {
    let mut digest = Digest::default();
    write!(digest, "{value:?}").expect("hashing cannot fail");
    format!("{:016x}", digest.0.finish())
}

/// The version and a hash of this program, since whoever studies a protocol also edits it.
pub(crate) fn of_this_build() -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut digest = Digest::default();
    let program = std::env::current_exe().and_then(File::open);
    match program.and_then(|mut program| io::copy(&mut program, &mut digest)) {
        Ok(_) => format!("{version}+{:08x}", digest.0.finish() >> 32),
        Err(_) => version.to_owned(),
    }
}
