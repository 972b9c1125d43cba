//! `hopwise sim`, from the command line to the figures.

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

const FAILURE: i32 = 1;
const WRONG_USAGE: i32 = 2;

/// Three nodes 200 m apart, and 40 packets from one end to the other.
const FILES: [(&str, &str); 4] = [
    ("line.movements", "0 0 0\n0 200 0\n0 400 0\n"),
    ("flows.csv", "src,dst,start_s,stop_s,rate_pps,bytes\n0,2,1,10.9,4,512\n"),
    ("absent.csv", "src,dst,start_s,stop_s,rate_pps,bytes\n0,2,1,2,4,512\n0,3,1,2,4,512\n"),
    ("line.toml", "version = 1\nmovement.file = 'line.movements'\ntraffic.file = 'flows.csv'\n"),
];

fn sim_with(files: &[(&str, &str)], arguments: &str) -> Output {
    let directory = TempDir::new().unwrap();
    for (name, text) in FILES.iter().chain(files) {
        fs::write(directory.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_hopwise"));
    command.current_dir(&directory).arg("sim").args(arguments.split_whitespace()).output().unwrap()
}

/// What a run that must succeed prints. With no terminal, it shows no progress.
#[track_caller]
fn printed(output: Output) -> String {
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn figures(arguments: &str) -> Value {
    serde_json::from_str(&printed(sim_with(&[], &format!("{arguments} --json")))).unwrap()
}

#[track_caller]
fn assert_refused(arguments: &str, status: i32, message: &str) {
    let output = sim_with(&[], arguments);
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    assert!(stderr.contains(message), "{message:?} is not in: {stderr}");
    assert_eq!(output.stdout, b"");
}

#[test]
fn a_bare_command_runs_a_small_mesh_and_prints_a_table() {
    let table = printed(sim_with(&[], ""));
    assert!(table.contains("nodes 20"), "{table}");
    let delivery = table.lines().find_map(|line| line.strip_prefix("delivery")).unwrap();
    assert!(delivery.trim().parse::<f64>().unwrap() > 0.9, "{table}");
}

#[test]
fn each_protocol_carries_a_flow_file_over_a_movement_file() {
    for protocol in ["dos", "aodv"] {
        let run = figures(&format!(
            "--movement line.movements --flows flows.csv --protocol {protocol} --profile paper"
        ));
        let exact = json!({
            "protocol": protocol, "profile": "paper", "nodes": 3, "sent": 40, "delivered": 40,
            "delivery": 1.0, "data_hops": 2.0, "loop_ratio": 0.0, "table_loops": 0,
        });
        for (field, value) in exact.as_object().unwrap() {
            assert_eq!(&run[field], value, "{field} in {run}");
        }
        for field in ["latency_ms", "control_per_delivered"] {
            assert!(run[field].as_f64().unwrap() > 0.0, "{field} in {run}");
        }
    }
}

#[test]
fn flags_win_over_the_file() {
    assert_eq!(figures("line.toml --duration 5.9")["sent"], 20);
    assert_eq!(figures("line.toml --range 150")["delivered"], 0);
    assert_eq!(figures("line.toml --range 450 --sense-range 450")["data_hops"], 1.0);
    assert_eq!(figures("line.toml --rts off")["mac"]["rts"], 0);
    assert_ne!(figures("line.toml --rts on")["mac"]["rts"], 0);
    assert_eq!(figures("line.toml --switch no-multipath")["switches"], json!(["no-multipath"]));
    assert_eq!(figures("line.toml --set movement.model=grid --set movement.nodes=9")["nodes"], 9);
}

#[test]
fn files_take_the_place_of_a_presets_movement_and_traffic() {
    let run = figures("--preset patent-100-30 --movement line.movements --flows flows.csv");
    assert_eq!(["nodes", "sent", "duration_s"].map(|field| run[field].clone()), [3.0, 40.0, 900.0]);
}

#[test]
fn a_seed_repeats_its_run_and_another_does_not() {
    let run = |seed| figures(&format!("--duration 10 --seed {seed}"));
    assert_eq!(run(7), run(7));
    assert_ne!(run(7)["latency_ms"], run(8)["latency_ms"]);
}

#[test]
fn the_presets_are_listed() {
    let list = printed(sim_with(&[], "--list-presets"));
    assert!(list.contains("patent-100-30  The DOS patent's 100 nodes"), "{list}");
}

#[test]
fn the_manuals_scenario_runs() {
    let manual = include_str!("../../../docs/simulation.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    let table = printed(sim_with(&[("example.toml", example)], "example.toml"));
    assert!(table.contains("TCP FROM"), "{table}");
}

#[test]
fn a_wrong_file_is_a_failure() {
    assert_refused("line.toml --flows absent.csv", FAILURE, "absent.csv, line 3: dst names node 3");
    assert_refused("--movement flows.csv", FAILURE, "flows.csv, line 1: ");
    assert_refused("flows.csv", FAILURE, "flows.csv, line 1: ");
    assert_refused("missing.toml", FAILURE, "missing.toml: cannot be opened");
}

#[test]
fn a_wrong_flag_is_wrong_usage() {
    for (arguments, message) in [
        ("--preset patent", "patent-50-10"),
        ("line.toml --preset patent-50-10", "cannot be used with"),
        ("line.toml --duration -5", "`duration` must be from"),
        ("--range nan", "not NaN"),
        ("--range 300 --sense-range 200", "at least the range"),
        ("--rts maybe", "on, off"),
        ("--switch hellos", "has no `hellos` switch"),
        ("--set pause", "movement.pause=300"),
        ("line.toml --set movment.pause=3", "`movment` is not a key"),
        ("line.toml --set movement.pause=3", "`movement.pause` is not a key"),
    ] {
        assert_refused(arguments, WRONG_USAGE, message);
    }
}
