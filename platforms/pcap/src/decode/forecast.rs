//! The messages of UIOP, PATH and PRE: AODV's, and a forecast.

use std::iter;
use std::time::Duration;

use hopwise_stack::wire::{Forecast, Message, WireError, aodv};
use hopwise_stack::{Course, MessageKind, Waypoint};

use super::summary::Summary;
use super::text::{Decimal, Shown};
use crate::spot::Spot;

pub(super) fn describe(
    out: &mut Summary,
    kind: MessageKind,
    value: &[u8],
    is_unicast: bool,
) -> Result<(), WireError> {
    out.flag(" (lifetime probe)", "lifetime_probe", is_unicast && kind == MessageKind::Request);
    super::aodv::describe(out, kind, value)?;
    let Some(Forecast { life, min_life, course }) =
        aodv::forecast(Message { kind: Some(kind), value })?
    else {
        return Ok(());
    };
    match life {
        Some(life) => out.field(", lasts ", "life_ms", millis(life)).say(" ms"),
        None => out.say(", no prediction").member("life_ms", None::<u64>),
    };
    if !min_life.is_zero() {
        out.field(", must last ", "min_life_s", min_life.as_secs()).say(" s");
    }
    match course {
        Some(course) => describe_course(out, &course),
        None => _ = out.say(", no position"),
    }
    Ok(())
}

fn describe_course(out: &mut Summary, course: &Course) {
    let start = Waypoint { after: Duration::ZERO, point: course.start() };
    let stops = iter::once(&start).chain(course.waypoints()).enumerate();
    out.objects("course", stops, |out, (place, &Waypoint { after, point })| {
        let spot = Spot::on(course, point);
        match place {
            0 => out.say(", at ").member("after_ms", 0_u8),
            _ => out.field(", in ", "after_ms", millis(after)).say(" ms at "),
        };
        out.say(Shown(spot));
        match spot {
            Spot::Earth { latitude, longitude, altitude } => {
                out.member("latitude", Decimal::<7>(latitude));
                out.member("longitude", Decimal::<7>(longitude));
                out.member("altitude_m", altitude.map(Decimal::<2>));
            }
            Spot::Elsewhere(metres) => {
                let [x, y, z] = metres.map(Decimal::<2>);
                out.member("x_m", x).member("y_m", y).member("z_m", z);
            }
        }
    });
}

fn millis(span: Duration) -> u64 {
    span.as_millis() as u64
}
