//! The files of a capture. Each holds only whole blocks, and begins with a start.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use hopwise_stack::tape::Tape;

use super::section::Section;
use super::{History, LinkNamer, Start};

const OWNER_ONLY: u32 = 0o600;

/// How much of a capture is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rotation {
    /// A file ends with the tape that takes it to this size, besides its start.
    pub bytes: u64,
    /// How many files there are at most.
    pub files: u16,
}

/// Writes one node's capture. Each call blocks until the kernel has the bytes.
pub struct Recorder {
    path: PathBuf,
    /// `None` while a named pipe has no reader.
    file: Option<File>,
    /// `None` also for a pipe or a device.
    rotation: Option<Rotation>,
    /// Up to the end of the last whole block.
    length: u64,
    tape_bytes: u64,
    starts: u64,
    /// `None` while a start is needed.
    section: Option<Section>,
    epoch: Duration,
    names: LinkNamer,
}

impl Recorder {
    /// Creates the file for its owner alone. `epoch` is the time of day at which the node's clock
    /// read zero.
    ///
    /// With a `rotation`, a file that exists is kept as the next oldest, and a named pipe's reader
    /// is not waited for.
    pub fn create(
        path: &Path,
        rotation: Option<Rotation>,
        epoch: Duration,
        names: LinkNamer,
    ) -> io::Result<Self> {
        // A symbolic link stays, and the files rotate where it leads.
        let path = fs::canonicalize(path).unwrap_or(path.to_owned());
        let existing = fs::metadata(&path).ok();
        let is_pipe = existing.as_ref().is_some_and(|file| file.file_type().is_fifo());
        let file = match (rotation, &existing) {
            (Some(_), _) if is_pipe => open_pipe(&path)?,
            (Some(rotation), Some(old)) if old.is_file() && old.len() > 0 => {
                shift(&path, rotation).and_then(|()| open(&path))?
            }
            _ => open(&path)?,
        };
        Ok(Self {
            path: std::path::absolute(path)?,
            file: Some(file),
            rotation: rotation.filter(|_| existing.is_none_or(|old| old.is_file())),
            length: 0,
            tape_bytes: 0,
            starts: 0,
            section: None,
            epoch,
            names,
        })
    }

    /// The folder that it needs the right to write to, if it rotates.
    pub fn folder(&self) -> Option<&Path> {
        self.path.parent().filter(|_| self.rotation.is_some_and(|rotation| rotation.files > 1))
    }

    /// Whether all has been written since the last start.
    pub fn is_started(&self) -> bool {
        self.section.is_some()
    }

    /// Whether the file is full, or something could not be written.
    pub fn wants_start(&self) -> bool {
        !self.is_started() || self.is_full()
    }

    fn is_full(&self) -> bool {
        self.rotation.is_some_and(|rotation| self.tape_bytes >= rotation.bytes)
    }

    /// Writes what the next tapes go on from, in a new file if this one is full.
    pub fn start(&mut self, start: &Start, frames_lost: u64) -> io::Result<()> {
        self.section = None;
        if let Some(rotation) = self.rotation.filter(|_| self.is_full()) {
            // Where no file can be made, the latest traffic is worth more than the earliest.
            match shift(&self.path, rotation).and_then(|()| open(&self.path)) {
                Ok(file) => self.file = Some(file),
                Err(_) => self.cut_back_to(0)?,
            }
            (self.length, self.tape_bytes) = (0, 0);
        }
        let history = History { starts: self.starts, frames_lost };
        self.starts += 1;
        self.write(Section::new(start, self.epoch, &self.names, history)?)
    }

    /// Writes a tape. After a failure, none is written until the next start.
    pub fn add(&mut self, tape: &Tape) -> io::Result<()> {
        let mut section = self.section.take().ok_or(io::ErrorKind::NotConnected)?;
        section.add_tape(tape, &self.names)?;
        let before = self.length;
        self.write(section)?;
        self.tape_bytes += self.length - before;
        Ok(())
    }

    fn write(&mut self, mut section: Section) -> io::Result<()> {
        let file = self.file.take().map_or_else(|| open_pipe(&self.path), Ok)?;
        if let Err(cause) = self.file.insert(file).write_all(section.bytes()) {
            // Closing a pipe empties it, so that its next reader begins at a start.
            self.file.take_if(|_| cause.kind() == io::ErrorKind::BrokenPipe);
            let _ = self.cut_back_to(self.length);
            return Err(cause);
        }
        self.length += section.bytes().len() as u64;
        section.bytes().clear();
        self.section = Some(section);
        Ok(())
    }

    fn cut_back_to(&mut self, length: u64) -> io::Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        file.set_len(length)?;
        file.seek(SeekFrom::Start(length)).map(drop)
    }
}

fn open(path: &Path) -> io::Result<File> {
    let file =
        File::options().mode(OWNER_ONLY).write(true).create(true).truncate(true).open(path)?;
    if file.metadata()?.is_file() {
        // It may have existed. Some file systems have no permissions.
        let _ = file.set_permissions(PermissionsExt::from_mode(OWNER_ONLY));
    }
    Ok(file)
}

/// Opening a named pipe blocks unless it has a reader, so this is one for a moment.
fn open_pipe(path: &Path) -> io::Result<File> {
    let _reader = File::options().read(true).write(true).open(path)?;
    File::options().write(true).open(path)
}

/// Makes each file one older. The oldest is lost.
fn shift(path: &Path, rotation: Rotation) -> io::Result<()> {
    for age in (1..rotation.files).rev() {
        match fs::rename(aged(path, age - 1), aged(path, age)) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
    }
    Ok(())
}

/// `node.pcapng`, then `node.1.pcapng`, and so on.
fn aged(path: &Path, age: u16) -> PathBuf {
    match (age, path.extension()) {
        (0, _) => path.to_owned(),
        (_, Some(extension)) => {
            path.with_extension(age.to_string()).with_added_extension(extension)
        }
        (_, None) => path.with_added_extension(age.to_string()),
    }
}
