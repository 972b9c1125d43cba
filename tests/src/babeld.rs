//! Debian's babeld, the peer in benchmarks. It routes; the kernel forwards.

use std::time::Duration;

use crate::{Host, Process};

/// The hello interval that babeld uses on wireless links unless told otherwise.
pub const DEFAULT_HELLO: Duration = Duration::from_secs(4);

/// Gives `host` what babeld needs: its mesh address, and a link-local address on each link.
pub fn prepare(host: &Host) {
    // Packets leave by the interface they came in on, which would otherwise draw redirects.
    host.sysctl("ipv4/conf/all/send_redirects", 0);
    for link in &host.links {
        host.sysctl(&format!("ipv4/conf/{link}/send_redirects"), 0);
        host.sysctl(&format!("ipv6/conf/{link}/addr_gen_mode"), 1);
        host.sysctl(&format!("ipv6/conf/{link}/disable_ipv6"), 0);
        host.run(&format!("ip address add fe80::{:x}/64 dev {link} nodad", host.id.0));
        host.run(&format!("ip address add {}/32 dev {link}", host.id.ipv4()));
    }
}

/// Starts babeld on a [prepared](prepare) host, treating its links as wireless.
pub fn spawn(host: &Host, hello: Duration) -> Process {
    let mut command = host.command("babeld");
    command.args(["-c", "/dev/null", "-w", "-h", &hello.as_secs_f64().to_string()]);
    command.arg("-I").arg(host.file("babeld.pid"));
    command.arg("-S").arg(host.file("babeld.state"));
    Process::spawn(format!("babeld on {}", host.id), command.args(&host.links))
}
