//! `sim --load`, and sweeps with a load.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::hopwise;
use crate::made::*;

const LINE: &str = "version = 1\nmovement = { model = 'line', nodes = 4 }\n";

/// Forty packets each way and a broadcast, a burst that no queue holds, and a line of nodes.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let talk = (0..40).flat_map(|n| [at(100 * n, between(1, 2)), at(100 * n + 50, between(2, 1))]);
    let broadcast = at(4000, packet(host(1), [255; 4].into(), 100));
    let burst = (0..40).map(|n| offloaded_segment(25 * n, 60_000));
    fs::write(folder.path().join("talk"), pcapng(RAW_IP, talk.chain([broadcast]))).unwrap();
    fs::write(folder.path().join("burst"), pcapng(RAW_IP, burst)).unwrap();
    fs::write(folder.path().join("line.toml"), LINE).unwrap();
    folder
}

#[track_caller]
fn figures(folder: &TempDir, arguments: &str) -> Value {
    let (status, printed) = hopwise(folder.path(), &format!("sim {arguments} --json"));
    assert_eq!(status, 0, "{printed}");
    serde_json::from_str(&printed).unwrap()
}

#[test]
fn a_load_crosses_the_mesh_between_its_hosts_nodes() {
    let folder = folder();
    for protocol in ["dos", "aodv"] {
        let pins = "--load-host 192.0.2.1=0 --load-host 192.0.2.2=3";
        let run = figures(&folder, &format!("line.toml --load talk {pins} --protocol {protocol}"));
        assert_eq!(json!([run["sent"], run["delivered"], run["data_hops"]]), json!([80, 80, 3.0]));
        let hosts =
            json!([{"address": "192.0.2.1", "node": 0}, {"address": "192.0.2.2", "node": 3}]);
        let report = json!({
            "read": 81, "used": 80, "packets": 80, "bytes": 8000, "left_out": {"not_unicast": 1},
            "adjusted": {}, "cut_short": null, "hosts": hosts,
        });
        assert_eq!(run["load"], report);
    }
    let table = hopwise(folder.path(), "sim line.toml --load talk").1;
    let table = Vec::from_iter(table.split_whitespace()).join(" ");
    assert!(table.contains("read 81 left out: broadcast or multicast 1 used 80"), "{table}");
    assert!(table.contains("HOST NODE 192.0.2.1 0 192.0.2.2 1"), "{table}");
}

#[test]
fn a_load_is_sent_as_a_flow_of_the_same_packets_would_be() {
    let folder = folder();
    let steady = (0..20).map(|n| at(250 * n, packet(host(1), host(2), 540)));
    fs::write(folder.path().join("steady"), pcapng(RAW_IP, steady)).unwrap();
    let flow = "src,dst,start_s,stop_s,rate_pps,bytes\n0,1,0,5,4,512\n";
    fs::write(folder.path().join("flow"), flow).unwrap();
    let [mut load, mut flow] = ["--load steady", "--flows flow"]
        .map(|traffic| figures(&folder, &format!("line.toml {traffic} --duration 9")));
    assert!(load.as_object_mut().unwrap().remove("load").is_some());
    flow["flows"] = 0.into();
    assert_eq!(load, flow);
}

#[test]
fn an_overload_adds_up_and_repeats() {
    let folder = folder();
    for profile in ["default", "paper"] {
        let arguments = format!("line.toml --load burst --duration 1 --profile {profile}");
        let run = figures(&folder, &arguments);
        let fates = ["delivered", "dropped", "queued"].map(|fate| run[fate].as_u64().unwrap());
        assert!(fates.iter().all(|&count| count > 0), "{run}");
        assert_eq!(json!([run["sent"], run["load"]["packets"]]), json!([1680, 1680]));
        assert_eq!(fates.iter().sum::<u64>(), 1680);
        assert_eq!(figures(&folder, &arguments), run);
    }
}

#[test]
fn the_flag_takes_the_place_of_a_scenarios_traffic() {
    let folder = folder();
    let run = figures(&folder, "--preset patent-50-10 --load talk --duration 5");
    assert_eq!(json!([run["flows"], run["sent"]]), json!([0, 80]));
    let run = figures(&folder, "line.toml --load talk --set traffic.sources=1 --duration 5");
    assert!(run["sent"].as_u64() > Some(80), "{run}");
}

#[test]
fn a_wrong_file_fails_and_a_wrong_flag_is_wrong_usage() {
    let folder = folder();
    for (arguments, status, cause) in [
        ("--load absent", 1, "absent: cannot be read"),
        ("--load line.toml", 1, "line.toml: not a capture"),
        ("--load talk --load-host 192.0.2.1=99", 2, "names node 99"),
        ("--load-host 192.0.2.1=1", 2, "`load.file` is missing"),
    ] {
        let refusal = hopwise(folder.path(), &format!("sim {arguments}"));
        assert!(refusal.0 == status && refusal.1.contains(cause), "{refusal:?}");
    }
}

#[test]
fn a_sweep_notices_that_its_load_has_changed() {
    let folder = folder();
    let sweep =
        "version = 1\nseeds = 1\n[[scenario]]\nfile = 'line.toml'\n[set]\nload.file = 'one'";
    fs::write(folder.path().join("study.toml"), sweep).unwrap();
    let sweep_with = |middle| {
        let records = [at(0, between(1, 2)), middle, at(9, between(1, 2))];
        fs::write(folder.path().join("one"), pcapng(RAW_IP, records)).unwrap();
        hopwise(folder.path(), "sweep study.toml")
    };
    for _ in 0..2 {
        let (status, printed) = sweep_with(at(5, between(1, 2)));
        assert_eq!(status, 0, "{printed}");
    }
    for changed in [at(6, between(1, 2)), at(5, between(2, 1))] {
        let (status, printed) = sweep_with(changed);
        assert!(status == 1 && printed.contains("other settings or input files"), "{printed}");
    }
}
