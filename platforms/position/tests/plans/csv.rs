use crate::*;

#[test]
fn columns_go_by_many_names_in_any_order() {
    let plain = load("time,latitude,longitude,altitude\n0,1,2,3\n60,1.001,2,9\n").unwrap();
    for text in [
        "Name,LNG,Ele,Lat,Time (s)\nhome,2,3,1,0\nmast,2,9,1.001,60\n",
        "Morning round\n\nt;lat;lon;alt\n0;1;2;3\n;;;\n60;1,001;2;9\n",
        "# by the river\nt\tlat\tlong\theight_m\n0\t1\t2\t3\n60\t1.001\t2\t9",
    ] {
        assert_eq!(load(text).unwrap(), plain, "{text}");
    }
}

#[test]
fn dates_and_unix_times_agree() {
    let from =
        |first: &str, second: &str| load(format!("utc,lat,lon\n{first},1,2\n{second},1.001,2\n"));
    let plan = from("1905240600", "1905240660").unwrap();
    assert_eq!(from("2030-05-17T09:30:00Z", "2030-05-17 11:31:00+02:00").unwrap(), plan);
    assert_eq!(from("2030-05-17T04:30:00-0500", "2030-05-17 11:31:00+02").unwrap(), plan);
    assert_eq!(from("2030-05-17 09:30:00", "2030-05-17 09:31:00").unwrap(), plan);
}

#[test]
fn speeds_and_holds_stand_in_for_times() {
    let mut node =
        Node::following("lat,lon,speed (km/h),hold\n0,30,36,5\n0,30.000898,,20\n0,30,18,\n");
    node.assert_passes(5.0, at(0.0, 0.0));
    node.assert_passes(10.0, at(50.0, 0.0));
    node.assert_passes(35.0, at(100.0, 0.0));
    node.assert_passes(45.0, at(50.0, 0.0));
}

#[test]
fn one_row_is_a_fixed_place() {
    Node::following("lat,lon,Alt (ft)\n0,30,1000\n").assert_rests(0.0, above(at(0.0, 0.0), 304.8));
}

#[test]
fn one_missing_altitude_makes_all_unknown() {
    let mut node = Node::following("t,lat,lon,alt\n0,0,30,500\n10,0,30.000898,\n");
    assert!(!node.on_plan(0.0, None).course.has_altitude());
    node.assert_passes(5.0, at(50.0, 0.0));
}

#[test]
fn a_wrong_row_is_refused_with_its_line() {
    for (row, cause) in [
        ("60,NaN,2,0", "latitude must be from -90 to 90"),
        ("60,151.2,-33.9,0", "swapped?"),
        ("60,1,400,0", "longitude must be"),
        ("60,1,2,inf", "altitude must be"),
        ("60,1,2 E,0", "plain number"),
        ("60,,2,0", "lat is empty"),
        ("5,1,2,0", "5.0 s before the last"),
        ("-1,1,2,0", "time must be from 0"),
        ("11,2,1,0", "faster than the limit"),
        ("99999,-1,-178,0", "add a point between"),
        ("2030-05-17T09:30:00Z,1,2,0", "mixed"),
        ("2030-05-17T09:30:00,1,2,0", "no zone"),
        ("09:30,1,2,0", "written as in"),
        ("60,1", "cut short"),
    ] {
        assert_refused(format!("t,lat,lon,alt\n10,1,2,0\n\n{row}\n"), "line 4", cause);
    }
}

#[test]
fn a_wrong_header_is_refused() {
    assert_refused("\n", "", "is empty");
    assert_refused("t,x,y\n0,1,2\n", "line 1", "no column latitude");
    assert_refused("lat,lon\n1,2\n1,3\n", "line 1", "no column time or speed");
    assert_refused("lat,lon,speed\n1,2,0\n1,3,0\n", "line 3", "speed must be");
}
