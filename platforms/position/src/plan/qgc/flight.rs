//! Takes a vehicle through a mission's steps, as its autopilot roughly would.

use std::ops::ControlFlow;

use super::file::Mission;
use super::step::{Above, Pause, Step, Target};
use crate::Location;
use crate::plan::earth::{self, checked_location};
use crate::plan::itinerary::Itinerary;
use crate::plan::limits::{self, SPEED};

/// These are the autopilot's settings, which the file does not hold.
const CLIMB_M_S: f64 = 3.0;
const ROTOR_DESCENT_M_S: f64 = 1.5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Vehicle {
    Rotor,
    Wing,
    /// A rover or a boat, which ignores altitudes.
    Surface,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Parked,
    UnderWay,
    Landed,
}

pub(super) struct Flight<'a> {
    mission: &'a Mission,
    pub(super) itinerary: Itinerary,
    /// At sea level, if its altitude is unknown.
    home: Location,
    vehicle: Vehicle,
    phase: Phase,
    changed_speed: Option<f64>,
}

impl<'a> Flight<'a> {
    pub(super) fn new(mission: &'a Mission) -> Result<Self, String> {
        let (latitude, longitude, altitude) = mission.planned_home_position;
        let altitude = altitude.unwrap_or(0.0);
        let home = checked_location(latitude, longitude, Some(altitude))?;
        if (latitude, longitude) == (0.0, 0.0) {
            return Err("it is not set; place the launch point in QGroundControl".to_owned());
        }
        let vehicle = match mission.vehicle_type {
            // Helicopters and multirotors, and VTOL aircraft until their transition.
            2..=4 | 13..=15 | 19..=25 | 29 | 35 | 43 => Vehicle::Rotor,
            10 | 11 => Vehicle::Surface,
            _ => Vehicle::Wing,
        };
        let mut itinerary = Itinerary::starting(home, 0.0);
        // A planner with no terrain data leaves the home at 0.
        if altitude == 0.0 || vehicle == Vehicle::Surface {
            itinerary.distrust_altitudes();
        }
        Ok(Self { mission, itinerary, home, vehicle, phase: Phase::Parked, changed_speed: None })
    }

    /// Breaks once the vehicle goes no further.
    pub(super) fn take(&mut self, step: Step) -> Result<ControlFlow<()>, String> {
        match step {
            Step::TakeOff { to, is_vertical } => self.take_off(to, is_vertical)?,
            Step::Wait { seconds } => self.itinerary.hold(seconds)?,
            Step::ChangeSpeed(speed) => self.changed_speed = speed,
            Step::Transition { is_winged } => self.transition(is_winged),
            Step::Jump { .. } | Step::Nothing => {}
            // Unless a takeoff comes first, what follows a landing is an alternative to it.
            _ if self.phase == Phase::Landed => return Ok(ControlFlow::Break(())),
            Step::Go(to, pause) => {
                self.go(to)?;
                return self.pause(pause);
            }
            Step::Land { at, is_vertical } => self.land(at, is_vertical)?,
            Step::LandingPattern { approach, at, is_vertical } => {
                self.go(approach)?;
                self.land(at, is_vertical)?;
            }
            Step::ReturnHome => {
                self.return_home()?;
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn take_off(&mut self, to: Target, is_vertical: bool) -> Result<(), String> {
        if is_vertical {
            self.transition(false);
        }
        if self.vehicle == Vehicle::Rotor {
            self.move_to(Target { latitude_longitude: None, ..to })?;
        }
        if is_vertical {
            self.transition(true);
        }
        self.phase = Phase::UnderWay;
        self.move_to(to)
    }

    fn go(&mut self, to: Target) -> Result<(), String> {
        if self.phase == Phase::Parked { self.take_off(to, false) } else { self.move_to(to) }
    }

    fn pause(&mut self, pause: Pause) -> Result<ControlFlow<()>, String> {
        let seconds = match pause {
            Pause::Hover { .. } if self.vehicle == Vehicle::Wing => 0.0,
            Pause::Hover { seconds } | Pause::Loiter { seconds } => seconds,
            Pause::Circle { metres } => metres / self.speed()?,
            Pause::ForEver => return Ok(ControlFlow::Break(())),
        };
        self.itinerary.hold(seconds).map(ControlFlow::Continue)
    }

    fn land(&mut self, at: Target, is_vertical: bool) -> Result<(), String> {
        if is_vertical || self.vehicle == Vehicle::Rotor {
            self.move_to(Target { altitude: None, ..at })?;
            self.transition(false);
        }
        // Planners write 0 for the ground, in any frame.
        let altitude = at.altitude.filter(|&altitude| altitude != (0.0, Above::Sea));
        self.phase = Phase::Landed;
        self.move_to(Target { altitude: altitude.or(Some((0.0, Above::Home))), ..at })
    }

    /// A fixed wing circles over its home, and the rest land there.
    fn return_home(&mut self) -> Result<(), String> {
        let latitude_longitude = Some((self.home.latitude, self.home.longitude));
        let home = Target { latitude_longitude, altitude: None };
        let is_vtol = (19..=25).contains(&self.mission.vehicle_type);
        if self.vehicle == Vehicle::Wing && !is_vtol {
            self.move_to(home)
        } else {
            self.land(home, is_vtol)
        }
    }

    fn transition(&mut self, is_winged: bool) {
        let vehicle = if is_winged { Vehicle::Wing } else { Vehicle::Rotor };
        if ![vehicle, Vehicle::Surface].contains(&self.vehicle) {
            (self.vehicle, self.changed_speed) = (vehicle, None);
        }
    }

    fn move_to(&mut self, target: Target) -> Result<(), String> {
        let (from, to) = (self.itinerary.here(), self.locate(target)?);
        if from == to {
            return Ok(());
        }
        let level_s = earth::ground_distance(from, to) / self.speed()?;
        let vertical_s = match earth::climb(from, to) {
            climb_m @ ..0.0 if self.vehicle == Vehicle::Rotor => -climb_m / ROTOR_DESCENT_M_S,
            climb_m => climb_m.abs() / CLIMB_M_S,
        };
        self.itinerary.arrive(to, self.itinerary.now_s() + level_s.max(vertical_s))
    }

    fn locate(&mut self, target: Target) -> Result<Location, String> {
        let here = self.itinerary.here();
        let (latitude, longitude) =
            target.latitude_longitude.unwrap_or((here.latitude, here.longitude));
        let altitude = match target.altitude.filter(|_| self.vehicle != Vehicle::Surface) {
            None => here.altitude,
            Some((metres, Above::Sea)) => Some(metres),
            Some((metres, above)) => {
                if above == Above::Terrain {
                    // Flat ground is still a fair guess at how long the climbs take.
                    self.itinerary.distrust_altitudes();
                }
                self.home.altitude.map(|home| home + metres)
            }
        };
        checked_location(latitude, longitude, altitude)
    }

    fn speed(&self) -> Result<f64, String> {
        let (name, speed) = match (self.changed_speed, self.vehicle) {
            (Some(speed), _) => ("the speed that was set before it", Some(speed)),
            (None, Vehicle::Rotor) => ("mission.hoverSpeed", self.mission.hover_speed),
            (None, _) => ("mission.cruiseSpeed", self.mission.cruise_speed),
        };
        limits::check(name, speed.ok_or_else(|| format!("it needs {name}, in m/s"))?, SPEED)
    }
}
