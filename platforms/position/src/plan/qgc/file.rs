//! The parts of a QGroundControl plan that say where the vehicle goes.

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(expecting = "a QGroundControl plan")]
pub(super) struct File {
    pub(super) mission: Mission,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a mission")]
pub(super) struct Mission {
    /// Latitude, longitude, and altitude above sea level.
    pub(super) planned_home_position: (f64, f64, Option<f64>),
    /// A `MAV_TYPE`.
    #[serde(default)]
    pub(super) vehicle_type: u8,
    pub(super) cruise_speed: Option<f64>,
    pub(super) hover_speed: Option<f64>,
    pub(super) items: Vec<Item>,
}

/// Simple and complex items in one. An enum would be buffered, and its errors lose their line.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a mission item")]
pub(super) struct Item {
    #[serde(rename = "type")]
    pub(super) kind: Kind,

    /// A `MAV_CMD`.
    pub(super) command: Option<u16>,
    /// A `MAV_FRAME`.
    pub(super) frame: Option<u8>,
    /// Null stands for NaN, which leaves the choice to the vehicle.
    #[serde(default)]
    pub(super) params: Vec<Option<f64>>,
    pub(super) do_jump_id: Option<u32>,
    #[serde(rename = "AMSLAltAboveTerrain")]
    pub(super) altitude_above_sea: Option<f64>,

    #[serde(default)]
    pub(super) complex_item_type: String,
    #[serde(rename = "TransectStyleComplexItem")]
    pub(super) transects: Option<Transects>,
    #[serde(alias = "loiterCoordinate")]
    pub(super) landing_approach_coordinate: Option<[f64; 3]>,
    pub(super) land_coordinate: Option<[f64; 3]>,
    pub(super) altitudes_are_relative: Option<bool>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
pub(super) enum Kind {
    SimpleItem,
    ComplexItem,
}

/// The lines of a survey or a corridor scan.
#[derive(Deserialize)]
#[serde(expecting = "a survey's lines")]
pub(super) struct Transects {
    #[serde(rename = "Items", default)]
    pub(super) items: Vec<Item>,
}
