//! Frames with forecasts, and the places that the dissector and `decode` make of them.

use std::time::Duration;

use hopwise_sim::{Mesh, NodeId, Setup};
use hopwise_stack::wire::{Forecast, Message, aodv, dos};
use hopwise_stack::{BootId, Course, Point, Protocol};
use serde_json::Value;

use crate::capture::Carrier;
use crate::decode::decode;
use crate::{names, traffic, tshark};

const FIRST: NodeId = NodeId(0);
const LAST: NodeId = NodeId(3);
/// 39.7 N, 105 W, at 1,600 m.
const DENVER: [f64; 3] = [-1_272_168.77, -4_747_798.49, 4_053_435.09];
const ORIGIN: [f64; 3] = [0.0; 3];

pub(crate) fn meshes() -> [Mesh; 4] {
    [
        (Protocol::Uiop, ORIGIN),
        (Protocol::Path, DENVER),
        (Protocol::Pre, DENVER),
        (Protocol::Dos, DENVER),
    ]
    .map(moving_line)
}

/// The last node follows a plan, and the one before it knows no altitude. In AODV's variants, the first one's route gets a probe.
fn moving_line((protocol, [x, y, z]): (Protocol, [f64; 3])) -> Mesh {
    let mut mesh = Setup { protocol, ..Setup::default() }.line(LAST.0 + 1);
    let along = |metres: f64| Point::from_metres([x + metres, y, z]);
    let plan = (1..=5).map(|leg| (Duration::from_secs(leg * 20), along(leg as f64 * 90.0)));
    let courses = [
        Course::fixed(along(0.0)),
        Course::steady(along(-5.0), [0.1, -0.2, 0.3]),
        Course::fixed(along(10.0)).without_altitude(),
        Course::planned(along(20.0), plan),
    ];
    for (id, course) in mesh.ids().zip(courses) {
        mesh.set_link(id, |link| link.range_m = Some(250));
        mesh.with_node(id, |node, now| node.handle_position(now, course, Duration::MAX));
    }
    mesh.stream(FIRST, LAST, 1);
    mesh.run_for(Duration::from_secs(31));
    mesh.send_to(FIRST, LAST.ipv4(), 10);
    mesh.send_to(FIRST, LAST.ipv6(), 10);
    mesh.run_for(Duration::from_secs(1));
    mesh
}

/// The poles, the antimeridian, the ends of the axes, and extensions of a later version.
pub(crate) fn rarities() -> Vec<(u8, Vec<u8>)> {
    let reply = aodv::Reply {
        wants_ack: false,
        hops: 1,
        destination: LAST.ipv4(),
        sequence: aodv::SequenceNumber(1),
        origin: FIRST.ipv4(),
        lifetime_ms: 1,
    };
    let corners = [[0.0, 0.0, -6_356_000.0], [-6_380_000.0, -0.01, 0.0], [1e9, -1e9, 1e9]];
    let plan = corners.map(|corner| (Duration::MAX, Point::from_metres(corner)));
    let course = Some(Course::planned(Point::from_metres([0.01, 0.0, 6_357_000.0]), plan));
    let forecast = Forecast { life: Some(Duration::MAX), min_life: Duration::MAX, course };
    let later = |message| Message::extend(message, |out| out.extend([200, 2, 0xab, 0xcd]));
    let dos_reply = dos::Reply {
        destination: LAST.ipv4(),
        label: dos::Label::DESTINATION,
        hops: 0,
        cost: dos::Cost(0),
        lifetime_ms: 1,
        holder: Some(BootId::new(7)),
    };
    let variants = |(protocol, bare): (Protocol, Vec<u8>)| {
        [later(forecast.attach(later(bare.clone()))), later(bare.clone()), bare]
            .map(|message| (protocol.number(), message))
    };
    let replies = [(Protocol::Pre, reply.to_message(1)), (Protocol::Dos, dos_reply.to_message())];
    replies.into_iter().flat_map(variants).collect()
}

fn messages(line: &Value) -> impl Iterator<Item = &Value> {
    line["messages"].as_array().into_iter().flatten()
}

#[test]
fn the_dissector_and_decode_agree_on_places_and_probes() {
    if !tshark::is_installed() {
        return;
    }
    // Each is within a centimetre or so. They use different formulas.
    let counterparts = [
        ("latitude", "forecast.latitude", 2e-7),
        ("longitude", "forecast.longitude", 2e-7),
        ("altitude_m", "forecast.altitude", 0.02),
    ];
    let mut wanted = names(&[
        "hopwise.aodv.lifetime_probe",
        "hopwise.dos.label",
        "hopwise.dos.holder",
        "hopwise.request_number",
    ]);
    wanted.extend(counterparts.map(|(_, field, _)| format!("hopwise.{field}")));
    let capture = Carrier::Ethernet.capture(&traffic::frames());
    let (shown, decoded) = (tshark::dissect(capture.path(), &[], &wanted), decode(capture.path()));
    assert_eq!(shown.len(), decoded.len());
    for (fields, line) in shown.iter().zip(&decoded) {
        let all = |field| fields.get(field).into_iter().flatten();
        let probes = messages(line).filter(|message| message["lifetime_probe"] == true);
        assert_eq!(probes.count(), all("aodv.lifetime_probe").count(), "{line}");
        for (member, field, tolerance) in counterparts {
            let points = messages(line).filter_map(|it| it["course"].as_array()).flatten();
            let ours = Vec::from_iter(points.filter_map(|point| point[member].as_f64()));
            assert_eq!(ours.len(), all(field).count(), "{member} of {line}");
            for (ours, theirs) in ours.iter().zip(all(field)) {
                let error = (ours - theirs.parse::<f64>().unwrap()).abs();
                assert!(error <= tolerance, "{member} is {theirs} in {line}");
            }
        }
    }
    for field in ["dos.holder", "request_number"] {
        let together = ["dos.label", "forecast.latitude", field];
        assert!(
            shown.iter().any(|fields| together.iter().all(|&it| fields.contains_key(it))),
            "no DOS frame has {field} and a place"
        );
    }
    for field in ["aodv.lifetime_probe", "forecast.latitude", "forecast.altitude"] {
        assert!(shown.iter().any(|fields| fields.contains_key(field)), "no frame has {field}");
    }
}
