//! Real receivers' logs give the same track through the real gpsd as they do directly.

use std::env;
use std::fs;
use std::path::Path;

use hopwise_position::Location;
use hopwise_stack::{Course, Point};
use hopwise_tests::hopwise::courses;
use hopwise_tests::{A, Gpsfake, Mesh, Network, wait_until};

use super::{Fifo, METRES_IN_A_DEGREE, position, wait_for_reason};

#[test]
fn a_receiver_with_glonass_that_loses_its_fix() {
    compare("gpsd-bu353-glonass.log", 9);
}

#[test]
fn a_receiver_that_finds_its_fix_and_goes_for_a_walk() {
    compare("gpsd-haicom-305N.log", 60);
}

fn compare(name: &str, least_places: usize) {
    let Some(corpus) = env::var_os("HOPWISE_CORPUS") else {
        return println!("SKIP: HOPWISE_CORPUS is not set");
    };
    if !Gpsfake::is_installed() {
        return println!("SKIP: needs the Debian packages gpsd and gpsd-clients");
    }
    let log = Path::new(&corpus).join("gps").join(name);
    let (direct, relayed) = (read_directly(&log), read_through_gpsd(&log));

    // gpsd withholds a first fix that names no satellites.
    let withheld = direct.len().saturating_sub(relayed.len());
    assert!(relayed.len() >= least_places && relayed.len() <= direct.len() && withheld <= 1);
    let mut heights = 0;
    for (ours, theirs) in direct[withheld..].iter().zip(&relayed) {
        let context = format!("{ours:?}\n{theirs:?}");
        assert!(metres_apart(ours.place, theirs.place) < 0.03, "{context}");
        assert!(metres_apart(ours.ahead, theirs.ahead) < 0.05, "{context}");
        // gpsd gives an altitude even where the receiver calls its fix 2D.
        if let Some(altitude) = ours.place.altitude {
            assert!((altitude - theirs.place.altitude.unwrap()).abs() < 0.03, "{context}");
            heights += 1;
        }
    }
    println!("{} places agree, {heights} with an altitude; {withheld} withheld", relayed.len());
    assert!(heights * 5 >= relayed.len() * 4);
}

fn read_directly(log: &Path) -> Vec<Step> {
    let network = Network::new(1, &[]);
    // A FIFO is not paced, as the file would be.
    let (fifo, nmea) = Fifo::create(&network[A]);
    track(&network, &nmea, |mesh| {
        fifo.send(fs::read(log).unwrap());
        fifo.send("the end\n");
        wait_until("the log has been read", || position(mesh, A).bad_sentences > 0);
        assert_eq!(position(mesh, A).bad_sentences, 1);
    })
}

fn read_through_gpsd(log: &Path) -> Vec<Step> {
    let network = Network::new(1, &[]);
    track(&network, "gpsd", |mesh| {
        wait_for_reason(mesh, A, "cannot reach gpsd");
        let gpsfake = Gpsfake::start(&network[A], log);
        wait_until("the node connects", || !position(mesh, A).reason.unwrap().contains("reach"));
        gpsfake.play();
        wait_for_reason(mesh, A, "gpsd at 127.0.0.1:2947");
        assert_eq!(position(mesh, A).bad_sentences, 0);
    })
}

/// What the stack was given. Several reports build each place up, and the last of them counts.
fn track(network: &Network, source: &str, feed: impl FnOnce(&Mesh)) -> Vec<Step> {
    let capture = network[A].file("node.pcapng");
    let flags =
        ["--protocol", "uiop", "--position", source, "--capture", capture.to_str().unwrap()];
    let mut mesh = Mesh::start_with(network, &flags);
    feed(&mesh);
    assert!(mesh.terminate(A).success());
    let steps = Vec::from_iter(courses(&capture).iter().map(Step::of));
    let places = steps.chunk_by(|one, next| metres_apart(one.place, next.place) < 0.03);
    places.map(|reports| reports[reports.len() - 1]).collect()
}

#[derive(Clone, Copy, Debug)]
struct Step {
    place: Location,
    /// Where its velocity leads in ten seconds.
    ahead: Location,
}

impl Step {
    fn of(course: &Course) -> Self {
        let (start, end) = (course.start().metres(), course.waypoints()[0]);
        let share = 10.0 / end.after.as_secs_f64();
        let ahead = [0, 1, 2].map(|at| start[at] + (end.point.metres()[at] - start[at]) * share);
        let mut place = Location::of(course.start());
        place.altitude.take_if(|_| !course.has_altitude());
        Self { place, ahead: Location::of(Point::from_metres(ahead)) }
    }
}

/// On the level.
fn metres_apart(one: Location, other: Location) -> f64 {
    let east = (one.longitude - other.longitude) * one.latitude.to_radians().cos();
    east.hypot(one.latitude - other.latitude) * METRES_IN_A_DEGREE
}
