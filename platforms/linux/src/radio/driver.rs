//! The name of an interface's driver.

use std::ffi::CStr;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixDatagram;

use nix::libc;

use crate::InterfaceName;

// From <linux/ethtool.h>.
const ETHTOOL_GDRVINFO: u32 = 3;

#[repr(C)]
struct EthtoolDrvinfo {
    command: u32,
    driver: [u8; 32],
    rest: [u8; 160],
}

/// Sysfs has it too, but may be showing another network namespace.
pub(super) fn name_of(interface: &InterfaceName) -> Option<String> {
    let mut info = EthtoolDrvinfo { command: ETHTOOL_GDRVINFO, driver: [0; 32], rest: [0; 160] };
    let mut letters = interface.as_str().bytes();
    let mut request = libc::ifreq {
        ifr_name: std::array::from_fn(|_| letters.next().unwrap_or(0) as libc::c_char),
        ifr_ifru: libc::__c_anonymous_ifr_ifru { ifru_data: (&raw mut info).cast() },
    };
    let socket = UnixDatagram::unbound().ok()?;
    // SAFETY: `request` and `info` outlive the call, and `info` has the size of the kernel's struct.
    let result =
        unsafe { libc::ioctl(socket.as_raw_fd(), libc::SIOCETHTOOL as _, &raw mut request) };
    let name = CStr::from_bytes_until_nul(&info.driver).ok()?.to_string_lossy();
    (result == 0 && !name.is_empty()).then(|| name.into_owned())
}
