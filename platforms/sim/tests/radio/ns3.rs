//! Saturation goodput beside ns-3's. `--nocapture` shows the table.

use std::f64::consts::TAU;
use std::path::Path;
use std::{env, fs};

use super::*;

const WARM_UP: Micros = 1_000_000;
const MEASURED: Micros = 30_000_000;
const RELAY_QUEUE: usize = 50;

/// Nodes, and each one's next hop. The sink has none, and those that are nobody's are sources.
fn topology(name: &str, senders: u16) -> (Vec<Track>, Vec<Option<NodeId>>) {
    match name {
        "cell" => {
            let angles = (0..senders).map(|sender| TAU * f64::from(sender) / f64::from(senders));
            let ring =
                angles.map(|angle| (still_at(50.0 * angle.cos(), 50.0 * angle.sin()), Some(A)));
            [(still_at(0.0, 0.0), None)].into_iter().chain(ring).unzip()
        }
        "hidden" => (line(&[0.0, -200.0, 200.0]), vec![None, Some(A), Some(A)]),
        "chain" => (
            line(&[0.0, 200.0, 400.0, 600.0, 800.0]),
            vec![None, Some(A), Some(B), Some(C), Some(D)],
        ),
        _ => panic!("there is no topology `{name}`"),
    }
}

fn goodput_kbit_s(radio: Radio, tracks: &[Track], next_hops: &[Option<NodeId>], seed: u64) -> f64 {
    let mut air = Bench::new(radio, tracks, seed).air;
    let is_source = |node: NodeId| !next_hops.contains(&Some(node));
    let send = |air: &mut Air<'_>, now, node: NodeId| {
        air.send(now, node, next_hops[node.index()], &PACKET);
    };
    let nodes = (0..tracks.len() as u16).map(NodeId);
    nodes.filter(|&node| is_source(node)).for_each(|node| send(&mut air, 0, node));

    let (mut report, mut queued, mut delivered) = (Report::default(), vec![0; tracks.len()], 0);
    while let Some(now) = air.run(WARM_UP + MEASURED, &mut report) {
        for &node in &report.receivers {
            if next_hops[node.index()].is_none() {
                delivered += u64::from(now >= WARM_UP);
            } else if queued[node.index()] < RELAY_QUEUE {
                queued[node.index()] += 1;
                send(&mut air, now, node);
            }
        }
        match report.status {
            Some(_) if is_source(report.sender) => send(&mut air, now, report.sender),
            Some(_) => queued[report.sender.index()] -= 1,
            None => {}
        }
    }
    (delivered * 512 * 8) as f64 * 1e3 / MEASURED as f64
}

#[test]
fn goodput_agrees_with_ns3() {
    let Some(corpus) = env::var_os("HOPWISE_CORPUS") else {
        return println!("SKIP: HOPWISE_CORPUS is not set");
    };
    let table = fs::read_to_string(Path::new(&corpus).join("scenarios/ns3-mac-goodput.csv"));
    let table = table.expect("the corpus has ns-3's figures");
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert!(!rows.is_empty());

    let disagrees = |row: &&str| {
        let fields: Vec<_> = row.split(',').collect();
        let [name, senders, sense_m, rts, strict, seed, _, theirs] = fields[..] else {
            panic!("`{row}` does not have eight fields");
        };
        let radio = Radio {
            sense_range_m: sense_m.parse().unwrap(),
            rts: rts == "1",
            // Unless it is made strict, ns-3's receiver is as good as theory allows.
            capture_db: if strict == "1" { f64::INFINITY } else { 0.0 },
            ..Radio::default()
        };
        let (tracks, next_hops) = topology(name, senders.parse().unwrap());
        let ours = goodput_kbit_s(radio, &tracks, &next_hops, seed.parse().unwrap());
        let error = ours / theirs.parse::<f64>().unwrap() - 1.0;
        println!("{row:<32} ours {ours:6.1} {:+5.1}%", error * 100.0);
        error.abs() > if name == "cell" { 0.05 } else { 0.20 }
    };
    assert_eq!(rows.into_iter().filter(disagrees).collect::<Vec<_>>(), [""; 0]);
}
