//! The programs that have a packet socket on an interface, as supplicants, DHCP clients, capture
//! tools and nodes do.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Names each, as far as our rights allow. This process is not among them.
pub(super) fn of(index: u32) -> Vec<String> {
    let table = fs::read_to_string("/proc/thread-self/net/packet").unwrap_or_default();
    let mut sockets = bound_to(index, &table);
    for own in open_files(Path::new("/proc/self")) {
        sockets.remove(&own);
    }
    if sockets.is_empty() {
        return Vec::new();
    }
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let holders = processes.filter_map(|process| {
        let id: u32 = process.file_name().to_str()?.parse().ok()?;
        open_files(&process.path()).find(|file| sockets.contains(file))?;
        let name = fs::read_to_string(process.path().join("comm")).ok()?;
        Some(format!("{} (process {id})", name.trim_end().escape_debug()))
    });
    let holders: Vec<_> = holders.collect();
    if holders.is_empty() { vec!["another program".to_owned()] } else { holders }
}

/// The sockets on an interface, by the names that `/proc/PID/fd` has for them.
fn bound_to(index: u32, table: &str) -> BTreeSet<PathBuf> {
    let socket = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
        [_, _, _, _, interface, .., inode] if interface.parse() == Ok(index) => {
            Some(format!("socket:[{inode}]").into())
        }
        _ => None,
    };
    table.lines().filter_map(socket).collect()
}

fn open_files(process: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let descriptors = fs::read_dir(process.join("fd")).into_iter().flatten().flatten();
    descriptors.filter_map(|descriptor| fs::read_link(descriptor.path()).ok())
}
