//! Debian's babeld, the peer in benchmarks. It routes; the kernel forwards.

use std::fs;
use std::time::Duration;

use crate::{Host, Process};

/// The hello interval that babeld uses on wireless links unless told otherwise.
pub const DEFAULT_HELLO: Duration = Duration::from_secs(4);

const PID_FILE: &str = "babeld.pid";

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

/// Whether babeld has started on `host`.
pub fn is_running(host: &Host) -> bool {
    host.file(PID_FILE).exists()
}

/// How many IPv4 destinations `host` can reach by babeld's routes.
pub fn routes(host: &Host) -> usize {
    host.run("ip -4 route show proto babel type unicast").lines().count()
}

/// Does the rest of what a power cut would, once babeld is killed. The kernel would otherwise go
/// on forwarding by the routes left behind.
pub fn clear_remains(host: &Host) {
    host.run("ip -4 route flush proto babel");
    host.run("ip -6 route flush proto babel");
    // It is missing if babeld removed it on its way out.
    let _ = fs::remove_file(host.file(PID_FILE));
}

/// How many packets the kernel of `host` has dropped for a bad header, which in the lab can only be
/// a time to live that ran out.
pub fn expired_packets(host: &Host) -> u64 {
    let table = host.run("cat /proc/net/snmp");
    let mut rows = table.lines().map(str::split_whitespace);
    let (names, values) = rows.next().zip(rows.next()).expect("the IP counters come first");
    let (_, count) = names.zip(values).find(|&(name, _)| name == "InHdrErrors").expect("it is one");
    count.parse().expect("a counter is a number")
}

/// Starts babeld on a [prepared](prepare) host, treating its links as wireless.
pub fn spawn(host: &Host, hello: Duration) -> Process {
    let mut command = host.command("babeld");
    command.args(["-c", "/dev/null", "-w", "-h", &hello.as_secs_f64().to_string()]);
    command.arg("-I").arg(host.file(PID_FILE));
    command.arg("-S").arg(host.file("babeld.state"));
    Process::spawn(format!("babeld on {}", host.id), command.args(&host.links))
}
