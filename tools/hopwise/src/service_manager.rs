//! Tells systemd that the node is ready, as sd_notify(3) describes.

use std::ffi::OsStr;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::Duration;
use std::{env, io};

use log::warn;

/// How long a manager with a full queue may hold the node up.
const PATIENCE: Duration = Duration::from_secs(5);

/// Does nothing unless a service manager has asked to be told.
pub(crate) fn tell_ready() {
    if let Some(socket) = env::var_os("NOTIFY_SOCKET").filter(|socket| !socket.is_empty())
        && let Err(cause) = send_ready(&socket)
    {
        warn!("cannot tell the service manager at {} of the start: {cause}", socket.display());
    }
}

fn send_ready(socket: &OsStr) -> io::Result<()> {
    let address = match socket.as_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name)?,
        None => SocketAddr::from_pathname(socket)?,
    };
    let sender = UnixDatagram::unbound()?;
    sender.set_write_timeout(Some(PATIENCE))?;
    sender.send_to_addr(b"READY=1", &address).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heard_by(manager: &UnixDatagram) -> Vec<u8> {
        let mut message = [0; 64];
        manager.set_nonblocking(true).unwrap();
        let length = manager.recv(&mut message).unwrap();
        message[..length].to_vec()
    }

    #[test]
    fn a_manager_is_told_at_its_path_while_it_listens() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("notify");
        let manager = UnixDatagram::bind(&path).unwrap();
        send_ready(path.as_os_str()).unwrap();
        assert_eq!(heard_by(&manager), b"READY=1");

        drop(manager);
        assert!(send_ready(path.as_os_str()).is_err());
    }

    #[test]
    fn a_leading_at_sign_means_an_abstract_name() {
        let name = format!("hopwise-test-{}", std::process::id());
        let address = SocketAddr::from_abstract_name(&name).unwrap();
        let manager = UnixDatagram::bind_addr(&address).unwrap();
        send_ready(format!("@{name}").as_ref()).unwrap();
        assert_eq!(heard_by(&manager), b"READY=1");
    }
}
