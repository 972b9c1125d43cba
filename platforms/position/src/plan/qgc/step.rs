//! What a mission item asks of the vehicle. The numbers are MAVLink's.

use std::f64::consts::TAU;

use hopwise_input::{brief, quoted};

use super::file::{Item, Kind};

const WAYPOINT: u16 = 16;
const LOITER_UNLIMITED: u16 = 17;
const LOITER_TURNS: u16 = 18;
const LOITER_TIME: u16 = 19;
const RETURN_TO_LAUNCH: u16 = 20;
const LAND: u16 = 21;
const TAKEOFF: u16 = 22;
const LOITER_TO_ALTITUDE: u16 = 31;
const REGION_OF_INTEREST: u16 = 80;
const SPLINE_WAYPOINT: u16 = 82;
const VTOL_TAKEOFF: u16 = 84;
const VTOL_LAND: u16 = 85;
const DELAY: u16 = 93;
const LAST_NAVIGATION: u16 = 95;
const JUMP: u16 = 177;
const CHANGE_SPEED: u16 = 178;
const VTOL_TRANSITION: u16 = 3000;

/// Outside the navigation commands, those that move the vehicle, its home or its place in the
/// mission: CONDITION_CHANGE_ALT, DO_SET_MODE, DO_SET_HOME, DO_FLIGHTTERMINATION,
/// DO_CHANGE_ALTITUDE, DO_RALLY_LAND, DO_GO_AROUND, DO_REPOSITION, DO_PAUSE_CONTINUE,
/// NAV_SET_YAW_SPEED, DO_SET_MISSION_CURRENT, DO_JUMP_TAG, and ArduPilot's NAV_SCRIPT_TIME and
/// NAV_ATTITUDE_TIME.
const UNPREDICTABLE: [u16; 14] =
    [113, 176, 179, 185, 186, 190, 191, 192, 193, 213, 224, 601, 42702, 42703];

const VTOL_STATE_WINGED: f64 = 4.0;

pub(super) enum Step {
    Go(Target, Pause),
    TakeOff {
        to: Target,
        is_vertical: bool,
    },
    Land {
        at: Target,
        is_vertical: bool,
    },
    LandingPattern {
        approach: Target,
        at: Target,
        is_vertical: bool,
    },
    ReturnHome,
    Wait {
        seconds: f64,
    },
    /// With none, back to the plan's own speed.
    ChangeSpeed(Option<f64>),
    Transition {
        is_winged: bool,
    },
    /// With no count, for ever.
    Jump {
        to_id: u32,
        times: Option<u32>,
    },
    Nothing,
}

pub(super) enum Pause {
    /// Aircraft that cannot hover fly straight on.
    Hover {
        seconds: f64,
    },
    Loiter {
        seconds: f64,
    },
    Circle {
        metres: f64,
    },
    ForEver,
}

/// What is left out stays as it is.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) latitude_longitude: Option<(f64, f64)>,
    pub(super) altitude: Option<(f64, Above)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Above {
    Sea,
    Home,
    Terrain,
}

impl Step {
    pub(super) fn of(item: &Item) -> Result<Self, String> {
        if item.kind == Kind::ComplexItem {
            return landing_pattern(item);
        }
        let command = item.command.ok_or("it has no command")?;
        let params: [Option<f64>; 7] = item.params[..].try_into().map_err(|_| {
            format!("it has {} params, not 7; save it with QGroundControl", item.params.len())
        })?;
        let [first, second, third, ..] = params.map(|param| param.unwrap_or(0.0));
        let target = || target(item, params);
        Ok(match command {
            WAYPOINT | SPLINE_WAYPOINT => Self::Go(target()?, Pause::Hover { seconds: first }),
            LOITER_TIME => Self::Go(target()?, Pause::Loiter { seconds: first }),
            LOITER_TO_ALTITUDE => Self::Go(target()?, Pause::Loiter { seconds: 0.0 }),
            LOITER_TURNS => {
                Self::Go(target()?, Pause::Circle { metres: first * TAU * third.abs() })
            }
            LOITER_UNLIMITED => Self::Go(target()?, Pause::ForEver),
            TAKEOFF | VTOL_TAKEOFF => {
                Self::TakeOff { to: target()?, is_vertical: command == VTOL_TAKEOFF }
            }
            LAND | VTOL_LAND => Self::Land { at: target()?, is_vertical: command == VTOL_LAND },
            RETURN_TO_LAUNCH => Self::ReturnHome,
            DELAY if first < 0.0 => {
                return Err("it waits for a time of day; give it seconds instead".to_owned());
            }
            DELAY => Self::Wait { seconds: first },
            CHANGE_SPEED => change_speed(first, second),
            VTOL_TRANSITION => Self::Transition { is_winged: first == VTOL_STATE_WINGED },
            JUMP => jump(first, second)?,
            REGION_OF_INTEREST => Self::Nothing,
            _ if command <= LAST_NAVIGATION || UNPREDICTABLE.contains(&command) => {
                return Err("where it takes the vehicle cannot be predicted; \
                    put waypoints in its place, in a copy of the plan"
                    .to_owned());
            }
            _ => Self::Nothing,
        })
    }
}

fn target(
    item: &Item,
    [.., latitude, longitude, altitude]: [Option<f64>; 7],
) -> Result<Target, String> {
    let above = match item.frame.ok_or("it has no frame")? {
        0 | 5 => Above::Sea,
        3 | 6 => Above::Home,
        10 | 11 => Above::Terrain,
        frame => {
            return Err(format!("frame {frame} has no latitude and longitude; use 0, 3 or 10"));
        }
    };
    let altitude = match item.altitude_above_sea {
        Some(metres) if above == Above::Terrain => Some((metres, Above::Sea)),
        _ => altitude.map(|metres| (metres, above)),
    };
    if latitude.is_some() != longitude.is_some() {
        return Err("it has only one of latitude and longitude; give both".to_owned());
    }
    let latitude_longitude = latitude.zip(longitude).filter(|&place| place != (0.0, 0.0));
    Ok(Target { latitude_longitude, altitude })
}

fn change_speed(kind: f64, speed: f64) -> Step {
    match (kind, speed) {
        // Rates of climb and descent.
        (2.0 | 3.0, _) => Step::Nothing,
        (_, -2.0) => Step::ChangeSpeed(None),
        (_, ..=0.0) => Step::Nothing,
        _ => Step::ChangeSpeed(Some(speed)),
    }
}

fn jump(to_id: f64, times: f64) -> Result<Step, String> {
    if to_id < 0.0 || to_id.fract() != 0.0 {
        return Err(format!("it jumps to {}, which is no item's number", brief(to_id)));
    }
    Ok(Step::Jump { to_id: to_id as u32, times: (times >= 0.0).then_some(times as u32) })
}

/// Surveys have been opened up by now, so no other complex item says where it goes.
fn landing_pattern(item: &Item) -> Result<Step, String> {
    let Some((approach, land)) = item.landing_approach_coordinate.zip(item.land_coordinate) else {
        return Err(format!(
            "the file does not hold the waypoints of this {}; upload the plan to the vehicle, \
             download it, and save that",
            quoted(&item.complex_item_type)
        ));
    };
    let above = if item.altitudes_are_relative == Some(false) { Above::Sea } else { Above::Home };
    let [approach, at] = [approach, land].map(|[latitude, longitude, altitude]| Target {
        latitude_longitude: Some((latitude, longitude)),
        altitude: Some((altitude, above)),
    });
    let is_vertical = item.complex_item_type.eq_ignore_ascii_case("vtolLandingPattern");
    Ok(Step::LandingPattern { approach, at, is_vertical })
}
