//! Text that is parsed from a string: values on the command line, and the checker's traces.

use std::fmt::Display;
use std::str::FromStr;

use hopwise_check::Trace;
use hopwise_linux::{InterfaceName, LinkSpec, Range};
use hopwise_position::Source;
use hopwise_study::{Seeds, Setting, Shard};

use crate::{Target, texts};

pub(crate) const ARGUMENT: Target = Target {
    name: "argument",
    run: argument,
    seeds: || {
        texts([
            "ethernet:eth0",
            "monitor:wlan0,channel=1,rate=5.5,take-over",
            "wifi:wlan0,channel=36,mode=mesh-point",
            "udp:[::]:4000,192.0.2.1:4000,cost=4,keepalive=25",
            "tun:tun0,10.0.0.2:4000,10.0.0.1:4000",
            "tap:tap0,range=1.5km",
            "gpsd:[::1]:2947",
            "nmea:/dev/ttyS0,baud=4800",
            "fixed:-27.2,153.05,4",
            "movement.area=[300, 1500]",
            "1-10",
            "2/4",
        ])
    },
};

pub(crate) const CHECKER_TRACE: Target = Target {
    name: "checker-trace",
    run: checker_trace,
    seeds: || {
        texts([
            "trace-format=1\nprotocol=dos profile=default feedback=stack\nnodes=3 seed=0\n\
             join A B; join B C; send A C; run 400ms # a comment\nexpect A C 3s",
            "protocol=aodv medium=radio destinations=2 neighbours=2 requests=2\n\
             cut A B; mute B C; flap A; restart B; wait 2s; lose A B 1; hold B A",
        ])
    },
};

fn argument(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    if let Some(link) = parse::<LinkSpec>(text) {
        assert!(!link.name().is_empty());
    }
    parse::<InterfaceName>(text);
    parse::<Source>(text);
    parse::<Range>(text);
    parse::<Setting>(text);
    parse::<Seeds>(text);
    parse::<Shard>(text);
}

fn checker_trace(bytes: &[u8]) {
    let Some(trace) = str::from_utf8(bytes).ok().and_then(parse::<Trace>) else { return };
    let steps: String = trace.steps.iter().map(|step| format!("\n{step}")).collect();
    assert_eq!(format!("{}{steps}", trace.setup).parse(), Ok(trace));
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Option<T> {
    explained(text.parse())
}

/// The value, unless there is an error, which must then have something to say.
pub(crate) fn explained<T>(result: Result<T, impl Display>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}
