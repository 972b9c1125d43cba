//! What arrives on a link. Whatever parses must come back the same once written out again.

use std::fmt::Debug;

use hopwise_sim::{NodeId, Setup};
use hopwise_stack::wire::plain::{self, Plain, WhoHas};
use hopwise_stack::wire::{
    Body, Forecast, Frame, Handshake, Message, Messages, Notice, Sealed, Subject, Trace, WireError,
    aodv, dir, dos, dsr, sequenced,
};
use hopwise_stack::{MessageKind, Protocol, Switch};

use crate::node::member;
use crate::{Target, recorded};

pub(crate) const MESH_FRAME: Target = Target {
    name: "mesh-frame",
    run: mesh_frame,
    seeds: || {
        let frames = |&protocol| recorded::frames(Setup { protocol, ..Setup::default() });
        Protocol::ALL.iter().flat_map(frames).collect()
    },
};

/// Each input is taken both as a sealed frame and as what one encloses.
pub(crate) const SEALED_FRAME: Target = Target {
    name: "sealed-frame",
    run: sealed_frame,
    seeds: || {
        let frames = recorded::sealed_frames();
        frames.iter().filter_map(|frame| member::open(frame)).chain(frames.clone()).collect()
    },
};

pub(crate) const PLAIN_IP: Target = Target {
    name: "plain-ip",
    run: plain_ip,
    seeds: || {
        let switches = vec![Switch::PlainIp, Switch::NoStartWait];
        let mut seeds =
            recorded::frames(Setup { protocol: Protocol::Aodv, switches, ..Setup::default() });
        let (wanted, asker) = ([10, 42, 0, 1].into(), [10, 42, 0, 2].into());
        seeds.push(arp_answer(WhoHas { wanted, asker, asker_mac: [2; 6] }));
        seeds
    },
};

fn mesh_frame(bytes: &[u8]) {
    Frame::parse(bytes).into_iter().for_each(check_frame);
}

fn sealed_frame(bytes: &[u8]) {
    if let Ok(Sealed { header, ciphertext, tag, .. }) = Sealed::parse(bytes) {
        assert!(bytes.starts_with(&[header, ciphertext, &tag].concat()));
    }
    match Handshake::parse(bytes) {
        Ok(Some(handshake)) => {
            let mut emitted = Vec::new();
            handshake.emit(&mut emitted);
            assert!(bytes.starts_with(&emitted));
        }
        Ok(None) => Frame::parse_contents(bytes).into_iter().for_each(check_frame),
        Err(_) => {}
    }
}

fn check_frame(frame: Frame<'_>) {
    let mut emitted = Vec::new();
    frame.emit(&mut emitted);
    assert_eq!(emitted.len(), frame.wire_len());
    assert_eq!(Frame::parse(&emitted), Ok(frame));
    match frame.body {
        Body::Control { messages, .. } => {
            messages.iter().for_each(|message| as_every_message(message.value));
        }
        Body::Data(data) => {
            as_source_route(data.route);
            as_trace(data.payload);
        }
        Body::Empty => {}
    }
}

/// A relay that finds a break writes a packet's route in an error.
fn as_source_route(bytes: &[u8]) {
    if let Ok(dsr::SourceRoute { route, .. }) = dsr::SourceRoute::parse(bytes) {
        let error = dsr::RouteError { unreachable: route[0], route };
        assert_eq!(dsr::RouteError::parse(only_message(&error.to_message()).value), Ok(error));
    }
}

fn as_trace(packet: &[u8]) {
    if let Ok(trace) = Trace::parse(packet) {
        assert_eq!(Trace::parse(&trace.to_bytes()), Ok(trace));
    }
}

fn as_notice(value: &[u8]) {
    let Ok(notice) = Notice::parse(value) else { return };
    assert_eq!(only_message(&notice.to_message()).value, value);
    if let Ok(Some(subject)) = Subject::parse(notice.subject) {
        assert_eq!(Subject::parse(&subject.to_bytes()), Ok(Some(subject)));
    }
}

fn as_forecast(value: &[u8]) {
    for kind in [MessageKind::Request, MessageKind::Reply] {
        let message = Message { kind: Some(kind), value };
        for forecast in
            [aodv::forecast(message), dos::forecast(message)].into_iter().flatten().flatten()
        {
            let written = forecast.attach(Message::bare(kind).to_vec());
            assert_eq!(Forecast::parse(only_message(&written).value), Ok(Some(forecast)));
        }
    }
}

fn as_every_message(value: &[u8]) {
    as_notice(value);
    as_forecast(value);
    round_trip(value, dos::Request::parse, dos::Request::to_message);
    round_trip(value, dos::Reply::parse, dos::Reply::to_message);
    round_trip(value, dos::RouteError::parse, dos::RouteError::to_message);
    round_trip(value, aodv::Request::parse, aodv::Request::to_message);
    round_trip(value, aodv::Reply::parse, |reply| reply.to_message(1));
    round_trip(value, aodv::RouteError::parse, aodv::RouteError::to_message);
    round_trip(value, sequenced::Request::parse, sequenced::Request::to_message);
    round_trip(value, sequenced::Reply::parse, sequenced::Reply::to_message);
    round_trip(value, dir::Request::parse, dir::Request::to_message);
    round_trip(value, dir::Reply::parse, dir::Reply::to_message);
    round_trip(value, dir::RouteError::parse, dir::RouteError::to_message);
    round_trip(value, dsr::Request::parse, dsr::Request::to_message);
    round_trip(value, dsr::Reply::parse, dsr::Reply::to_message);
    round_trip(value, dsr::RouteError::parse, dsr::RouteError::to_message);
}

fn round_trip<T: Debug + PartialEq>(
    value: &[u8],
    parse: fn(&[u8]) -> Result<T, WireError>,
    to_message: fn(&T) -> Vec<u8>,
) {
    if let Ok(parsed) = parse(value) {
        assert_eq!(parse(only_message(&to_message(&parsed)).value), Ok(parsed));
    }
}

fn only_message(bytes: &[u8]) -> Message<'_> {
    let message = Messages::parse(bytes).expect("it is well formed").iter().next();
    message.filter(|message| message.wire_len() == bytes.len()).expect("there is exactly one")
}

fn plain_ip(bytes: &[u8]) {
    match Plain::parse(bytes) {
        Some(Plain::Control { from, message }) => {
            as_every_message(only_message(&message).value);
            let messages = Messages::parse(&message).expect("it is well formed");
            let mut emitted = Vec::new();
            let body = Body::Control { name: from.into(), messages };
            plain::emit(&body, Some(NodeId(0).ipv4()), &mut emitted);
            let Some(Plain::Control { from: sender, message: again }) = Plain::parse(&emitted)
            else {
                panic!("a message was written as something else");
            };
            assert_eq!((sender, again), (from, message));
        }
        Some(Plain::Data { packet, .. }) => assert!(bytes.starts_with(packet)),
        Some(Plain::WhoHas(question)) => {
            assert!(matches!(Plain::parse(&arp_answer(question)), Some(Plain::Other)));
        }
        Some(Plain::Other) | None => {}
    }
}

fn arp_answer(question: WhoHas) -> Vec<u8> {
    let mut answer = Vec::new();
    question.emit_answer([4; 6], &mut answer);
    answer
}
