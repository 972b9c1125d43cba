//! AODV and DSR beside ns-2's, on the same movement and flow files.

use std::path::Path;
use std::{env, fs};

use hopwise_sim::scenario::Spec;

use super::*;

/// Compares the row of ns-2's figures for these files.
fn compare(protocol: Protocol, movement: &str, flows: &str, delivery_within: f64) {
    let Some(corpus) = env::var_os("HOPWISE_CORPUS") else {
        return println!("SKIP: HOPWISE_CORPUS is not set");
    };
    let folder = Path::new(&corpus).join("scenarios");
    let table = fs::read_to_string(folder.join("ns2-reference.csv")).unwrap();
    let row =
        table.lines().find_map(|row| row.strip_prefix(&format!("{protocol},{movement},{flows},")));
    let figures: Vec<f64> = row.unwrap().split(',').map(|field| field.parse().unwrap()).collect();
    let [duration_s, sent, delivery, _, control, _] = figures[..] else { panic!("{figures:?}") };

    let mut spec = Spec::default();
    for (key, file) in [("movement.file", movement), ("traffic.file", flows)] {
        spec.set(key, folder.join(file).to_str().unwrap().into()).unwrap();
    }
    spec.set("duration", duration_s.into()).unwrap();
    let scenario = spec.resolve().unwrap();
    let ours = run(&Scenario { protocol, profile: Profile::Paper, ..scenario });

    assert!((ours.sent as f64 / sent - 1.0).abs() < 0.001, "{ours:?}");
    assert!((ours.delivery.unwrap() - delivery).abs() <= delivery_within, "{ours:?}");
    assert!((0.5..=2.0).contains(&(ours.control_per_delivered.unwrap() / control)), "{ours:?}");
}

#[test]
fn agrees_with_ns2_when_nodes_never_pause() {
    for protocol in [Protocol::Aodv, Protocol::Dsr] {
        compare(protocol, "n50-pause0-1.ns_movements", "n50-flows10-1.csv", 0.03);
    }
}

#[test]
fn agrees_with_ns2_when_nodes_pause() {
    for protocol in [Protocol::Aodv, Protocol::Dsr] {
        compare(protocol, "n50-pause300-1.ns_movements", "n50-flows10-1.csv", 0.03);
    }
}
