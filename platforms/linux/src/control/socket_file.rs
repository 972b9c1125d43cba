//! The control socket's place in the file system.

use std::fs::{self, Metadata, Permissions};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::time::Duration;

use log::warn;
use nix::sys::socket::{self, AddressFamily, Backlog, SockFlag, SockType, UnixAddr};

use crate::Error;

/// How long a live node may take to accept a client, or to answer it.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

/// A listening socket that only its owner can reach, and whose file goes when this is dropped.
#[derive(Debug)]
pub(crate) struct SocketFile {
    path: PathBuf,
    socket: OwnedFd,
    identity: (u64, u64),
}

impl SocketFile {
    /// Listens at `path`, in place of any socket that a killed node left there.
    pub(crate) fn claim(path: PathBuf) -> Result<Self, Error> {
        let explain = |cause| Error::Socket { path: path.clone(), cause };
        if let Ok(existing) = fs::symlink_metadata(&path) {
            if !existing.file_type().is_socket() {
                return Err(Error::NotASocket(path));
            }
            match connect(&path).map_err(|error| error.kind()) {
                Err(io::ErrorKind::ConnectionRefused) => fs::remove_file(&path).map_err(explain)?,
                Ok(_) | Err(io::ErrorKind::WouldBlock) => return Err(Error::SocketInUse(path)),
                Err(other) => return Err(explain(other.into())),
            }
        }
        Self::listen(&path).map_err(explain)
    }

    fn listen(path: &Path) -> io::Result<Self> {
        let socket = stream_socket(SockFlag::SOCK_NONBLOCK)?;
        socket::bind(socket.as_raw_fd(), &UnixAddr::new(path)?)?;
        let identity = identity(&fs::symlink_metadata(path)?);
        let file = Self { path: path.to_owned(), socket, identity };
        // Nobody can connect before `listen`, so the umask's permissions are never in force.
        fs::set_permissions(path, Permissions::from_mode(0o600))?;
        socket::listen(&file.socket, Backlog::MAXCONN)?;
        Ok(file)
    }

    pub(super) fn listener(&self) -> io::Result<UnixListener> {
        self.socket.try_clone().map(UnixListener::from)
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        // If someone removed our file, the one there now is another node's.
        if fs::symlink_metadata(&self.path).is_ok_and(|file| identity(&file) == self.identity) {
            fs::remove_file(&self.path).unwrap_or_else(|cause| {
                let path = self.path.display();
                warn!("cannot remove {path}: {cause}; the next node to start will replace it");
            });
        }
    }
}

/// Connects with a timeout, which `UnixStream::connect` lacks. Reads and writes keep it.
pub(super) fn connect(path: &Path) -> io::Result<UnixStream> {
    let stream = UnixStream::from(stream_socket(SockFlag::empty())?);
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_read_timeout(Some(PATIENCE))?;
    socket::connect(stream.as_raw_fd(), &UnixAddr::new(path)?)?;
    Ok(stream)
}

fn stream_socket(flags: SockFlag) -> nix::Result<OwnedFd> {
    socket::socket(AddressFamily::Unix, SockType::Stream, flags | SockFlag::SOCK_CLOEXEC, None)
}

fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}
