//! A large file in tcpdump's own format, which is removed when dropped.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use hopwise_tests::repository;
use tempfile::NamedTempFile;

use super::traffic::Traffic;

/// Microseconds, version 2.4, no zone or accuracy, tcpdump's snap length, Ethernet.
const FILE_HEADER: [u32; 6] = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 262_144, 1];
const START: Duration = Duration::from_secs(1_700_000_000);
/// Each byte's time at 200 Mbit/s.
const BYTE_TIME: Duration = Duration::from_nanos(40);

pub(super) struct Capture {
    file: NamedTempFile,
    pub(super) frames: u64,
}

impl Capture {
    /// It lies under target/, since the usual place for temporary files may be memory.
    pub(super) fn write(least_bytes: u64) -> io::Result<Self> {
        let file = NamedTempFile::with_suffix_in(".pcap", repository().join("target"))?;
        let mut out = BufWriter::with_capacity(1 << 20, file.as_file());
        out.write_all(FILE_HEADER.map(u32::to_le_bytes).as_flattened())?;
        let (mut traffic, mut time, mut frames, mut bytes) = (Traffic::new(), START, 0, 0);
        while bytes < least_bytes {
            let frame = traffic.next_frame();
            let length = frame.len() as u32;
            let header = [time.as_secs() as u32, time.subsec_micros(), length, length];
            out.write_all(header.map(u32::to_le_bytes).as_flattened())?;
            out.write_all(&frame)?;
            time += BYTE_TIME * length;
            frames += 1;
            bytes += (size_of_val(&header) + frame.len()) as u64;
        }
        // Otherwise the disk would still be busy during the first runs.
        out.into_inner()?.sync_all()?;
        Ok(Self { file, frames })
    }

    pub(super) fn path(&self) -> &Path {
        self.file.path()
    }
}
