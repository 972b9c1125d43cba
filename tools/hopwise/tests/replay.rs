//! `hopwise replay` on a node's own captures, and the commands that write them.

use std::fs;
use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const FAILURE: i32 = 1;
const WRONG_USAGE: i32 = 2;

const SCENARIO: &str = r#"
version = 1
duration = 20
movement.file = "line.movements"
traffic.file = "flows.csv"
faults = [{ at = 5, kind = "restart", node = 1 }]
"#;

/// A folder to run commands in, with the captures that real nodes wrote in format 1.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("new.gz", include_bytes!("captures/v1-from-the-start.pcapng.gz"));
        desk.write("rotated.gz", include_bytes!("captures/v1-rotated.pcapng.gz"));
        desk.write("key", include_bytes!("captures/test.key"));
        desk
    }

    fn with_demo() -> Self {
        let desk = Self::new();
        assert!(desk.hopwise("demo --capture demo.pcapng --capture-node b").status.success());
        desk
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    fn hopwise(&self, arguments: &str) -> Output {
        self.command(env!("CARGO_BIN_EXE_hopwise"), arguments).output().unwrap()
    }

    #[track_caller]
    fn replay(&self, arguments: &str) -> Vec<Value> {
        let output = self.hopwise(&format!("replay --json {arguments}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        lines(&output)
    }

    #[track_caller]
    fn assert_refused(&self, arguments: &str, status: i32, message: &str) -> Output {
        let output = self.hopwise(arguments);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(stderr.contains(message), "{message:?} is not in: {stderr}");
        assert_eq!(output.status.code(), Some(status), "{stderr}");
        output
    }
}

fn lines(output: &Output) -> Vec<Value> {
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect()
}

fn end(lines: &[Value]) -> &Value {
    lines.last().unwrap()
}

/// A later stack may decide otherwise, but it must get through these, and judge every frame.
#[test]
fn captures_of_format_1_replay_whole() {
    let desk = Desk::new();
    for (file, frames_sent, seconds) in [("new.gz", 133, 3.219865), ("rotated.gz", 27, 0.268139)] {
        let lines = lines(&desk.hopwise(&format!("replay {file} --key-file key --json")));
        let count = |field: &str| end(&lines)[field].as_u64().unwrap();
        assert!(count("frames_matched") + count("differences") >= frames_sent, "{file}");
        assert_eq!((&lines[0]["kind"], &end(&lines)["time_s"]), (&"start".into(), &seconds.into()));
    }
}

#[test]
fn the_demo_is_the_same_with_a_capture_and_replays_with_its_cut() {
    let desk = Desk::with_demo();
    assert_eq!(desk.hopwise("demo").stdout, desk.hopwise("demo --capture other.pcapng").stdout);

    let text = String::from_utf8(desk.hopwise("replay demo.pcapng").stdout).unwrap();
    let parts = ["10.42.0.2 starts", "10.42.0.3 is suspect", "Routes at", "that match: all"];
    assert!(parts.map(|part| text.find(part).unwrap()).is_sorted(), "{text}");
    let lines = desk.replay("demo.pcapng");
    assert!(end(&lines)["frames_matched"].as_u64() > Some(1000));
    assert_eq!(end(&lines).get("first_difference"), Some(&Value::Null));
}

#[test]
fn a_simulation_is_the_same_with_captures_and_each_replays_across_a_restart() {
    let desk = Desk::new();
    desk.write("line.toml", SCENARIO.as_bytes());
    desk.write("line.movements", b"0 0 0\n0 200 0\n0 400 0\n");
    desk.write("flows.csv", b"src,dst,start_s,stop_s,rate_pps,bytes\n0,2,1,10.9,4,512\n");
    let capture = "--capture run.pcapng --capture-node 0 --capture-node 1";
    let recorded = desk.hopwise(&format!("sim line.toml --json {capture}"));
    assert_eq!(lines(&recorded), lines(&desk.hopwise("sim line.toml --json")));

    for (node, runs) in [(0, 1), (1, 2)] {
        let lines = desk.replay(&format!("run-{node}.pcapng"));
        assert_eq!(lines.iter().filter(|line| line["kind"] == "start").count(), runs);
        assert!(end(&lines)["frames_matched"].as_u64() > Some(35));
    }
    desk.assert_refused("sim line.toml --capture x --capture-node 3", WRONG_USAGE, "from 0 to 2");
    desk.assert_refused("sim line.toml --capture no/x", FAILURE, "cannot write the capture no/x");
    desk.assert_refused("sim line.toml --capture flows.csv", FAILURE, "another kind of file");
    assert!(desk.hopwise("sim line.toml --capture run-0.pcapng").status.success());
    desk.assert_refused("sim line.toml --capture /dev/full", FAILURE, "No space left");
}

#[test]
fn it_stops_at_a_time_and_keeps_to_an_address() {
    let desk = Desk::with_demo();
    let early = desk.replay("demo.pcapng --until 0.25");
    assert!(early.iter().all(|line| line["time_s"].as_f64() <= Some(0.25)));
    assert!(end(&early)["time_s"].as_f64() > Some(0.24));

    let about_c = desk.replay("demo.pcapng --address 10.42.0.3");
    let [_start, events @ .., last] = &about_c[..] else { panic!("{about_c:?}") };
    assert!(events.len() > 3 && events.iter().all(|line| line["neighbour"] == "10.42.0.3"));
    assert_eq!(last["routes"].as_array().unwrap().len(), 1);
    assert_eq!(desk.replay("demo.pcapng --address 02-00-00-00-00-02"), about_c);

    desk.assert_refused("replay demo.pcapng --until -1", WRONG_USAGE, "give seconds");
    desk.assert_refused("replay demo.pcapng --address host", WRONG_USAGE, "give one IP address");
}

#[test]
fn a_difference_or_a_cut_fails_after_all_else_is_told() {
    let desk = Desk::with_demo();
    let capture = desk.read("demo.pcapng");
    desk.write("cut", &capture[..capture.len() / 2 + 1]);
    let output = desk.assert_refused("replay cut --json", FAILURE, "cut: cut short after frame");
    assert!(end(&lines(&output))["frames_matched"].as_u64() > Some(500));

    let from_b_to_c = [2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1, 0x88, 0xb5];
    let place = capture.windows(14).position(|bytes| bytes == from_b_to_c).unwrap();
    let mut altered = capture;
    altered[place + 20] ^= 1;
    desk.write("altered", &altered);
    let output = desk.assert_refused("replay altered --json", FAILURE, "differs, first at frame");
    let frame = end(&lines(&output))["first_difference"].as_u64().unwrap();
    let decoded = String::from_utf8(desk.hopwise("decode altered").stdout).unwrap();
    let first = decoded.lines().position(|line| line.contains(":01 > 02:00:00:00:00:02"));
    assert_eq!(first.map(|index| index as u64 + 1), Some(frame));
}

#[test]
fn what_cannot_be_replayed_is_named() {
    let desk = Desk::new();
    desk.assert_refused("replay new.gz", FAILURE, "add its --key-file");
    desk.assert_refused("replay key", FAILURE, "key: not a capture");
    desk.assert_refused("replay .", FAILURE, "it is a directory");
    desk.assert_refused("replay /dev/zero", FAILURE, "not a capture");
    desk.assert_refused("replay absent", FAILURE, "absent: No such file");
}

#[test]
fn a_pipe_gives_the_same() {
    let desk = Desk::with_demo();
    let mut command = desk.command(env!("CARGO_BIN_EXE_hopwise"), "replay - --json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&desk.read("demo.pcapng")).unwrap();
    assert_eq!(lines(&child.wait_with_output().unwrap()), desk.replay("demo.pcapng"));
}

#[test]
fn wireshark_opens_a_capture_and_what_it_saves_still_replays() {
    let desk = Desk::with_demo();
    let fields = "-r demo.pcapng -T fields -e frame.interface_name -e frame.packet_flags_direction";
    let Ok(output) = desk.command("tshark", fields).output() else {
        return println!("SKIP: tshark is not installed");
    };
    let listing = String::from_utf8(output.stdout).unwrap();
    let sent = listing.lines().filter(|line| line.starts_with("air") && line.ends_with('2'));
    let original = desk.replay("demo.pcapng");
    assert!(output.status.success());
    assert_eq!(end(&original)["frames_matched"], sent.count());

    let edit = |flags: &str| {
        assert!(desk.command("editcap", flags).status().unwrap().success());
    };
    for flags in ["-F pcap", "-F nsecpcap", "-F pcapng -t 1000"] {
        edit(&format!("{flags} demo.pcapng saved"));
        assert_eq!(desk.replay("saved"), original, "{flags}");
    }
    edit("demo.pcapng saved 100");
    desk.assert_refused("replay saved", FAILURE, "filtered");
    edit("-s 1000 demo.pcapng saved");
    desk.assert_refused("replay saved", FAILURE, "snap length");
}

#[test]
fn capture_settings_are_checked() {
    let desk = Desk::new();
    let check = |settings: &str| {
        let base = "version = 1\naddress = '10.42.0.1/16'\nlink = 'eth0'\nopen = true\n";
        desk.write("node.toml", format!("{base}{settings}").as_bytes());
        "check node.toml"
    };
    for size in ["2000000", "'2MB'", "'2 mb'", "'0.002G'", "2_000_000"] {
        let settings = format!("capture = 'x'\ncapture-size = {size}\ncapture-files = 3");
        let shown = String::from_utf8(desk.hopwise(check(&settings)).stdout).unwrap();
        assert!(shown.contains(" 2000000\n") && shown.contains(" 3\n"), "{size}: {shown}");
    }
    for (settings, message) in [
        ("capture = 'x'\ncapture-size = 64", "line 6: `capture-size` cannot be 64: give a size"),
        ("capture = 'x'\ncapture-size = '1,5MB'", "line 6"),
        ("capture = 'x'\ncapture-files = 0", "line 6: `capture-files` cannot be 0"),
        ("capture = './node.toml'", "line 5: the capture would replace"),
        ("capture-files = 2", "line 5: `capture-files` needs --capture"),
    ] {
        desk.assert_refused(check(settings), FAILURE, message);
    }
}
