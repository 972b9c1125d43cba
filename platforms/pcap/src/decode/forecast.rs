//! The forecast that ends a request or a reply of DOS, UIOP, PATH or PRE.

use std::iter;
use std::time::Duration;

use hopwise_stack::wire::{Forecast, Message, WireError};
use hopwise_stack::{Course, Waypoint};

use super::summary::Summary;
use super::text::{Decimal, Shown};
use crate::family::Family;
use crate::spot::Spot;

pub(super) fn describe(
    out: &mut Summary,
    family: Family,
    message: Message<'_>,
) -> Result<(), WireError> {
    let Some(Forecast { life, min_life, course }) = family.forecast(message)? else {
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
