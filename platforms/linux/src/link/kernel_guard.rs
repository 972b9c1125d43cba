//! Keeps the kernel from also taking the plain IP packets that arrive on a link.

use std::fmt::Display;
use std::fs;
use std::path::PathBuf;

use log::warn;
use nix::net::if_::if_indextoname;

use crate::InterfaceName;

/// Turns on strict reverse-path filtering for as long as it lives. The mesh's range is routed to
/// the host interface, so the kernel then discards its packets here, after our socket has seen them.
pub(super) struct KernelGuard {
    index: u32,
    before: String,
}

impl KernelGuard {
    pub(super) fn engage(name: &InterfaceName, index: u32) -> Option<Self> {
        let setting = setting(name);
        let change = fs::read_to_string(&setting)
            .and_then(|before| fs::write(&setting, "1").map(|()| before));
        match change {
            Ok(before) => Some(Self { index, before }),
            Err(cause) => {
                warn!(
                    "cannot set {} to 1 ({cause}); the host may get each packet twice",
                    setting.display()
                );
                None
            }
        }
    }
}

impl Drop for KernelGuard {
    fn drop(&mut self) {
        // It may have been renamed. If it has gone, its settings went with it.
        if let Ok(name) = if_indextoname(self.index) {
            let _ = fs::write(setting(name.to_string_lossy()), &self.before);
        }
    }
}

fn setting(interface: impl Display) -> PathBuf {
    format!("/proc/sys/net/ipv4/conf/{interface}/rp_filter").into()
}
