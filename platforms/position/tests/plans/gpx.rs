use crate::*;

fn route(points: &str) -> String {
    format!("<gpx>\n<wpt lat='9' lon='9'/><rte>\n{points}\n</rte></gpx>")
}

#[test]
fn a_track_is_the_same_plan_as_its_table() {
    let (mut track, mut table) = (Node::following(PATROL_GPX), Node::following(PATROL_CSV));
    for seconds in (0..300).step_by(15).map(f64::from) {
        assert_eq!(track.progress(seconds, None), table.progress(seconds, None));
    }
}

#[test]
fn points_between_two_times_are_passed_at_an_even_speed() {
    let mut node = Node::following(&route(
        "<rtept lat='0' lon='30'><time>2030-05-17T09:30:00</time></rtept>
         <rtept lat='0' lon='30.000898'/>
         <rtept lat='0.002713' lon='30.000898'><time>2030-05-17T09:30:40.0Z</time></rtept>",
    ));
    node.assert_passes(10.0, at(100.0, 0.0));
    node.assert_passes(25.0, at(100.0, 150.0));
}

#[test]
fn a_speed_stands_in_for_times() {
    let mut node = Node::following(&route(
        "<rtept lat='0' lon='30'><extensions><x:speed> 4 </x:speed></extensions></rtept>
         <rtept lat='0' lon='30.000898'/>",
    ));
    node.assert_passes(10.0, at(40.0, 0.0));
}

#[test]
fn one_waypoint_is_a_fixed_place() {
    Node::following("<GPX><WPT LAT='0' LON='30'/></GPX>").assert_rests(0.0, at(0.0, 0.0));
}

#[test]
fn a_wrong_point_is_refused_with_its_line() {
    for (points, cause) in [
        ("<rtept lat='1' lon='2'/><rtept lat='1' lon='3'/>", "nothing says when"),
        ("<rtept lat='1'/>", "no lon"),
        ("<rtept lat='91' lon='2'/>", "latitude must be"),
        ("<rtept lat='1' lon='2'><ele>1&x;0</ele></rtept>", "ele must be a plain number"),
        ("<rtept lat='1' lon='2'><time>noon</time></rtept>", "`noon`"),
        ("<rtept lat='1' lon='2'></trkpt>", "XML is broken"),
        ("<rtept lat='1' lon='2'><rtept lat='1' lon='2'/>", "inside another"),
        (&"<a>".repeat(100_000), "nested deeper"),
    ] {
        assert_refused(route(points), "line 3", cause);
    }
    assert_refused(PATROL_GPX.replace("09:32:30", "09:29:00"), "line 12", "before the last");
}

#[test]
fn other_xml_is_refused() {
    assert_refused("<?xml version='1.0'?>\n<kml/>", "line 2", "export the plan as GPX");
    assert_refused("<gpx/>", "line 1", "no point");
}
