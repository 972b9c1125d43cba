use serde_json::{Value, json};

use crate::*;

const PLANE: u8 = 1;
const QUADROTOR: u8 = 2;
const ROVER: u8 = 10;
const VTOL: u8 = 20;

/// From a home 100 m above the sea, hovering at 5 m/s and cruising at 20.
fn mission(vehicle: u8, items: impl IntoIterator<Item = Value>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    (1..).zip(&mut items).for_each(|(id, item)| item["doJumpId"] = json!(id));
    let mission = json!({ "vehicleType": vehicle, "hoverSpeed": 5, "cruiseSpeed": 20,
        "plannedHomePosition": [0, 30, 100], "items": items });
    json!({ "fileType": "Plan", "mission": mission }).to_string()
}

/// At 30 m above the home.
fn go(command: u16, first: f64, east: f64) -> Value {
    let params = json!([first, 0, 0, null, 0, at(east, 0.0).longitude, 30]);
    json!({ "type": "SimpleItem", "command": command, "frame": 3, "params": params })
}

fn land(command: u16, east: f64) -> Value {
    let mut item = go(command, 0.0, east);
    item["params"][6] = json!(0);
    item
}

fn order(command: u16, first: f64, second: f64) -> Value {
    let params = json!([first, second, 0, 0, 0, 0, 0]);
    json!({ "type": "SimpleItem", "command": command, "frame": 2, "params": params })
}

fn aloft(east: f64) -> Location {
    above(at(east, 0.0), 130.0)
}

fn grounded(east: f64) -> Location {
    above(at(east, 0.0), 100.0)
}

#[test]
fn a_multirotor_climbs_holds_speeds_up_surveys_and_returns() {
    let mut node = Node::following(SURVEY_PLAN);
    for (seconds, east, north, altitude) in [
        (5.0, 0.0, 0.0, 1115.0),
        (20.0, 50.0, 0.0, 1130.0),
        (44.0, 100.0, 0.0, 1130.0),
        (50.0, 100.0, 50.0, 1130.0),
        (65.0, 0.0, 100.0, 1130.0),
        (85.0, 0.0, 0.0, 1115.0),
    ] {
        node.assert_passes(seconds, above(at(east, north), altitude));
    }
    node.assert_rests(96.0, above(at(0.0, 0.0), 1100.0));
}

#[test]
fn a_plane_cruises_through_holds_and_glides_down_its_landing_pattern() {
    let pattern = json!({ "type": "ComplexItem", "complexItemType": "fwLandingPattern",
        "altitudesAreRelative": true, "landCoordinate": [0, 30, 0],
        "landingApproachCoordinate": [0, at(400.0, 0.0).longitude, 30] });
    let mut node =
        Node::following(&mission(PLANE, [go(22, 15.0, 400.0), go(16, 60.0, 800.0), pattern]));
    node.assert_passes(10.0, above(at(200.0, 0.0), 115.0));
    node.assert_passes(50.0, aloft(600.0));
    node.assert_passes(70.0, above(at(200.0, 0.0), 115.0));
    node.assert_rests(81.0, grounded(0.0));
}

#[test]
fn a_vtol_cruises_between_its_transitions() {
    let items = [go(84, 0.0, 200.0), order(3000, 3.0, 0.0), land(85, 300.0)];
    let mut node = Node::following(&mission(VTOL, items));
    node.assert_passes(20.0, aloft(200.0));
    node.assert_passes(30.0, aloft(250.0));
    node.assert_rests(61.0, grounded(300.0));
}

#[test]
fn a_rover_keeps_to_the_ground() {
    Node::following(&mission(ROVER, [go(16, 0.0, 200.0)])).assert_passes(5.0, at(100.0, 0.0));
}

#[test]
fn altitudes_need_a_known_ground() {
    let mut over_terrain = go(16, 0.0, 100.0);
    over_terrain["frame"] = json!(10);
    Node::following(&mission(QUADROTOR, [over_terrain.clone()])).assert_rests(31.0, at(100.0, 0.0));
    over_terrain["AMSLAltAboveTerrain"] = json!(130);
    Node::following(&mission(QUADROTOR, [over_terrain])).assert_rests(31.0, aloft(100.0));
    let no_terrain_data = mission(QUADROTOR, [go(16, 0.0, 100.0)]).replace("30,100]", "30,0]");
    Node::following(&no_terrain_data).assert_rests(31.0, at(100.0, 0.0));
}

