//! The presets, and the movement and flows that are drawn for them.

use std::time::Duration;

use hopwise_sim::scenario::{PRESETS, Scenario, Spec};
use toml::Value;

fn preset_with<const N: usize>(overrides: [(&str, Value); N]) -> Scenario {
    let mut spec = Spec::preset("patent-50-30").unwrap();
    for (key, value) in overrides {
        spec.set(key, value).unwrap();
    }
    spec.resolve().unwrap()
}

#[test]
fn each_preset_has_the_nodes_and_keeps_up_the_flows_of_its_name() {
    for preset in PRESETS {
        let scenario = Spec::preset(preset.name).unwrap().resolve().unwrap();
        for now in (10..895).map(Duration::from_secs) {
            let busy = scenario.flows.iter().filter(|flow| (flow.start..flow.stop).contains(&now));
            let (_, size) = preset.name.split_once('-').unwrap();
            assert_eq!(format!("{}-{}", scenario.tracks.len(), busy.count()), size);
        }
        assert!(scenario.flows.iter().all(|flow| flow.from != flow.to));
    }
}

#[test]
fn flow_lengths_are_exponential() {
    let flows = preset_with([("duration", 30_000.into())]).flows;
    let lengths = || flows.iter().map(|flow| (flow.stop - flow.start).as_secs_f64());
    let mean = lengths().sum::<f64>() / flows.len() as f64;
    let share_above_mean =
        lengths().filter(|&each| each > 100.0).count() as f64 / flows.len() as f64;
    assert!((mean - 100.0).abs() < 4.0, "{mean}");
    assert!((share_above_mean - (-1.0_f64).exp()).abs() < 0.02, "{share_above_mean}");
}

#[test]
fn nodes_pause_and_move_by_turns_within_the_area_and_the_speeds() {
    for track in preset_with([("movement.pause", 30.into())]).tracks {
        for (index, leg) in track.waypoints.windows(2).enumerate() {
            let time = leg[1].at_s - leg[0].at_s;
            let speed = (leg[1].x - leg[0].x).hypot(leg[1].y - leg[0].y) / time;
            let is_pause = speed == 0.0 && (time - 30.0).abs() < 1e-9;
            assert!(if index % 2 == 0 { is_pause } else { (1.0..=20.0).contains(&speed) });
            assert!((0.0..1500.0).contains(&leg[1].x) && (0.0..300.0).contains(&leg[1].y));
        }
        assert!(track.waypoints.last().unwrap().at_s >= 870.0);
    }
}

#[test]
fn a_pause_as_long_as_the_run_means_no_movement() {
    let tracks = preset_with([("movement.pause", 900.into())]).tracks;
    assert!(tracks.iter().all(|track| track.waypoints.len() == 1));
}

#[test]
fn the_draw_follows_the_seed_and_not_the_routing() {
    let usual = preset_with([]);
    let switches = vec!["no-multipath"].into();
    let rerouted = preset_with([("profile", "default".into()), ("switches", switches)]);
    assert_eq!((&usual.tracks, &usual.flows), (&rerouted.tracks, &rerouted.flows));
    assert_eq!(usual.flows, preset_with([("movement.pause", 100.into())]).flows);

    let reseeded = preset_with([("seed", 2.into())]);
    assert!(reseeded.tracks.iter().all(|track| !usual.tracks.contains(track)));
    assert!(reseeded.flows.iter().all(|flow| !usual.flows.contains(flow)));
}
