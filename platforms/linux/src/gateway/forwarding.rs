//! Whether the kernel will pass on the traffic that an announcement draws.

use std::fs;

use log::warn;

use crate::Settings;

/// Turning it on is left to the operator, since it makes a router of every interface.
pub(crate) fn warn_if_off(settings: &Settings) {
    let Some(tun) = &settings.tun else { return };
    let families = [
        (false, format!("ipv4/conf/{tun}"), "net.ipv4.ip_forward"),
        (true, "ipv6/conf/all".to_owned(), "net.ipv6.conf.all.forwarding"),
    ];
    for (is_ipv6, folder, switch) in families {
        let is_off = || {
            let value = fs::read_to_string(format!("/proc/sys/net/{folder}/forwarding"));
            value.is_ok_and(|value| value.trim() == "0")
        };
        let prefix = settings.announced.iter().find(|prefix| prefix.addr().is_ipv6() == is_ipv6);
        if let Some(prefix) = prefix.filter(|_| is_off()) {
            warn!(
                "{prefix} is announced, but the kernel forwards nothing to it; \
                 turn forwarding on with `sysctl {switch}=1`"
            );
        }
    }
}
