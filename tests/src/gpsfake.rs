//! The real gpsd, on a host's loopback interface, fed a receiver's log by gpsfake.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::{Host, Process, wait_until};

/// A gpsd that listens on its usual port, and has been fed nothing yet.
pub struct Gpsfake<'a> {
    host: &'a Host,
    /// gpsfake sends a sentence for each line that it reads from here.
    prompts: File,
    sentences: usize,
    _process: Process,
}

impl<'a> Gpsfake<'a> {
    /// Whether it can be run.
    pub fn is_installed() -> bool {
        let answers = |program| Command::new(program).arg("-V").output().is_ok();
        answers("gpsfake") && (answers("gpsd") || answers("/usr/sbin/gpsd"))
    }

    /// Starts both, and waits until gpsd has its device.
    pub fn start(host: &'a Host, log: &Path) -> Self {
        let fifo = host.file("prompts");
        host.run(&format!("mkfifo {}", fifo.display()));
        let prompts = File::options().read(true).write(true).open(&fifo).expect("open the FIFO");
        // In namespaces of their own, gpsd and its shared memory end when gpsfake does.
        let script = r#"exec unshare --pid --ipc --kill-child \
            gpsfake --singleshot --nowait --linedump --promptme --cycle 0.005 "$1" < "$2""#;
        let mut command = host.command("sh");
        command.args(["-c", script, "sh"]).arg(log).arg(fifo);
        command.env("TMPDIR", host.file("")).env("PYTHONUNBUFFERED", "1");
        let mut process = Process::spawn("gpsfake", &mut command);
        wait_until("gpsfake prompts", || {
            assert!(process.is_running(), "gpsfake exited as it started");
            process.log().ends_with("? ")
        });
        let sentences = fs::read_to_string(log).expect("read the log").lines().count();
        Self { host, prompts, sentences, _process: process }
    }

    /// Plays the whole log to the clients that have connected, and then ends gpsd.
    pub fn play(mut self) {
        let mut witness =
            self.host.enter(|| TcpStream::connect("127.0.0.1:2947")).expect("connect");
        witness.set_read_timeout(Some(Duration::from_secs(60))).expect("set a timeout");
        witness.write_all(hopwise_position::GPSD_WATCH.as_bytes()).expect("ask gpsd");
        let mut reports = BufReader::new(witness).lines().map(|line| line.expect("hear gpsd"));
        // gpsd serves its clients in order, so what the last has heard, all have.
        assert!(reports.any(|line| line.contains(r#""class":"WATCH""#)));
        // One more sends the mark of the log's end, at which gpsd closes the device.
        self.prompts.write_all(&vec![b'\n'; self.sentences + 1]).expect("answer gpsfake");
        assert!(reports.any(|line| line.contains(r#""activated":0"#)));
    }
}
