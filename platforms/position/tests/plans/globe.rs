use crate::*;

fn place(latitude: f64, longitude: f64) -> Location {
    Location { latitude, longitude, altitude: Some(100.0) }
}

#[test]
fn a_leg_crosses_the_antimeridian_the_short_way() {
    for east in ["-179.999", "180.001"] {
        let mut node =
            Node::following(&format!("t,lat,lon,alt\n0,-17,179.999,100\n20,-17,{east},100\n"));
        node.assert_passes(10.0, place(-17.0, 180.0));
    }
}

#[test]
fn a_leg_goes_over_the_pole() {
    let mut node = Node::following("t,lat,lon,alt\n0,89,10,100\n4000,89,-170,100\n");
    node.assert_passes(1000.0, place(89.5, 10.0));
    node.assert_passes(2000.0, place(90.0, 0.0));
    node.assert_passes(3000.0, place(89.5, -170.0));
}

#[test]
fn a_node_may_stand_on_a_pole() {
    Node::following("lat,lon,alt\n-90,0,100\n").assert_rests(0.0, place(-90.0, 0.0));
}

#[test]
fn a_long_leg_keeps_its_altitude() {
    let mut node = Node::following("t,lat,lon,alt\n0,60,-20,100\n10000,65,20,100\n");
    for seconds in (0..10_000).step_by(37) {
        let altitude = node.on_plan(seconds.into(), None).location.altitude.unwrap();
        assert!((altitude - 100.0).abs() < 4.0, "{altitude} m after {seconds} s");
    }
}

#[test]
fn the_far_side_of_the_earth_is_off_the_plan() {
    let antipode = Location { latitude: 0.0, longitude: -150.0, altitude: None };
    let progress = Node::following("lat,lon\n0,30\n").progress(0.0, Some(antipode));
    assert!(matches!(progress, Progress::Off { distance_m } if distance_m > 1e7), "{progress:?}");
}
