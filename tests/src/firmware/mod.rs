//! The bare-metal gateway, in QEMU on a host of the network, started as a user would start it.

mod status;

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

pub use status::{Memory, Neighbour, Status, Table, status};

use crate::{Host, Process, repository, wait_until};

/// What a LAN host calls its end of the gateway's LAN port.
pub const LAN: &str = "lan0";
const MESH: &str = "mesh0";
const READY: &str = " is ready";

/// The image under test: `HOPWISE_FIRMWARE`, or else the one that the board's `build` makes.
pub fn image() -> PathBuf {
    let built = "target/firmware/riscv32imac-unknown-none-elf/release/hopwise-qemu-virt";
    let path = env::var_os("HOPWISE_FIRMWARE").map_or_else(|| repository().join(built), Into::into);
    assert!(path.exists(), "{} is missing: run platforms/firmware/qemu-virt/build", path.display());
    path
}

/// Settings that give a board the addresses of `host`.
pub fn settings(host: &Host, key: &str) -> String {
    format!("address {}/16\naddress {}/64\n{key}\n", host.id.ipv4(), host.id.ipv6())
}

/// The command that runs a board on `host`, on new TAP interfaces with the given names.
pub fn command(host: &Host, settings: &[u8], taps: &[&str]) -> Command {
    let file = host.file("board, 1.txt");
    fs::write(&file, settings).expect("write the settings");
    // The kernel under a board must stay silent.
    host.sysctl("ipv6/conf/default/disable_ipv6", 1);
    for tap in taps {
        host.run(&format!("ip tuntap add {tap} mode tap"));
        host.run(&format!("ip link set {tap} up"));
    }
    let mut command = host.command(repository().join("platforms/firmware/qemu-virt/run"));
    command.env("HOPWISE_FIRMWARE", image()).arg(file).args(taps);
    command
}

/// A running board. Dropping it fails the test if the board has faulted or stopped.
pub struct Board {
    qemu: Process,
    monitor: PathBuf,
}

impl Board {
    /// Starts a board in the place of `host` on its medium, and waits until it is ready.
    pub fn relay(host: &Host, settings: &str) -> Self {
        Self::start(host, settings, &[MESH])
    }

    /// Likewise, with a second port that is cabled to `lan_host`. That end, [`LAN`], is down.
    pub fn gateway(host: &Host, settings: &str, lan_host: &Host) -> Self {
        let board = Self::start(host, settings, &[MESH, LAN]);
        host.hand_over(LAN, lan_host);
        board
    }

    fn start(host: &Host, settings: &str, taps: &[&str]) -> Self {
        let monitor = host.file("monitor");
        let mut command = command(host, settings.as_bytes(), taps);
        command.args(["--", "-monitor", &format!("unix:{},server,nowait", monitor.display())]);
        host.run("ip link add wire up type bridge mcast_snooping 0");
        for port in [MESH, &host.links[0]] {
            host.run(&format!("ip link set {port} master wire"));
            host.run(&format!("bridge link set dev {port} learning off"));
        }

        let qemu = Process::spawn(format!("the board on {}", host.id), &mut command);
        let mut board = Self { qemu, monitor };
        board.wait_for_starts(1);
        wait_until("the board's port carries frames", || {
            host.run(&format!("ip -details link show {MESH}")).contains("state forwarding")
        });
        board
    }

    /// Presses its reset button, and waits until it is ready again.
    pub fn reset(&mut self) {
        let starts = self.starts();
        let mut monitor = UnixStream::connect(&self.monitor).expect("reach QEMU's monitor");
        monitor.read_exact(&mut [0]).expect("the monitor greets");
        monitor.write_all(b"system_reset\n").expect("ask for a reset");
        self.wait_for_starts(starts + 1);
    }

    /// The emulator, whose log is the board's console.
    pub fn qemu(&self) -> &Process {
        &self.qemu
    }

    fn starts(&self) -> usize {
        self.qemu.log().matches(READY).count()
    }

    fn wait_for_starts(&mut self, count: usize) {
        wait_until("the board is ready", || {
            self.assert_sound();
            self.starts() >= count
        });
    }

    /// A fault resets a board, which could otherwise pass for a lost packet.
    fn assert_sound(&mut self) {
        assert!(self.qemu.is_running(), "the board has stopped");
        let log = self.qemu.log();
        assert!(!log.contains("hopwise: fault"), "the board has faulted:\n{log}");
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.assert_sound();
        }
    }
}
