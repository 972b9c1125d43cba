//! What a plan may hold, in any format.

use hopwise_input::Limit;

pub(super) const MOST_BYTES: usize = 32 << 20;
/// More than two days at one a second.
pub(super) const MOST_POINTS: usize = 200_000;
/// About three years.
pub(super) const LONGEST_S: f64 = 1e8;
/// Well short of half the globe, where the shortest way round is anyone's guess.
pub(super) const LONGEST_LEG_M: f64 = 1e7;
pub(super) const FASTEST_M_S: f64 = 1000.0;
pub(super) const HIGHEST_M: f64 = 100_000.0;

pub(super) const LATITUDE: Limit = Limit::new(-90.0, 90.0, " degrees");
/// Some tools count on eastward past the antimeridian.
pub(super) const LONGITUDE: Limit = Limit::new(-180.0, 360.0, " degrees");
pub(super) const ALTITUDE: Limit = Limit::new(-12_000.0, HIGHEST_M, " m");
pub(super) const SPEED: Limit = Limit::new(0.001, FASTEST_M_S, " m/s");
pub(super) const SECONDS: Limit = Limit::new(0.0, LONGEST_S, " s");

/// The error starts with `name`.
pub(super) fn check(name: &str, value: f64, limit: Limit) -> Result<f64, String> {
    limit.check(value).map_err(|cause| format!("{name} {cause}"))
}
