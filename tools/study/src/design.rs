//! What a sweep compares, in the form that travels with its results.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::ensure;
use serde::{Deserialize, Serialize};

use crate::reference::Reference;

const MAX_CELLS: usize = 10_000;
const MAX_NAME_CHARS: usize = 200;

/// Dotted keys and their values, for people to read.
pub(crate) type Described = BTreeMap<String, String>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub title: String,
    /// What holds for every run.
    pub settings: Described,
    pub scenarios: Vec<Part>,
    pub variants: Vec<Part>,
    pub axis: Option<Axis>,
    pub references: Vec<Reference>,
}

/// A scenario or a variant.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub name: String,
    pub settings: Described,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub key: String,
    pub label: String,
    pub values: Vec<String>,
}

/// One scenario, at one point of the axis, in one variant. It is run once for each seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell {
    pub scenario: usize,
    pub point: usize,
    pub variant: usize,
}

/// A [`Cell`] by name, which stays true when a sweep is extended or reordered.
#[derive(Clone, Serialize, Deserialize)]
pub struct CellName {
    pub scenario: String,
    pub variant: String,
    pub at: Option<String>,
}

impl Design {
    /// A sweep with no axis has one point.
    pub(crate) fn points(&self) -> usize {
        self.axis.as_ref().map_or(1, |axis| axis.values.len())
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.scenarios.len()).flat_map(move |scenario| {
            (0..self.points()).flat_map(move |point| {
                (0..self.variants.len()).map(move |variant| Cell { scenario, point, variant })
            })
        })
    }

    pub(crate) fn value_at(&self, point: usize) -> Option<&str> {
        self.axis.as_ref().map(|axis| axis.values[point].as_str())
    }

    pub(crate) fn name(&self, cell: Cell) -> CellName {
        CellName {
            scenario: self.scenarios[cell.scenario].name.clone(),
            variant: self.variants[cell.variant].name.clone(),
            at: self.value_at(cell.point).map(str::to_owned),
        }
    }

    pub(crate) fn find(&self, name: &CellName) -> Option<Cell> {
        Some(Cell {
            scenario: self.find_scenario(&name.scenario)?,
            point: self.find_point(name.at.as_deref())?,
            variant: self.find_variant(&name.variant)?,
        })
    }

    pub(crate) fn find_scenario(&self, name: &str) -> Option<usize> {
        self.scenarios.iter().position(|scenario| scenario.name == name)
    }

    pub(crate) fn check_scenario(&self, name: &str) -> anyhow::Result<()> {
        ensure!(self.find_scenario(name).is_some(), "there is no scenario `{name}`");
        Ok(())
    }

    pub(crate) fn find_variant(&self, name: &str) -> Option<usize> {
        self.variants.iter().position(|variant| variant.name == name)
    }

    pub(crate) fn find_point(&self, value: Option<&str>) -> Option<usize> {
        (0..self.points()).find(|&point| self.value_at(point) == value)
    }

    pub(crate) fn check_size(&self) -> anyhow::Result<()> {
        let sides = [self.scenarios.len(), self.variants.len(), self.points()];
        let cells = sides.into_iter().fold(1, usize::saturating_mul);
        ensure!(
            cells <= MAX_CELLS,
            "scenarios x variants x axis values make {cells} combinations; the limit is {MAX_CELLS}"
        );
        Ok(())
    }
}

/// A name must fit in a cell of a table, and tell its owner from the `earlier` ones.
pub(crate) fn check_name<'a>(
    name: &str,
    mut earlier: impl Iterator<Item = &'a String>,
) -> anyhow::Result<()> {
    ensure!(!name.trim().is_empty(), "a name cannot be empty");
    ensure!(name.chars().count() <= MAX_NAME_CHARS, "a name has at most {MAX_NAME_CHARS} letters");
    ensure!(!name.contains(char::is_control), "{name:?} holds a control character");
    ensure!(earlier.all(|other| other != name), "`{name}` is used twice");
    Ok(())
}

impl fmt::Display for CellName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.scenario, self.variant)?;
        self.at.iter().try_for_each(|at| write!(f, ", at {at}"))
    }
}
