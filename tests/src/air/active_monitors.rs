//! Telling an active monitor from a passive one.
//!
//! hwsim announces the address of every interface that mac80211 gives it, except a monitor's, and
//! nl80211 does not show a monitor's flags. mac80211 gives a driver only the monitors that are
//! active, and its trace events show when it does.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::{LazyLock, Mutex};

use nix::libc;
use pnet_datalink::MacAddr;

const TRACING: &str = "/sys/kernel/tracing";
const ADDED: &str = "drv_add_interface";
const REMOVED: &str = "drv_remove_interface";
/// `NL80211_IFTYPE_MONITOR`.
const MONITORS_ONLY: &str = "vif_type == 6";

/// Reading the kernel's trace empties it, so all media share one reader.
static WATCH: LazyLock<Mutex<Watch>> = LazyLock::new(|| Mutex::new(Watch::start()));

struct Watch {
    trace: BufReader<File>,
    addresses: Vec<MacAddr>,
}

/// Only monitors that come up after this call are known.
pub(super) fn watch() {
    LazyLock::force(&WATCH);
}

/// Whether an active monitor that is up has this address.
pub(super) fn has(address: MacAddr) -> bool {
    let mut watch = WATCH.lock().unwrap();
    watch.catch_up();
    watch.addresses.contains(&address)
}

impl Watch {
    fn start() -> Self {
        for event in [ADDED, REMOVED] {
            for (setting, value) in [("filter", MONITORS_ONLY), ("enable", "1")] {
                fs::write(format!("{TRACING}/events/mac80211/{event}/{setting}"), value)
                    .expect("radios need mac80211's trace events: run this through tests/guest");
            }
        }
        let mut options = File::options();
        let trace =
            options.read(true).custom_flags(libc::O_NONBLOCK).open(format!("{TRACING}/trace_pipe"));
        Self { trace: BufReader::new(trace.expect("open the trace")), addresses: Vec::new() }
    }

    /// A line ends like `drv_add_interface: phy0 vif:wlan0(6) addr:02:00:00:00:10:01`.
    fn catch_up(&mut self) {
        for line in (&mut self.trace).lines().map_while(Result::ok) {
            let address = line.rsplit_once("addr:").and_then(|(_, address)| address.parse().ok());
            match address {
                Some(address) if line.contains(ADDED) => self.addresses.push(address),
                Some(address) => self.addresses.retain(|&known| known != address),
                None => {}
            }
        }
    }
}
