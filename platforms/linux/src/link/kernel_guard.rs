//! Keeps the kernel from also taking the plain IP packets that arrive on a link.

use std::fs;
use std::path::PathBuf;

use log::warn;

use crate::InterfaceName;

/// Turns on strict reverse-path filtering for as long as it lives. The mesh's range is routed to
/// the host interface, so the kernel then discards its packets here, after our socket has seen them.
pub(super) struct KernelGuard {
    setting: PathBuf,
    before: String,
}

impl KernelGuard {
    pub(super) fn engage(name: &InterfaceName) -> Option<Self> {
        let setting = PathBuf::from(format!("/proc/sys/net/ipv4/conf/{name}/rp_filter"));
        let change = fs::read_to_string(&setting)
            .and_then(|before| fs::write(&setting, "1").map(|()| before));
        match change {
            Ok(before) => Some(Self { setting, before }),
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
        // This fails only if the interface has gone, and its settings with it.
        let _ = fs::write(&self.setting, &self.before);
    }
}