#[test]
fn a_mission_goes_on_from_a_landing_only_by_a_takeoff() {
    let delivery = [go(22, 0.0, 0.0), land(21, 100.0), order(93, 10.0, 0.0), go(22, 0.0, 100.0)];
    Node::following(&mission(QUADROTOR, delivery))
        .assert_passes(65.0, above(at(100.0, 0.0), 115.0));
    let alternative = [go(22, 0.0, 0.0), land(21, 100.0), go(16, 0.0, 500.0)];
    Node::following(&mission(QUADROTOR, alternative)).assert_rests(51.0, grounded(100.0));
}

#[test]
fn an_unlimited_loiter_is_the_end() {
    let items = [go(19, 30.0, 100.0), go(17, 0.0, 200.0), go(16, 0.0, 500.0)];
    let mut node = Node::following(&mission(QUADROTOR, items));
    node.assert_passes(60.0, aloft(100.0));
    node.assert_rests(81.0, aloft(200.0));
}

fn laps(repeats: f64) -> String {
    mission(
        QUADROTOR,
        [go(22, 0.0, 0.0), go(16, 0.0, 100.0), go(16, 0.0, 0.0), order(177, 2.0, repeats)],
    )
}

#[test]
fn a_jump_repeats_as_often_as_it_says() {
    let mut node = Node::following(&laps(2.0));
    node.assert_passes(110.0, aloft(100.0));
    node.assert_rests(131.0, aloft(0.0));
}

#[test]
fn an_endless_jump_repeats_for_a_day() {
    let mut node = Node::following(&laps(-1.0));
    assert!(node.on_plan(86_000.0, None).renew_in.is_some());
    node.assert_rests(87_000.0, aloft(0.0));
}

#[test]
fn jumps_are_bounded() {
    assert_refused(laps(1e9), "mission.items[", "limit of 200000 points");
    assert_refused(mission(QUADROTOR, [order(177, 1.0, 1e9)]), "", "limit of 1000000 steps");
    Node::following(&mission(QUADROTOR, [order(177, 1.0, -1.0)])).assert_rests(0.0, grounded(0.0));
}

#[test]
fn a_wrong_item_is_refused_by_its_index() {
    let mut local = go(16, 0.0, 10.0);
    local["frame"] = json!(1);
    for (item, cause) in [
        (go(34, 0.0, 10.0), "(command 34): where it takes the vehicle cannot be predicted"),
        (order(93, -1.0, 12.0), "time of day"),
        (order(177, 9.0, 1.0), "no item has that doJumpId"),
        (go(16, -5.0, 10.0), "the hold must be"),
        (local, "frame 1"),
        (json!({ "type": "SimpleItem", "command": 16, "params": [0] }), "1 params, not 7"),
        (json!({ "type": "ComplexItem", "complexItemType": "StructureScan" }), "`StructureScan`"),
    ] {
        assert_refused(mission(QUADROTOR, [go(22, 0.0, 0.0), item]), "mission.items[1]", cause);
    }
    let swapped = SURVEY_PLAN.replace("0.000904, 30,", "130, 0.1,");
    assert_refused(swapped, "items[3].TransectStyleComplexItem.Items[2]", "swapped?");
}

#[test]
fn a_wrong_mission_is_refused() {
    assert_refused(format!("// field 2\n{SURVEY_PLAN}"), "line 1", "expected value");
    assert_refused("{}", "line 1", "missing field `mission`");
    assert_refused(mission(PLANE, []), "mission.items", "empty");
    assert_refused(SURVEY_PLAN.replace("[0, 30, 1100]", "[0, 0, 0]"), "plannedHome", "not set");
    assert_refused(SURVEY_PLAN.replace("Speed\": 5", "Speed\": 0"), "hoverSpeed", "must be from");
    assert_refused(SURVEY_PLAN.replace("178", "\"fast\""), "line 15", "expected u16");
    let nested = r#"{"type":"ComplexItem","TransectStyleComplexItem":{"Items":["#.repeat(10_000);
    assert_refused(format!(r#"{{"mission":{{"items":[{nested}"#), "line 1", "recursion limit");
}
