//! How long two nodes stay in range: the thesis's equation 2.2 and figure 2-1.

use core::time::Duration;

use super::HORIZON;
use super::course::{Course, seconds};
use super::vector::Vector;

/// The square of WGS 84's equatorial radius over its polar one.
const BULGE: f64 = 1.006_739_496_742_276;

/// The time until two nodes part, or until either's course ends. Zero if they are apart now.
pub fn link_life(one: &Course, other: &Course, range_m: f64) -> Duration {
    let [x, y, z] = one.start.metres();
    let is_level = !(one.has_altitude && other.has_altitude);
    let ignored = if is_level { Vector([x, y, z * BULGE]) } else { Vector::default() };

    let (mut ours, mut theirs) = (one.legs().peekable(), other.legs().peekable());
    let mut time = 0.0;
    while let (Some(&our), Some(&their)) = (ours.peek(), theirs.peek()) {
        let offset = (their.at(time) - our.at(time)).across(ignored);
        let velocity = (their.velocity - our.velocity).across(ignored);
        let parting = time + time_in_range(offset, velocity, range_m);
        time = our.ends.min(their.ends);
        if parting < time {
            return seconds(parting).min(HORIZON);
        }
        ours.next_if(|leg| leg.ends <= time);
        theirs.next_if(|leg| leg.ends <= time);
    }
    seconds(time).min(HORIZON)
}

/// In seconds, for a neighbour at `offset` that moves at `velocity` relative to this node.
fn time_in_range(offset: Vector, velocity: Vector, range_m: f64) -> f64 {
    let a = velocity.dot(velocity);
    let b = 2.0 * offset.dot(velocity);
    let c = offset.dot(offset) - range_m * range_m;
    if c > 0.0 {
        0.0
    } else if a == 0.0 {
        f64::INFINITY
    } else {
        (libm::sqrt(b * b - 4.0 * a * c) - b) / (2.0 * a)
    }
}

#[cfg(test)]
mod tests;
