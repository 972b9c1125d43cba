//! A fixed point, and NMEA from a serial line, a FIFO with one writer after another, and a log.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::time::{Duration, Instant};

use hopwise_tests::hopwise::courses;
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Mesh, Network};
use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{BaudRate, LocalFlags, cfgetispeed, tcgetattr};

use super::{NO_FIX, feed_until, fix, metres_east, position, source, wait_for_reason};

#[test]
fn dos_predicts_from_fixed_points_and_says_nothing_without() {
    let network = Network::new(2, &[(A, B)]);
    for flags in [&["--position", "fixed:48.1,11.5"][..], &[]] {
        let mesh = Mesh::start_with(&network, flags);
        ping(&network[A], B.ipv4()).assert_answered();
        let shows = |command, text| mesh.node(A).ask(&[command]).expect_success().contains(text);
        let shown = [("status", "position"), ("neighbours", "LIFE"), ("routes", "LIFE")];
        assert_eq!(shown.map(|(command, text)| shows(command, text)), [!flags.is_empty(); 3]);
        assert!(flags.is_empty() || position(&mesh, A).used);
        assert!(!mesh.process(A).log().contains("--position"));
    }
}

#[test]
fn a_serial_line_is_set_up_whenever_it_is_plugged_in() {
    let network = Network::new(1, &[]);
    let device = network[A].file("ttyGPS");
    let nmea = source("nmea", &device) + ",baud=4800";
    let mesh = Mesh::start_with(&network, &["--protocol", "uiop", "--position", &nmea]);

    for east in [100.0, 200.0] {
        assert_eq!(wait_for_reason(&mesh, A, "when it appears").state, "disconnected");
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK;
        let mut receiver = posix_openpt(flags).unwrap();
        grantpt(&receiver).and_then(|()| unlockpt(&receiver)).unwrap();
        symlink(ptsname_r(&receiver).unwrap(), &device).unwrap();
        wait_for_reason(&mesh, A, "reported nothing yet");

        let send = || receiver.write_all(fix(0, east).as_bytes()).unwrap();
        assert_eq!(metres_east(&feed_until(&mesh, A, "known", send)), east);
        let mode = tcgetattr(&receiver).unwrap();
        assert_eq!(cfgetispeed(&mode), BaudRate::B4800);
        assert!(!mode.local_flags.intersects(LocalFlags::ECHO | LocalFlags::ICANON));
        fs::remove_file(&device).unwrap();
    }
}

#[test]
fn a_fifo_outlasts_its_writers() {
    let network = Network::new(1, &[]);
    let fifo = network[A].file("fifo");
    network[A].run(&format!("mkfifo {}", fifo.display()));
    let mesh =
        Mesh::start_with(&network, &["--protocol", "aodv", "--position", &source("nmea", &fifo)]);

    for (text, state) in [(&*fix(0, 5.0), "known"), (NO_FIX, "no_fix"), (&fix(1, 5.0), "known")] {
        assert!(!feed_until(&mesh, A, state, || fs::write(&fifo, text).unwrap()).used);
    }
    let log = mesh.process(A).log();
    assert!(log.contains("aodv makes no use of --position") && !log.contains("closed"), "{log}");
}

#[test]
fn a_log_is_played_at_its_own_pace_and_then_goes_stale() {
    let network = Network::new(1, &[]);
    let (log, capture) = (network[A].file("walk.nmea"), network[A].file("node.pcapng"));
    fs::write(&log, [fix(0, 10.0), fix(1, 20.0), fix(3, 30.0)].concat().trim_end()).unwrap();
    let began = Instant::now();
    let flags = ["--position", &source("nmea", &log), "--capture", capture.to_str().unwrap()];
    let mut mesh = Mesh::start_with(&network, &flags);

    assert_eq!(wait_for_reason(&mesh, A, "the NMEA file has ended").state, "stale");

    assert!(began.elapsed() >= Duration::from_secs(3 + 5));
    mesh.terminate(A);
    assert_eq!(courses(&capture).len(), 3);
}
